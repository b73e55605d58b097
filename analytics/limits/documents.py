"""A fleet's settings and limits as JSON: what a snapshot stores, what a release keeps, and what the API gives.

docs/strength.md says what the figures mean. A snapshot's hash covers the order of its members, too.
"""

from typing import Annotated, TypedDict

from rest_framework.serializers import DateTimeField

from analytics.methods.strength.loads import LoadVerdict
from analytics.methods.strength.populations import Population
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


class StrengthAnalysisDocument(TypedDict):
    method_version: int | None
    pads: int | None
    confidence: float | None
    content: float | None
    loads: list[Annotated[LoadVerdictDocument, dataclass_reply(LoadVerdict, "Strength")]]
    populations: list[Annotated[PopulationDocument, dataclass_reply(Population, "Strength")]]
    simulated_coupons: int


class FleetLimitsDocument(StrengthAnalysisDocument):
    """All of a snapshot that follows from its inputs, and so can be computed again."""

    fleet: str
    enough: Annotated[bool, "There is a design stress, and no margin of adhesive or glass is short."]
    glass: FleetGlassDocument | None
    settings: StrengthSettingsDocument | None


class SnapshotLimitsDocument(FleetLimitsDocument):
    snapshot: Annotated[SnapshotHeadingDocument | None, "Null until a new fleet's first is computed."]


class CurrentLimitsDocument(SnapshotLimitsDocument):
    stale: Annotated[bool, "Coupons, settings or the pad count have changed since. Ask again in a moment."]


class ReleasedLoadDocument(LoadFiguresDocument):
    cautions: list[str]


class ReleasedLimitsDocument(TypedDict):
    """The fleet's limits as they stood at the release."""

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
    load: str
    geometry: str
    target_mpa: float | None
    coupons: int | None
    more: int | None
    sentence: str


class CouponPlanDocument(TypedDict):
    populations: list[PopulationCouponPlanDocument]
    simulated_coupons: int


class PopulationLotVerdictDocument(TypedDict):
    load: str
    geometry: str
    accepted: bool | None
    sentence: str
    alpha: float
    n: int
    earlier_n: int
    mean_mpa: float | None
    minimum_mpa: float | None
    least_mean_mpa: float | None
    least_minimum_mpa: float | None


class LotVerdictDocument(TypedDict):
    populations: list[PopulationLotVerdictDocument]
    simulated_coupons: int
