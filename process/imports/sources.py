"""Reading an import's files, with the columns that were chosen now or remembered from before."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from django.db.models import Case, When

from process.fleets.models import Fleet
from process.imports.choices import COLUMN, UNIT
from process.imports.models import Import
from process.imports.uploads import Upload
from process.readers import FileReading, Options, Question, Unreadable
from process.rules.errors import Fault, Refusal

Reader = Callable[[bytes, Options], FileReading]


@dataclass
class SourceFile:
    """One file as read. With a `refusal`, `reading` only describes the table, or is None if none was found.

    `layout` is that of the file read with no column chosen, so that it is the same the next time.
    """

    upload: Upload
    reading: Any
    refusal: Refusal | None = None
    layout: str = ""
    columns: Mapping[str, int | str | None] = field(default_factory=dict)
    remembered_from: Import | None = None

    @property
    def questions(self) -> Sequence[Question]:
        return self.refusal.questions if isinstance(self.refusal, Unreadable) else ()

    @property
    def faults(self) -> list[Fault]:
        """Why the file could not be read. A question's fault names the field that takes its answer."""
        if self.refusal is None:
            return []
        asked = [Fault(question.message, answer_field(question), code="unsettled") for question in self.questions]
        return [*asked, *self.refusal.faults[len(asked) :]]

    @property
    def notes(self) -> list[str]:
        notes = []
        if self.remembered_from:
            notes.append(f"Used the columns that were chosen for this layout in {self.remembered_from}.")
        if self.reading:
            notes += self.reading.notes
        return notes


def answer_field(question: Question) -> str:
    """The field of the preview's form that takes the answer to a reader's question."""
    prefix = {"columns": COLUMN, "units": UNIT}.get(question.option)
    return f"{prefix}{question.meaning}" if prefix else question.option


def read_sources(
    reader: Reader, uploads: Sequence[Upload], options: Options, fleet: Fleet | None
) -> tuple[list[SourceFile], SourceFile]:
    """Every file as read, and the leading one: the first that needs help, or else the first.

    Chosen columns serve only the files of its layout, since a column's number means nothing in another.
    """
    sources = [_read(reader, upload, replace(options, columns={})) for upload in uploads]
    lead = next((index for index, source in enumerate(sources) if source.refusal), 0)
    lead_layout = sources[lead].layout
    for index, plain in enumerate(sources):
        chosen = options.columns if plain.layout == lead_layout else {}
        earlier = _last_of_layout(plain.layout, fleet)
        known = earlier.columns if earlier else {}
        kept = {key: at for key, at in known.items() if key in plain.reading.meanings and key not in chosen}
        kept = {key: at for key, at in kept.items() if at is None or at not in chosen.values()}
        if columns := {**kept, **chosen}:
            source = sources[index] = _read(reader, plain.upload, replace(options, columns=columns))
            source.layout, source.columns = plain.layout or source.layout, columns
            source.remembered_from = earlier if kept else None
    return sources, sources[lead]


def _read(reader: Reader, upload: Upload, options: Options) -> SourceFile:
    try:
        source = SourceFile(upload, reader(upload.data, options))
    except Refusal as refusal:
        # Without its traceback, which would keep the whole parsed table in memory.
        source = SourceFile(upload, getattr(refusal, "reading", None), refusal.with_traceback(None))
    source.layout = source.reading.layout if source.reading else ""
    return source


def _last_of_layout(layout: str, fleet: Fleet | None) -> Import | None:
    """The last import of a file with this layout. The fleet's own comes first."""
    if not layout:
        return None
    own_first = Case(When(fleet=fleet, then=0), default=1)
    return Import.objects.filter(layout=layout).order_by(own_first, "-pk").first()
