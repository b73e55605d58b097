"""The things on Today that need an engineer: their kinds, and how one is stated."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from django.db.models import QuerySet

ACT, CHECK, READY = "act", "check", "ready"


class ItemKind(NamedTuple):
    """A kind of action item. `one` and `many` follow a count, in the page's first sentence."""

    urgency: str
    title: str
    one: str
    many: str


# Most urgent first.
ITEM_KINDS = {
    "margin_negative": ItemKind(ACT, "Negative margins", "negative margin", "negative margins"),
    "doubt": ItemKind(ACT, "Doubts about a limit", "doubt to answer", "doubts to answer"),
    "lot_failed": ItemKind(ACT, "Failed lots", "lot to decide", "lots to decide"),
    "mix_failed": ItemKind(ACT, "Failed mixes", "mix to decide", "mixes to decide"),
    "release_flagged": ItemKind(ACT, "Released, and flagged for review", "release to review", "releases to review"),
    "hold": ItemKind(ACT, "Holds", "hold", "holds"),
    "process_fault": ItemKind(ACT, "Process faults in coupons", "process fault", "process faults"),
    "signal": ItemKind(CHECK, "Chart signals", "chart that signals", "charts that signal"),
    "outlier": ItemKind(CHECK, "Outliers among coupons", "outlier", "outliers"),
    "mix_unwitnessed": ItemKind(
        CHECK, "Mixes without a witness that can be judged", "mix with no witness", "mixes with no witness"
    ),
    "lot_expiring": ItemKind(CHECK, "Lots about to expire", "lot expiring", "lots expiring"),
    "calibration_expiring": ItemKind(CHECK, "Calibrations about to expire", "calibration due", "calibrations due"),
    "qualification_expiring": ItemKind(
        CHECK, "Qualifications about to expire", "qualification expiring", "qualifications expiring"
    ),
    "release_ready": ItemKind(READY, "Ready for release", "segment to release", "segments to release"),
    "mix_untested": ItemKind(READY, "Mixes whose coupons await a test", "mix awaiting a test", "mixes awaiting a test"),
}


@dataclass(frozen=True)
class ActionItem:
    """One thing that needs an engineer. `subject` is the serial, code or name of what it is about."""

    schema_name = "TodayMatter"

    subject: str
    text: str
    url: str
    fleet: str | None
    simulated: bool


@dataclass(frozen=True)
class ItemGroup:
    """The items of one kind. `urgency` is act, check or ready. `count` is of all, and `matters` are the first."""

    schema_name = "TodayGroup"

    kind: str
    urgency: str
    title: str
    count: int
    matters: tuple[ActionItem, ...]

    @property
    def counted(self) -> str:
        """Such as `3 holds`."""
        kind = ITEM_KINDS[self.kind]
        return f"{self.count:,} {kind.one if self.count == 1 else kind.many}"


class FoundItems(NamedTuple):
    """The rows that were found of one kind. Only those that are shown are passed to `describe`.

    Give a `total` if `rows` holds only the first of them.
    """

    rows: Sequence[Any] | QuerySet[Any, Any]
    describe: Callable[..., ActionItem]
    total: int | None = None

    def group(self, key: str, most: int) -> ItemGroup:
        kind = ITEM_KINDS[key]
        count = len(self.rows) if self.total is None else self.total
        items = tuple(self.describe(*row) for row in self.rows[:most])
        return ItemGroup(key, kind.urgency, kind.title, count, items)
