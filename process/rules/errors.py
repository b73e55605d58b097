"""Refusals: what a service, reader or method raises instead of doing something wrong.

Each way in shows them in its own manner: a problem document, a form error, or a line on stderr.
"""

from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class Fault:
    """One thing that is wrong, and where. `row` counts from 1.

    The `message` is for people alone. Code tells faults apart by their place, their `code`, what they are `about`
    (a supply's code, or the kind of one that is missing) and the other `facts` that the message states.
    """

    message: str
    field: str | None = None
    pad: str | None = None
    row: int | None = None
    code: str | None = None
    about: str | None = None
    facts: tuple[object, ...] = ()

    @property
    def identity(self) -> tuple[object, ...]:
        """All but the words. Two faults with a `code` are the same fault if this is equal."""
        return self.field, self.pad, self.row, self.code, self.about, self.facts

    def __str__(self) -> str:
        place = [f"row {self.row}" if self.row is not None else "", f"pad {self.pad}" if self.pad else "", self.field]
        where = ", ".join(part for part in place if part)
        return f"{where}: {self.message}" if where else self.message


class Refusal(Exception):
    status = 400
    code = "invalid"
    FAULTS_IN_MESSAGE = 50

    def __init__(
        self,
        message: str = "",
        *,
        field: str | None = None,
        code: str | None = None,
        faults: Iterable[Fault] = (),
    ) -> None:
        """Give one `message`, with its `field` if it has one, or several `faults`."""
        self.faults = list(faults) or [Fault(message, field)]
        self.code = code or self.code
        self.extra: dict[str, object] = {}  # further members for the problem document
        lines = [str(fault) for fault in self.faults[: self.FAULTS_IN_MESSAGE]]
        if len(self.faults) > len(lines):
            lines.append(f"And {len(self.faults) - len(lines):,} more.")
        super().__init__("\n".join(lines))


class Invalid(Refusal, ValueError):
    """The input is nonsense, or ambiguous."""


class Forbidden(Refusal):
    status = 403
    code = "forbidden"


class NotFound(Refusal):
    status = 404
    code = "not_found"


class Conflict(Refusal):
    """The input makes sense, but a gate or what is already stored stands against it."""

    status = 409
    code = "conflict"


class TooLarge(Refusal):
    status = 413
    code = "too_large"
