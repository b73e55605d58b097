"""The background job that removes a file whose transaction failed, or was cut off, after the file was stored."""

from process.attachments import storage
from process.attachments.models import Attachment
from process.ledger.jobs import Job
from process.ledger.transactions import writing


def remove_orphans(after: int = 0, upto: int = 0) -> None:
    """Settle every unconfirmed file. The marks say which, so the job's range of events is not used."""
    if not storage.unconfirmed():
        return
    # Files are marked inside a write, so a mark that this write can see is from one that has ended.
    with writing():
        for digest in storage.unconfirmed():
            storage.settle(digest, on_record=Attachment.objects.filter(sha256=digest).exists())


JOB = Job("files", remove_orphans, kinds=("file.attached",))
