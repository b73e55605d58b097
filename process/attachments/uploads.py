"""Receiving a large upload straight into the attachments' folder.

It is hashed and on disk before its view runs, so a write, which holds up all others, has only to name it.
"""

import weakref
from typing import Any

from django.core.files.uploadedfile import UploadedFile
from django.core.files.uploadhandler import FileUploadHandler

from process.attachments.storage import Draft


class DraftedUpload(UploadedFile):
    def __init__(self, draft: Draft, **described: Any) -> None:
        super().__init__(draft.file, size=draft.size_bytes, **described)
        self.draft = draft

    def close(self) -> None:
        self.draft.discard()


class StagingHandler(FileUploadHandler):
    def new_file(self, *args: Any, **kwargs: Any) -> None:
        super().new_file(*args, **kwargs)
        self.draft = Draft()
        # Django tells a handler nothing when the connection breaks.
        weakref.finalize(self, self.draft.discard)

    def receive_data_chunk(self, raw_data: bytes, start: int) -> None:
        try:
            self.draft.write(raw_data)
        except OSError:
            self.draft.discard()
            raise

    def file_complete(self, file_size: int) -> DraftedUpload:
        try:
            self.draft.finish()
        except OSError:
            self.draft.discard()
            raise
        return DraftedUpload(self.draft, name=self.file_name, content_type=self.content_type, charset=self.charset)
