"""The problem document, with which the API answers every request that it refuses."""

from typing import Annotated, NotRequired, TypedDict

from process.rules.errors import Fault


class FaultDocument(TypedDict):
    """One thing that is wrong, and where."""

    message: str
    field: str | None
    pad: str | None
    row: Annotated[int | None, "Counted from 1, in a list or a file."]
    code: Annotated[str | None, "The gate, where several stand in the way."]


class OpenQuestionDocument(TypedDict):
    """Something that an import must be told before it can read a file."""

    field: Annotated[str, "Send the request again with the answer in this field."]
    choices: Annotated[dict[str, str], "Each answer, and its label."]


class ProblemDocument(TypedDict):
    """An RFC 9457 problem document. A refused import adds `questions`, and its `notes`, `columns` and `meanings`."""

    type: str
    title: str
    status: int
    code: Annotated[str, "Stable. Act on this, not on the words."]
    detail: str
    errors: list[FaultDocument]
    questions: NotRequired[list[OpenQuestionDocument]]


def fault_document(fault: Fault) -> FaultDocument:
    return {"message": fault.message, "field": fault.field, "pad": fault.pad, "row": fault.row, "code": fault.code}
