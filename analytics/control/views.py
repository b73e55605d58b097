from collections import defaultdict
from datetime import datetime
from itertools import groupby
from operator import itemgetter
from typing import Any, NamedTuple

from django import forms
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import render
from django.urls import reverse

from analytics.control import documents, plots, services
from analytics.control.charts import RECENT_POINTS, FieldCharts, choose_chart, load_charts
from analytics.control.drivers import Driver, PopulationDrivers, StrengthFinding, findings, strength_drivers
from analytics.control.fields import find_field
from analytics.control.listings import SignalListing
from analytics.control.models import ChartKind
from analytics.control.series import ChartSeries, load_series
from analytics.control.signals import describe_signal, recent_signals
from analytics.methods.control import Chart, histogram
from analytics.methods.control.factors import FEWEST_MIXES
from process.fleets.views import find_fleet
from process.ledger.transactions import reading
from process.rules import wording
from process.rules.roles import May, require
from process.web.exports import export
from process.web.forms import ActionPage, NoteField, ReasonForm
from process.web.lists import ListPage
from process.web.shapes import Context, FormValues


class ChartTab(NamedTuple):
    """A tab of a field's page. `scatter` is the chart that is drawn below its own, where points have scatter."""

    label: str
    scatter: ChartKind | None


class SignallingPoint(NamedTuple):
    """A row of the table of signals. `rules` has those that the point broke, in words."""

    name: str
    link: str
    at: datetime
    value: float | None
    rules: list[str]
    is_recent: bool


# By the kind of chart that `?chart=` names.
TABS = {
    ChartKind.INDIVIDUALS: ChartTab("Individuals and S", ChartKind.S),
    ChartKind.XBAR: ChartTab("X̄-R", ChartKind.RANGE),
    ChartKind.EWMA: ChartTab("EWMA", None),
}
MEASURES = {
    ChartKind.INDIVIDUALS: "Mean",
    ChartKind.S: "Standard deviation",
    ChartKind.XBAR: "Mean",
    ChartKind.RANGE: "Range",
    ChartKind.EWMA: "EWMA",
}
LISTED_SIGNALS = 15
LISTED_WINDOWS = 8
# Where more than this share of the points signal, the page suggests a frozen baseline.
UNSTEADY_SHARE = 0.25
VERDICT_TONES = {"clear": "bad", "possible": "warn"}


def charts_page(request: HttpRequest, code: str) -> HttpResponse:
    """What a fleet has charts of, step by step, and which of them signal."""
    require(request.user, May.READ)
    fleet = find_fleet(code)
    entries = documents.chart_index_document(fleet)["results"]
    context = {
        "title": "Charts",
        "fleet": fleet,
        "steps": [(step, list(own)) for step, own in groupby(entries, lambda entry: entry["step"])],
        "recent": recent_signals(fleet),
        "latest": RECENT_POINTS,
    }
    return render(request, "control/index.html", context)


def chart_page(request: HttpRequest, code: str, field: str) -> HttpResponseBase:
    """One field's charts, histogram, capability and signals or, with `?export=`, a file of its points."""
    require(request.user, May.READ)
    kind = choose_chart(request.GET.get("chart"), TABS)
    fleet = find_fleet(code)
    with reading():
        charts = load_charts(fleet, find_field(fleet, field))
    if file_type := request.GET.get("export"):
        return _export_points(charts, kind, file_type)
    context: Context = {"title": charts.field.label, "fleet": fleet, "charts": charts, "field": charts.field}
    if charts.series.names:
        context |= _points_context(charts, kind)
    return render(request, "control/chart.html", context)


def _export_points(charts: FieldCharts, kind: ChartKind, file_type: str) -> HttpResponseBase:
    header = tuple(documents.ChartPointDocument.__annotations__)
    points = documents.point_documents(charts.series, charts.chart(kind))
    return export(file_type, charts.field.key, header, map(itemgetter(*header), points))


def _points_context(charts: FieldCharts, shown: ChartKind) -> Context:
    """What a field's page shows once it has a point."""
    series = charts.series
    drawn = {shown: charts.chart(shown)}
    scatter = TABS[shown].scatter
    if scatter and series.subgroups.count.max() > 1:
        drawn[scatter] = charts.chart(scatter)
    links = plots.point_addresses(charts.fleet, series.kinds, series.names)
    figures = []
    for kind, chart in drawn.items():
        figures.append((MEASURES[kind], chart, plots.control_figure(charts, chart, links, MEASURES[kind])))
    signals = _signalling_points(series, drawn, drawn[shown], links)
    windows = series.capability()
    return {
        "tabs": [(kind, tab.label, kind == shown) for kind, tab in TABS.items()],
        "main": drawn[shown],
        "figures": figures,
        "points": len(links),
        "latest": min(RECENT_POINTS, len(links)),
        "recent": sum(point.is_recent for point in signals),
        "signalling": len(signals),
        "is_unsteady": shown != ChartKind.XBAR and len(signals) > UNSTEADY_SHARE * len(links),
        "signals": signals[:LISTED_SIGNALS],
        "windows": windows[:LISTED_WINDOWS],
        "more_windows": len(windows[LISTED_WINDOWS:]),
        "histogram": plots.histogram_figure(histogram(series.values), windows[0], charts.field.title),
    }


