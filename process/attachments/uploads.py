"""Receiving a large upload straight into the attachments' folder.

It is hashed and on disk before its view runs, so a write, which holds up all others, has only to name it.
"""

import weakref
from typing import Any

from django.core.files.uploadedfile import UploadedFile
from django.core.files.uploadhandler import FileUploadHandler

from process.attachments.storage import StagedFile


class StagedUpload(UploadedFile):
    """An uploaded file that is already staged. Django closes it when the request ends, which discards it."""

    def __init__(self, staged: StagedFile, **described: Any) -> None:
        super().__init__(staged.file, size=staged.size_bytes, **described)
        self.staged = staged

    def close(self) -> None:
        self.staged.discard()


class StagingHandler(FileUploadHandler):
    """An upload handler that writes each file to a staged one as it arrives."""

    def new_file(self, *args: Any, **kwargs: Any) -> None:
        super().new_file(*args, **kwargs)
        self.staged = StagedFile()
        # Django tells a handler nothing when the connection breaks.
        weakref.finalize(self, self.staged.discard)

    def receive_data_chunk(self, raw_data: bytes, start: int) -> None:
        try:
            self.staged.write(raw_data)
        except OSError:
            self.staged.discard()
            raise

    def file_complete(self, file_size: int) -> StagedUpload:
        try:
            self.staged.finish()
        except OSError:
            self.staged.discard()
            raise
        return StagedUpload(self.staged, name=self.file_name, content_type=self.content_type, charset=self.charset)
