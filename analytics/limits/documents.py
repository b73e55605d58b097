"""A fleet's settings and limits as JSON: what a snapshot stores, what a release keeps, and what the API gives.

docs/strength.md says what the figures mean. A snapshot's hash covers the order of its members, too.
"""

from typing import Annotated, Any, NotRequired, TypedDict

from rest_framework.serializers import DateTimeField

from analytics.limits.models import DoubtCode, FleetVerdict
from analytics.methods.strength.loads import LoadVerdict
from analytics.methods.strength.populations import Population
from analytics.verdicts.lots import PopulationLotVerdictDocument
from process.web.replies import dataclass_reply

# A time in stored JSON, which is read back as ISO 8601 text.
IsoTime = Annotated[str, DateTimeField]


class StrengthSettingsDocument(TypedDict):
    version: Annotated[int, "0 is the defaults."]
    tensile_stress_mpa: float | None
    shear_stress_mpa: float | None
    safety_factor: float
    confidence: float
    governing: list[str]
    glass_material: str | None
    glass_surface: str | None
    glass_medium: str | None
    glass_strength_mpa: float | None
    glass_weibull_modulus: float | None
    glass_corrosion_constant: float | None
    service_years: float | None
    failure_probability: float | None


class MarginDocument(TypedDict):
    """What the verdicts on a load and on the glass have in common. `enough` is None with no design stress."""

    margin: float | None
    enough: bool | None
    sentence: str


class CautionDocument(TypedDict):
    """The methods' `Caution` as JSON."""

    code: str
    text: str
    serials: list[str]


class LoadFiguresDocument(TypedDict):
    """The methods' `LoadVerdict` as JSON, but for its cautions, which a snapshot and a release keep differently."""

    load: str
    pads: int | None
    limit_mpa: float | None
    method: str | None
    geometry: str | None
    reason: str | None
    more_coupons: int | None
    design_stress_mpa: float | None
    safety_factor: float
    required_mpa: float | None
    allowable_mpa: float | None
    margin: float | None
    enough: bool | None
    sentence: str
    withheld_mpa: NotRequired[Annotated[float | None, "The limit that a coupon refutes. `limit_mpa` is then null."]]


class LoadVerdictDocument(LoadFiguresDocument):
    """The methods' `LoadVerdict` as JSON."""

    cautions: list[CautionDocument]


class PopulationDocument(TypedDict):
    """The members of the methods' `Population` that code reads. The JSON has the others too, for pages and the API."""

    load: str
    geometry: str
    n: int
    failures: int
    mean_mpa: float | None
    sd_mpa: float | None
    outliers: list[str]
    process_faults: list[str]


class GlassBesideAdhesiveDocument(TypedDict):
    load: str
    design_stress_mpa: float | None
    adhesive_allowable_mpa: float | None
    adhesive_margin: float | None
    glass_margin: float | None
    governs: Annotated[str, "`adhesive` or `glass`."]


class FleetGlassDocument(TypedDict):
    name: str
    area_mm2: Annotated[float, "The whole bonded area."]
    design_strength_mpa: float | None
    area_factor: float | None
    probability_factor: float | None
    fatigue_factor: float | None
    margin: Annotated[float | None, "The lowest over the loads."]
    loads: list[GlassBesideAdhesiveDocument]
    warnings: list[str]
    enough: bool | None
    sentence: str


class SnapshotCauseDocument(TypedDict):
    serial: str | None
    text: str


class SnapshotHeadingDocument(TypedDict):
    number: int
    computed_at: IsoTime
    as_of_event: Annotated[int, "The ledger's newest event when the inputs were read."]
    coupons: int
    shortfalls: Annotated[list[str], "Of tensile, shear and glass: the margins that turned negative."]
    causes: list[SnapshotCauseDocument]


Loads = list[Annotated[LoadVerdictDocument, dataclass_reply(LoadVerdict, "Strength")]]
Populations = list[Annotated[PopulationDocument, dataclass_reply(Population, "Strength")]]


