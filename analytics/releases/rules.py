"""What a release rule is."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, TypedDict

# The rules' keys, which releases store and the API gives.
NOT_SCRAPPED = "not_scrapped"
STEPS_DONE = "steps_done"
NO_OPEN_NONCONFORMANCE = "no_open_nonconformance"
SECOND_PERSON = "second_person"
WITNESS = "witness"
MARGIN = "margin"


class RuleDocument(TypedDict):
    key: str
    label: str
    passed: bool
    message: str
    waivable: bool
    evidence: Mapping[str, Any]


@dataclass(frozen=True)
class Rule:
    """One thing that a release needs, and how it stands for one segment.

    `evidence` is JSON, and is stored with the release. `pending` marks a failure that time may mend, such as stale
    limits: it stops a release, but is no reason to review an earlier one.
    """

    key: str
    label: str
    passed: bool
    message: str = ""
    waivable: bool = False
    evidence: Mapping[str, Any] = field(default_factory=dict)
    pending: bool = False

    def document(self) -> RuleDocument:
        """The rule as a release stores it and the API gives it."""
        return {
            "key": self.key,
            "label": self.label,
            "passed": self.passed,
            "message": self.message,
            "waivable": self.waivable,
            "evidence": self.evidence,
        }