def _signalling_points(
    series: ChartSeries, drawn: dict[ChartKind, Chart], main: Chart, links: list[str]
) -> list[SignallingPoint]:
    """Each point that signals on a drawn chart, the latest first, with its value on the `main` one."""
    broken_rules: dict[int, list[str]] = defaultdict(list)
    for kind, chart in drawn.items():
        for place, rules in enumerate(chart.signals):
            for rule in rules:
                broken_rules[place].append(describe_signal(kind, rule))
    return [
        SignallingPoint(
            name=series.names[place],
            link=links[place],
            at=series.times[place],
            value=main.values[place],
            rules=broken_rules[place],
            is_recent=place >= len(links) - RECENT_POINTS,
        )
        for place in sorted(broken_rules, reverse=True)
    ]


class BaselineForm(forms.Form):
    """The form that chooses a run of a chart's points. `points` has each one's name and its words."""

    first = forms.ChoiceField(label="First point")
    last = forms.ChoiceField(label="Last point")
    reason = NoteField()

    def __init__(self, *, points: list[tuple[str, str]], **kwargs: Any) -> None:
        super().__init__(**kwargs)
        for name in ("first", "last"):
            self.fields[name].choices = points  # type: ignore[attr-defined]
        self.fields["last"].initial = points[-1][0] if points else None


class BaselinePage(ActionPage):
    """The base of a form about one field's baseline."""

    permission = May.FREEZE_BASELINES

    def load(self, code: str, field: str) -> None:
        self.fleet = find_fleet(code)
        self.field = find_field(self.fleet, field)
        self.title = f"{self.submit}: {self.field.label}, {self.fleet}"
        self.chart_address = reverse("fleet-chart", args=[self.fleet.code, self.field.key])


class FreezeBaselinePage(BaselinePage):
    """The form that freezes a baseline."""

    form_class = BaselineForm
    submit = "Freeze baseline"
    intro = (
        "Choose a run of 20 or more points from a time when the process was steady. "
        "Their limits then judge every point, so that a slow drift cannot carry the limits along with it."
    )

    def get_form_kwargs(self) -> dict[str, Any]:
        series = load_series(self.fleet, self.field)
        points = [(name, f"{name}, {wording.moment(at)}") for name, at in zip(series.names, series.times, strict=True)]
        return super().get_form_kwargs() | {"points": points}

    def act(self, values: FormValues) -> tuple[str, str]:
        frozen = services.freeze_baseline(fleet=self.fleet, field=self.field.key, **values, actor=self.actor)
        return self.chart_address, f"The limits are frozen at those of {frozen.first} to {frozen.last}."


class LiftBaselinePage(BaselinePage):
    """The form that lifts a frozen baseline."""

    form_class = ReasonForm
    submit = "Lift baseline"
    intro = "The limits will use all the points again. The frozen baseline stays in the ledger."

    def act(self, values: FormValues) -> tuple[str, str]:
        services.lift_baseline(fleet=self.fleet, field=self.field.key, **values, actor=self.actor)
        return self.chart_address, "The limits use all the points again."


class SignalsPage(ListPage):
    """The stored signals of every fleet."""

    listing = SignalListing()
    title = "Chart signals"
    empty = "No chart has signalled. A chart has limits once five segments have a value for its field."


def drivers_page(request: HttpRequest, code: str) -> HttpResponse:
    """What drives a fleet's strength: the clear effects, then one population and one factor in full."""
    require(request.user, May.READ)
    fleet = find_fleet(code)
    populations = strength_drivers(fleet)
    found = findings(populations)
    context: Context = {"title": "Drivers", "fleet": fleet, "populations": populations, "findings": found}
    if populations:
        shown = _choose_population(populations, found, request.GET.get("population"))
        chosen = _choose_driver(shown, request.GET.get("factor"))
        context |= {
            "shown": shown,
            "chosen": chosen,
            "rows": [(driver, VERDICT_TONES.get(driver.effect.verdict, "plain")) for driver in shown.drivers],
            "fewest_mixes": FEWEST_MIXES,
            "any_judged": any(population.judged for population in populations),
            "effects": plots.effects_figure(shown.judged) if shown.judged else None,
            "scatter": plots.factor_figure(fleet, shown, chosen) if chosen.effect.coupons else None,
        }
    return render(request, "control/drivers.html", context)


def _choose_population(
    populations: list[PopulationDrivers], found: list[StrengthFinding], asked: str | None
) -> PopulationDrivers:
    """The one that is asked for, or else that of the first finding, or else the one with most mixes."""
    for population in populations:
        if population.field.key == asked:
            return population
    if found:
        return found[0].population
    return max(populations, key=lambda population: population.mixes)


def _choose_driver(population: PopulationDrivers, asked: str | None) -> Driver:
    """The one that is asked for, or else the surest."""
    for driver in population.drivers:
        if driver.factor.key == asked:
            return driver
    return population.drivers[0]
