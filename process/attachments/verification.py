"""The check that every attached file is still what was attached, for `bondtrack verify`."""

from hashlib import file_digest

from django.db.models import Min

from process.attachments.models import Attachment
from process.attachments.storage import path_of
from process.ledger.verification import Difference


def verify_files() -> str:
    """Hash every stored file, and say how many match. Raises a `Difference` at the first that does not."""
    firsts = list(Attachment.objects.values_list("sha256").annotate(first=Min("pk")).order_by("first"))
    for digest, pk in firsts:
        if damage := _damage(digest):
            row = Attachment.objects.get(pk=pk)
            raise Difference(f"Attachment {pk} ({row.name}, on {row.subject_type} {row.subject}) {damage}.")
    return f"{len(firsts):,} attached files match their hashes"


def _damage(digest: str) -> str | None:
    """What is wrong with a stored file, as the end of a sentence, or None."""
    path = path_of(digest)
    try:
        with path.open("rb") as file:
            found = file_digest(file, "sha256").hexdigest()
    except FileNotFoundError:
        return f"is missing: there is no file {path}"
    except OSError as error:
        return f"cannot be read from {path}: {error.strerror}"
    if found != digest:
        return f"was altered: {path} now has the SHA-256 {found}"
    return None
