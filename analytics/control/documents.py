"""Charts and drivers as the API and the exports give them."""

from datetime import datetime
from typing import Annotated, TypedDict

from analytics.control.charts import FieldCharts, frozen_baselines
from analytics.control.drivers import Driver, PopulationDrivers, strength_drivers
from analytics.control.fields import charted_fields
from analytics.control.models import ChartKind, FrozenBaseline, PointKind
from analytics.control.series import ChartSeries
from analytics.control.signals import recent_signals
from analytics.methods.control import SIGNALS, Capability, Chart, GroupEffect, Histogram, histogram
from process.fleets.models import Fleet

_RULES_DESCRIPTION = f"Any of: {', '.join(SIGNALS)}."


class ChartEntryDocument(TypedDict):
    """A field that a fleet has a chart of."""

    field: str
    label: str
    unit: str
    step: str
    scope: Annotated[str, "pad, segment or coupon."]
    frozen: bool
    signalling_points: Annotated[int, "Among the latest ten."]
    latest_signal: str | None


class ChartIndexDocument(TypedDict):
    """All of a fleet's charts, on one page."""

    results: list[ChartEntryDocument]
    next: str | None


class BaselineDocument(TypedDict):
    """The run of points whose limits judge every point of a chart."""

    first: str
    last: str
    points: int
    reason: str
    by: str
    frozen_at: datetime


class ChartPointDocument(TypedDict):
    """One segment, mix or coupon on a chart, with its own limits."""

    segment: Annotated[str | None, "Null on a strength chart."]
    mix: Annotated[str | None, "On a strength chart."]
    coupon: Annotated[str | None, "On a strength chart, for a coupon with no mix."]
    worked_at: datetime
    count: Annotated[int, "How many values make up the point."]
    value: float | None
    center: float | None
    lower: float | None
    upper: float | None
    signals: Annotated[list[str], _RULES_DESCRIPTION]


class CapabilityDocument(TypedDict):
    """How well the values that were judged by one window fit it."""

    lower: Annotated[float | None, "The window's, not a control limit."]
    upper: float | None
    points: int
    count: int
    mean: float | None
    sigma_overall: float | None
    sigma_within: float | None
    ppk: float | None
    pp: float | None
    cpk: float | None
    cp: float | None
    reason: str | None


class ChartDocument(TypedDict):
    """One control chart of one field."""

    fleet: str
    simulated: bool
    field: str
    label: str
    unit: str
    chart: ChartKind
    center: float | None
    lower: Annotated[float | None, "For a point of the usual size. Each point has its own."]
    upper: float | None
    reason: Annotated[str | None, "Why there are no limits."]
    cautions: list[str]
    baseline: BaselineDocument | None
    points: list[ChartPointDocument]
    capability: Annotated[list[CapabilityDocument], "One for each window, the latest first."]
    histogram: Histogram


class FactorGroupDocument(TypedDict):
    """The coupons of one lot or one operator."""

    name: str
    mixes: int
    coupons: int
    mean_mpa: float | None
    effect_mpa: Annotated[float | None, "Its mixes' mean, less that of all the others."]
    low_mpa: float | None
    high_mpa: float | None


class FactorDocument(TypedDict):
    """The effect of one factor of the process on a population's strength."""

    factor: str
    label: str
    unit: str
    verdict: Annotated[str, "clear, possible, no_evidence, too_few_mixes or constant."]
    sentence: str
    mixes: int
    coupons: int
    effect_mpa: Annotated[float | None, "Of `group` against the others, or across `span`."]
    low_mpa: Annotated[float | None, "The 95 % interval."]
    high_mpa: float | None
    p_value: float | None
    group: str | None
    groups: list[FactorGroupDocument]
    span: tuple[float, float] | None
    warnings: list[str]


class DriverPopulationDocument(TypedDict):
    """The coupons of one load and geometry, against each factor."""

    load: str
    geometry: str
    coupons: int
    mixes: int
    cautions: list[str]
    factors: Annotated[list[FactorDocument], "The surest first."]


class DriversDocument(TypedDict):
    """What drives the strength of a fleet's coupons."""

    fleet: str
    simulated: bool
    populations: list[DriverPopulationDocument]


