"""What the import routes answer with."""

from datetime import datetime
from typing import Annotated, NotRequired, TypedDict

# One row of a preview's table. Its keys depend on the kind of import, and on the recipe.
PreviewRow = dict[str, object]


class ImportColumnDocument(TypedDict):
    index: Annotated[int, "Counted from 0."]
    header: str
    unit: str | None
    samples: list[str]
    meaning: str | None


class ImportMadeDocument(TypedDict):
    """The members of the import's kind, and none where nothing was stored."""

    coupons: NotRequired[Annotated[dict[str, int], "How many had each outcome."]]
    segments: NotRequired[Annotated[int, "How many were started."]]
    positions: NotRequired[Annotated[int, "How many the layout has."]]
    pad_pattern: NotRequired[Annotated[str, "Its code."]]
    records: NotRequired[Annotated[list[int], "Their ids."]]
    nonconformances: NotRequired[Annotated[list[int], "The ids of those raised."]]
    result: NotRequired[Annotated[str, "Of the last record: pass, repeat or nonconforming."]]


class ReadingDocument(TypedDict):
    """How the files were read. A refusal has these members too."""

    notes: Annotated[list[str], "Recognised, assumed and skipped."]
    columns: list[ImportColumnDocument]
    meanings: Annotated[dict[str, str], "The label of each MEANING."]


class ImportOutcomeDocument(ReadingDocument):
    id: Annotated[int | None, "Null in a dry run, unless the file is in already."]
    kind: str
    stored: bool
    repeated: Annotated[bool, "The file is in already, as import `id`."]
    summary: str
    made: ImportMadeDocument
    warnings: list[str]
    rows: Annotated[list[PreviewRow], "The preview's table."]


class ImportFileDocument(TypedDict):
    id: Annotated[int, "Of the attachment."]
    name: str
    sha256: str
    size_bytes: int


class PastImportDocument(TypedDict):
    id: int
    imported_at: datetime
    kind: str
    files: str
    fleet: str | None
    segment: str | None
    step: str
    summary: str
    by: str
    notes: list[str]
    choices: Annotated[dict[str, object], "What was typed or chosen beside the files."]
    attachments: Annotated[list[ImportFileDocument], "The original files."]
