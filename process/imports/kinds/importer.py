"""What each kind of import provides."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar

from django import forms
from django.db import transaction
from django.db.models import Model

from process.fleets.models import Fleet, Segment
from process.imports.documents import ImportMadeDocument, PreviewRow
from process.imports.sources import SourceFile
from process.imports.uploads import Upload
from process.ledger.transactions import writing
from process.people.models import User
from process.readers import FileReading, Options
from process.rules.errors import Fault
from process.rules.roles import May
from process.web.shapes import Figure


@dataclass
class Preview:
    """What would be stored. `labels` heads the table, by the keys of `rows`. `hints` are shown in empty boxes."""

    labels: dict[str, str] = field(default_factory=dict)
    rows: list[PreviewRow] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    hints: dict[str, str] = field(default_factory=dict)
    figure: Figure | None = None
    figure_words: str = ""
    summary: str = ""


@dataclass(frozen=True)
class StoredImport:
    """What an import stored, and the address of the page that shows it.

    `evidence` pairs a file with a row that it is attached to, beside the import. `made` is for the API.
    """

    summary: str
    address: str
    evidence: Sequence[tuple[Upload, Model]] = ()
    made: ImportMadeDocument = field(default_factory=ImportMadeDocument)
    warnings: Sequence[str] = ()


class Importer:
    """Reads the files of one import, and stores what they hold. `target` is a `fleet`, a `segment`, or neither.

    `read` and `plan` do the slow work. `store` runs under the write lock, and only calls services.
    """

    key: ClassVar[str]
    noun: ClassVar[str]
    about: ClassVar[str]
    permission: ClassVar[May]
    target: ClassVar[str] = ""
    many: ClassVar[bool] = False
    files_stand_alone: ClassVar[bool] = False  # so one that is in already can be left out of a batch
    is_of_one_segment: ClassVar[bool] = False  # so the same file for another is likely a slip
    replaces: ClassVar[bool] = False  # so a file that is in already may be wanted again, with no reason given
    most_records: ClassVar[int | None] = None
    template: ClassVar[str] = ""

    def __init__(self, fleet: Fleet | None = None) -> None:
        self.fleet = fleet
        self.segment: Segment | None = None
        self.step_key = ""
        self.is_watched = False  # by a person at the preview page, who can be asked more than a program can
        self.preview = Preview()

    @property
    def place(self) -> str:
        return f"fleet {self.fleet}" if self.fleet else ""

    def blank_table(self) -> tuple[list[str], list[list[Any]]]:
        """The header and the rows, for a kind with no fixed `template`."""
        raise NotImplementedError

    def fields(self, uploads: Sequence[Upload]) -> dict[str, forms.Field]:
        """What the user may add to the files."""
        return {}

    def options(self, options: Options, values: Mapping[str, Any]) -> Options:
        return options

    def read(self, data: bytes, options: Options) -> FileReading:
        raise NotImplementedError

    def plan(self, sources: Sequence[SourceFile], values: Mapping[str, Any]) -> None:
        """Work out what to store, and fill `preview`."""
        raise NotImplementedError

    def store(self, actor: User) -> StoredImport:
        raise NotImplementedError

    def rehearse(self, actor: User) -> None:
        """Refuse what `store` would, by running it and rolling it back: a preview has no rules of its own."""
        with writing(), transaction.atomic():
            stored = self.store(actor)
            transaction.set_rollback(True)
        self.preview.summary = stored.summary
        self.preview.warnings += stored.warnings

    def box_of(self, fault: Fault) -> str | None:
        """The field of the preview's form in which a service's fault can be mended."""
        return fault.field

    def corrects(self) -> bool:
        """Whether a file that is in already is sent again on purpose, to correct what it stored."""
        return False


def counted(count: int, noun: str) -> str:
    """A count with its noun: `1 pad`, `1,200 pads`."""
    if count == 1:
        return f"1 {noun}"
    return f"{count:,} {noun}s"