def chart_index_document(fleet: Fleet) -> ChartIndexDocument:
    fields = charted_fields(fleet)
    frozen = frozen_baselines(fleet, fields.values())
    signalling = {chart["field"]: chart for chart in recent_signals(fleet)}
    entries: list[ChartEntryDocument] = []
    for key, field in fields.items():
        recent = signalling.get(key)
        entries.append(
            {
                "field": key,
                "label": field.label,
                "unit": field.unit,
                "step": field.step,
                "scope": field.scope,
                "frozen": key in frozen,
                "signalling_points": recent["points"] if recent else 0,
                "latest_signal": recent["sentence"] if recent else None,
            }
        )
    return {"results": entries, "next": None}


def baseline_document(frozen: FrozenBaseline) -> BaselineDocument:
    return {
        "first": frozen.first,
        "last": frozen.last,
        "points": frozen.baseline.points,
        "reason": frozen.reason,
        "by": frozen.by.username,
        "frozen_at": frozen.entered_at,
    }


def point_documents(series: ChartSeries, chart: Chart) -> list[ChartPointDocument]:
    segments = series.names_of(PointKind.SEGMENT)
    mixes = series.names_of(PointKind.MIX)
    coupons = series.names_of(PointKind.COUPON)
    counts = series.subgroups.count.tolist()
    return [
        {
            "segment": segments[place],
            "mix": mixes[place],
            "coupon": coupons[place],
            "worked_at": worked_at,
            "count": counts[place],
            "value": chart.values[place],
            "center": chart.center_line[place],
            "lower": chart.lower_line[place],
            "upper": chart.upper_line[place],
            "signals": list(chart.signals[place]),
        }
        for place, worked_at in enumerate(series.times)
    ]


def chart_document(charts: FieldCharts, kind: ChartKind) -> ChartDocument:
    chart = charts.chart(kind)
    series = charts.series
    return {
        "fleet": charts.fleet.code,
        "simulated": charts.fleet.simulated,
        "field": charts.field.key,
        "label": charts.field.label,
        "unit": charts.field.unit,
        "chart": kind,
        "center": chart.center,
        "lower": chart.lower,
        "upper": chart.upper,
        "reason": chart.reason,
        "cautions": [*chart.cautions, *series.cautions],
        "baseline": baseline_document(charts.frozen) if charts.frozen else None,
        "points": point_documents(series, chart),
        "capability": [_capability_document(capability) for capability in series.capability()],
        "histogram": histogram(series.values),
    }


def _capability_document(capability: Capability) -> CapabilityDocument:
    return {
        "lower": capability.lower,
        "upper": capability.upper,
        "points": capability.points,
        "count": capability.count,
        "mean": capability.mean,
        "sigma_overall": capability.sigma_overall,
        "sigma_within": capability.sigma_within,
        "ppk": capability.ppk,
        "pp": capability.pp,
        "cpk": capability.cpk,
        "cp": capability.cp,
        "reason": capability.reason,
    }


def drivers_document(fleet: Fleet) -> DriversDocument:
    populations = [_population_document(population) for population in strength_drivers(fleet)]
    return {"fleet": fleet.code, "simulated": fleet.simulated, "populations": populations}


def _population_document(population: PopulationDrivers) -> DriverPopulationDocument:
    return {
        "load": population.field.load,
        "geometry": population.field.geometry,
        "coupons": len(population.serials),
        "mixes": population.mixes,
        "cautions": list(population.cautions),
        "factors": [_factor_document(driver) for driver in population.drivers],
    }


def _factor_document(driver: Driver) -> FactorDocument:
    effect = driver.effect
    return {
        "factor": driver.factor.key,
        "label": driver.factor.label,
        "unit": driver.factor.unit,
        "sentence": driver.sentence,
        "verdict": effect.verdict,
        "mixes": effect.mixes,
        "coupons": effect.coupons,
        "p_value": effect.p_value,
        "group": effect.group,
        "span": effect.span,
        "effect_mpa": effect.effect,
        "low_mpa": effect.low,
        "high_mpa": effect.high,
        "warnings": list(effect.warnings),
        "groups": [_group_document(group) for group in effect.groups],
    }


def _group_document(group: GroupEffect) -> FactorGroupDocument:
    return {
        "name": group.name,
        "mixes": group.mixes,
        "coupons": group.coupons,
        "mean_mpa": group.mean,
        "effect_mpa": group.difference,
        "low_mpa": group.low,
        "high_mpa": group.high,
    }
