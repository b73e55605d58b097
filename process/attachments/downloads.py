"""Sending a stored file so that no browser runs it."""

from hashlib import file_digest
from typing import IO

from django.db.models import QuerySet
from django.http import FileResponse

from process.attachments.models import Attachment
from process.attachments.storage import path_of
from process.rules.errors import Conflict, NotFound


def open_file(attachment: Attachment) -> IO[bytes]:
    """Open an attachment's content, and refuse if it is no longer what was attached. The caller closes it."""
    try:
        file = path_of(attachment.sha256).open("rb")
    except FileNotFoundError:
        damage = "is missing from the server"
    else:
        if file_digest(file, "sha256").hexdigest() == attachment.sha256:
            file.seek(0)
            return file
        file.close()
        damage = "was altered on the server"
    raise Conflict(f"{attachment} {damage}. Attach the original again, or ask an admin.", code="file_damaged")


def download(rows: QuerySet[Attachment], pk: int, *, inline_images: bool) -> FileResponse:
    """An answer with one of these attachments: a download, unless it is a real image and may show inline."""
    attachment = rows.filter(pk=pk).first()
    if attachment is None:
        raise NotFound(f"There is no attachment {pk}.")
    shown_as = attachment.image_type if inline_images else ""
    return FileResponse(
        open_file(attachment),
        as_attachment=not shown_as,
        filename=attachment.name,
        content_type=shown_as or "application/octet-stream",
        headers={
            "Content-Security-Policy": "default-src 'none'; style-src 'unsafe-inline'; sandbox",
            "X-Content-Type-Options": "nosniff",
            "Cache-Control": "private, no-cache",
        },
    )
