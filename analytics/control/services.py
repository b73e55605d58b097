"""Freezing a chart's baseline, and lifting it."""

from dataclasses import asdict

from analytics.control.charts import frozen_baselines
from analytics.control.fields import find_field
from analytics.control.models import FrozenBaseline
from analytics.control.series import ChartSeries, load_series
from analytics.methods.control import estimate_baseline, individuals_chart
from process.fleets.models import Fleet
from process.ledger import services as ledger
from process.people.models import User
from process.rules.errors import Conflict, Invalid
from process.rules.inputs import CODE_LENGTH, clean_text, fold
from process.rules.roles import May, require


@ledger.writing()
def freeze_baseline(
    *, fleet: Fleet, field: str, reason: str, first: str = "", last: str = "", actor: User
) -> FrozenBaseline:
    """Fix the limits at those of the points from `first` to `last`, by default all that there are now."""
    require(actor, May.FREEZE_BASELINES)
    reason = clean_text(reason, "reason", required=True)
    charted = find_field(fleet, field)
    series = load_series(fleet, charted)
    start = _place(series, first, "first") if first else 0
    end = _place(series, last, "last") if last else len(series.names) - 1
    if first and start > end:
        raise Invalid(f"{series.names[end]} comes before {series.names[start]} in the work.", field="last")
    chosen = series.subgroups[start : end + 1]
    baseline = estimate_baseline(chosen)
    if not baseline.has_limits:
        raise Conflict(f"There is nothing to freeze. {individuals_chart(chosen).reason}", code="no_limits")
    frozen = FrozenBaseline(
        fleet=fleet,
        field=charted.key,
        estimates=asdict(baseline),
        first=series.names[start],
        last=series.names[end],
        reason=reason,
        by=actor,
    )
    ledger.store(frozen)
    data = {"field": frozen.field, "first": frozen.first, "last": frozen.last, "reason": reason}
    ledger.append("baseline.frozen", actor=actor, subject=fleet, fleet=fleet, rows=[frozen], data=data)
    return frozen


@ledger.writing()
def lift_baseline(*, fleet: Fleet, field: str, reason: str, actor: User) -> None:
    """Go back to limits from all the points."""
    require(actor, May.FREEZE_BASELINES)
    reason = clean_text(reason, "reason", required=True)
    charted = find_field(fleet, field)
    if not frozen_baselines(fleet, [charted]):
        raise Conflict("This chart has no frozen baseline.", code="not_frozen")
    lifted = ledger.store(FrozenBaseline(fleet=fleet, field=charted.key, reason=reason, by=actor))
    data = {"field": charted.key, "reason": reason}
    ledger.append("baseline.lifted", actor=actor, subject=fleet, fleet=fleet, rows=[lifted], data=data)


def _place(series: ChartSeries, name: str, field: str) -> int:
    """The place of the point with this name. `field` is the input that gave the name."""
    places = [place for place, each in enumerate(series.names) if fold(each) == fold(name)]
    shown = repr(name[:CODE_LENGTH])
    if not places:
        raise Invalid(f"{shown} is not a point of this chart.", field=field)
    if len(places) > 1:
        raise Invalid(f"{shown} names both a mix and a coupon. Choose a point beside it.", field=field)
    return places[0]