class StrengthAnalysisDocument(TypedDict):
    method_version: int | None
    pads: int | None
    confidence: float | None
    content: float | None
    process: Annotated[str | None, "That of `loads` and `populations`: by default, of the fleet's new segments."]
    loads: Loads
    populations: Populations
    simulated_coupons: int


class ProcessLimitsDocument(TypedDict):
    process: str
    in_use: Annotated[bool, "New segments follow it, or one that is not scrapped follows it or has a pad of it."]
    verdict: FleetVerdict
    enough: bool
    loads: Loads
    populations: Populations
    simulated_coupons: int


class DoubtAnswerDocument(TypedDict):
    reason: str
    by: str
    entered_at: IsoTime


class DoubtDocument(TypedDict):
    id: Annotated[str, "It changes with the coupons or the settings that the doubt names."]
    code: DoubtCode
    text: str
    open: bool
    topic: Annotated[str, "The same for as long as the doubt is about the same thing. A release's flag names it."]
    process: Annotated[str | None, "Null if it is about them all."]
    mix: Annotated[str | None, "The mix that failed. The doubt touches only the segments that have its pads."]
    lot: Annotated[str | None, "The lot that failed, likewise."]
    serials: Annotated[list[str], "The coupons that it names."]
    mixes: Annotated[list[str], "The mixes that it names, or that those coupons are of."]
    flags_earlier_releases: Annotated[bool, "It also puts the releases made before it under review."]
    covers: Annotated[dict[str, Any], "What an answer covers."]
    answer: DoubtAnswerDocument | None


class FleetLimitsDocument(StrengthAnalysisDocument):
    """All of a snapshot that follows from its inputs, and so can be computed again."""

    fleet: str
    verdict: Annotated[FleetVerdict | None, "Over every process in use. Null in a snapshot of method version 1."]
    doubts: Annotated[list[DoubtDocument], "The open ones first."]
    enough: Annotated[bool, "There is a design stress, and no margin of this `process` or of the glass is short."]
    processes: Annotated[list[ProcessLimitsDocument], "That of new segments first."]
    glass: FleetGlassDocument | None
    settings: StrengthSettingsDocument | None


class SnapshotLimitsDocument(FleetLimitsDocument):
    snapshot: Annotated[SnapshotHeadingDocument | None, "Null until a new fleet's first is computed."]


class CurrentLimitsDocument(SnapshotLimitsDocument):
    stale: Annotated[bool, "Something that they rest on has changed since. Ask again in a moment."]


class ReleasedLoadDocument(LoadFiguresDocument):
    cautions: list[str]


class ReleasedDoubtDocument(TypedDict):
    id: str
    code: DoubtCode
    text: str


class ReleasedLimitsDocument(TypedDict):
    """The fleet's limits as they stood at the release."""

    process: NotRequired[Annotated[str | None, "That of `loads`. A release of version 1.0.0 names none."]]
    doubts: NotRequired[Annotated[list[ReleasedDoubtDocument], "Those that were open, and touched the segment."]]
    snapshot: int | None
    computed_at: IsoTime | None
    coupons: int | None
    simulated_coupons: int
    stale: bool
    pads: int | None
    method_version: int | None
    enough: bool
    settings: StrengthSettingsDocument | None
    glass: FleetGlassDocument | None
    loads: list[ReleasedLoadDocument]


class PopulationCouponPlanDocument(TypedDict):
    process: str
    load: str
    geometry: str
    target_mpa: float | None
    coupons: int | None
    more: int | None
    reachable_mpa: Annotated[float | None, "Where no count reaches the target: the most that can be reached."]
    sentence: str


class CouponPlanDocument(TypedDict):
    populations: list[PopulationCouponPlanDocument]
    simulated_coupons: int


class LotVerdictDocument(TypedDict):
    populations: list[PopulationLotVerdictDocument]
    simulated_coupons: int
