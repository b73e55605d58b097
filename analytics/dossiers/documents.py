"""A segment's as-built data, as the API, the exports and a data package give it. docs/dossiers.md has the format."""

from datetime import date, datetime
from typing import Annotated, TypedDict

from analytics.limits.documents import ReleasedLimitsDocument
from analytics.limits.segment_limits import SegmentLimitDocument
from analytics.releases.documents import SignedReleaseDocument
from analytics.verdicts.models import MixStatus
from process.quality.listings import Nonconformances
from process.recipes.definition import Value
from process.travelers.states import TravelerStatus
from process.web.replies import row_reply


class AsBuiltValuesDocument(TypedDict):
    """The measurements of one pad, or those of the whole segment in one record."""

    values: Annotated[dict[str, Value], "By the recipe's field key, such as `dx_mm` or `bondline_mm`."]
    outside: Annotated[list[str], "The fields whose value is outside its window."]
    notes: Annotated[dict[str, str], "Says so where a value is an estimate, a default or carried over."]


class AsBuiltPadDocument(AsBuiltValuesDocument):
    pad: str
    kind: str
    x_mm: Annotated[float, "Nominal."]
    y_mm: Annotated[float, "Nominal."]
    diameter_mm: float
    attempt: int
    lots: list[str]
    mixes: list[str]


class AsBuiltWorkDocument(AsBuiltValuesDocument):
    """A record that counts now for these pads, with its values of the whole segment."""

    record: int
    step: str
    pads: list[str]
    performed_by: str
    performed_at: datetime
    instruments: list[str]


class AsBuiltLotDocument(TypedDict):
    code: str
    material: str
    description: str
    expires_on: date
    quarantined: bool


class AsBuiltMixDocument(TypedDict):
    code: str
    lot: str
    base_g: float
    accelerator_g: float
    in_ratio: bool
    mixed_at: datetime
    process: str
    verdict: Annotated[MixStatus, "In this fleet, now."]


class AsBuiltNonconformanceDocument(TypedDict):
    """A row of the list of nonconformances. `decision` and the members down to `decided_at` are its disposition's."""

    id: int
    segment: str
    fleet: str
    status: str
    cause: str
    step: str
    pads: list[str]
    record: int | None
    description: str
    raised_by: str
    raised_at: datetime
    decision: str | None
    reason: str | None
    rework_step: str | None
    rework_pads: list[str] | None
    decided_by: str | None
    decided_at: datetime | None
    simulated: bool


class AsBuiltReleaseDocument(SignedReleaseDocument):
    limits: ReleasedLimitsDocument | None


class AsBuiltDocument(TypedDict):
    format: int
    serial: str
    fleet: str
    position: str | None
    status: TravelerStatus
    under_review: Annotated[bool, "Something since the release undermines it."]
    simulated: Annotated[bool, "The fleet, a supply, or a coupon behind a release or `strength` is simulated."]
    as_of_event: Annotated[int, "The ledger's newest event when this was read."]
    recipe: str
    recipe_version: int
    process: str
    final_grit_um: float
    pad_pattern: str
    representative_pattern: Annotated[bool, "The coordinates are an example, and no real segment's."]
    pads: list[AsBuiltPadDocument]
    work: list[AsBuiltWorkDocument]
    lots: list[AsBuiltLotDocument]
    mixes: list[AsBuiltMixDocument]
    nonconformances: list[Annotated[AsBuiltNonconformanceDocument, row_reply(Nonconformances)]]
    release: Annotated[AsBuiltReleaseDocument | None, "The one in force. A hold does not end it: see `status`."]
    earlier_releases: list[AsBuiltReleaseDocument]
    strength: Annotated[list[SegmentLimitDocument], "For each load. It informs, and has no part in a release."]
