"""Attaching files, and finding those of a subject."""

import re
import unicodedata
from collections.abc import Iterable
from io import BytesIO
from typing import IO, Any

from django.db.models import Model, QuerySet

from process.attachments.images import image_type
from process.attachments.models import NAME_LENGTH, SUBJECT_LENGTH, Attachment
from process.attachments.storage import staged_file
from process.ledger import services as ledger
from process.people.models import User
from process.rules.inputs import clean_text
from process.rules.roles import May, require

# Unicode's categories of controls, formatting marks, surrogates, and line and paragraph separators.
_INVISIBLE = ("Cc", "Cf", "Cs", "Zl", "Zp")


def attach(
    *, subject: Model, fleet: Any, name: str, content: bytes | IO[bytes], note: str = "", actor: User
) -> Attachment:
    """Attach a file to a subject. `fleet` is the subject's, or None: it decides which tokens see the file.

    The file is on disk before the row commits. The same name, content and note on one subject are stored once.
    """
    require(actor, May.ATTACH_FILES)
    name = clean_name(name)
    note = clean_text(note, "note")
    if isinstance(content, bytes):
        content = BytesIO(content)
    with staged_file(content, name) as staged:
        shown_as = image_type(staged.path)
        with ledger.writing():
            attachment = files_of(subject).filter(sha256=staged.sha256, name=name, note=note).first()
            if attachment is None:
                attachment = Attachment(
                    subject_type=str(subject._meta.model_name),
                    subject_id=subject.pk,
                    subject=str(subject)[:SUBJECT_LENGTH],
                    fleet=fleet,
                    name=name,
                    sha256=staged.sha256,
                    size_bytes=staged.size_bytes,
                    image_type=shown_as,
                    note=note,
                    by=actor,
                )
                ledger.store(attachment)
                data = {"attachment": attachment.pk, "name": name, "sha256": staged.sha256}
                ledger.append("file.attached", actor=actor, subject=subject, fleet=fleet, rows=[attachment], data=data)
            staged.keep()
    return attachment


def files_of(subject: Model) -> QuerySet[Attachment]:
    """A subject's files, oldest first."""
    return _files(type(subject)).filter(subject_id=subject.pk)


def files_by_subject(model: type[Model], ids: Iterable[int] | QuerySet[Any, Any]) -> dict[int, list[Attachment]]:
    """The files of many subjects, by each one's id, in one query.

    `ids` may be a queryset of the subjects. A subject with no file has no entry.
    """
    found: dict[int, list[Attachment]] = {}
    subjects = ids.values_list("pk", flat=True) if isinstance(ids, QuerySet) else ids
    for attachment in _files(model).filter(subject_id__in=subjects):
        found.setdefault(attachment.subject_id, []).append(attachment)
    return found


def _files(model: type[Model]) -> QuerySet[Attachment]:
    return Attachment.objects.filter(subject_type=model._meta.model_name).select_related("by").order_by("pk")


def clean_name(name: str) -> str:
    """A file's name without folders or invisible characters, so that it is safe in a header and in an archive."""
    last = re.split(r"[/\\]", name)[-1]
    visible = "".join(char for char in last if unicodedata.category(char) not in _INVISIBLE)
    if not visible.strip(". "):
        return "file"
    return clean_text(visible, "file", limit=NAME_LENGTH)
