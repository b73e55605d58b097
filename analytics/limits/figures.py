"""The plots of each population and of the limit's history. Plotly reads markup, so users' names are escaped."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from html import escape
from itertools import cycle
from textwrap import wrap
from typing import Any
from urllib.parse import quote

import numpy as np
from django.urls import reverse
from django.utils import timezone

from analytics.limits.criteria import criteria_of, method_settings
from analytics.limits.limit_moves import SnapshotSummary
from analytics.limits.models import Snapshot
from analytics.limits.snapshot_inputs import SnapshotInputs
from analytics.methods.strength import Coupon, Sample, Settings, by_population, limit_curves, probability_plot
from analytics.methods.strength.wording import METHOD_NAMES
from analytics.verdicts.counting import method_coupons
from process.rules.specimens import FAILURE_MODES, LOADS
from process.web.shapes import Figure

MOST_POINTS = 300
STRENGTH = "Strength, MPa"
DASHES = ("solid", "dot", "dashdot", "longdash", "longdashdot")
GUIDE = {"color": "#55626f", "dash": "dash", "width": 1.5}


@dataclass(frozen=True)
class PlotPanel:
    """One plot, with the title above it and the note below."""

    title: str
    figure: Figure
    note: str = ""


def _figure(
    data: list[Figure],
    x_title: str,
    y_title: str,
    *,
    xaxis: Figure | None = None,
    yaxis: Figure | None = None,
    **layout: Any,
) -> Figure:
    axes = {
        "xaxis": {"title": {"text": x_title}, **(xaxis or {})},
        "yaxis": {"title": {"text": y_title}, **(yaxis or {})},
    }
    return {"data": data, "layout": {**axes, **layout}}


def population_panels(snapshot: Snapshot, process: str | None) -> dict[tuple[str, str], list[PlotPanel]]:
    """The plots of one process in a snapshot, by load and geometry."""
    return _cached_panels(snapshot, snapshot.sha256, process)


# A snapshot never changes, so its plots are kept. `sha256` is there to be part of the cache's key.
@lru_cache(maxsize=16)
def _cached_panels(snapshot: Snapshot, sha256: str, process: str | None) -> dict[tuple[str, str], list[PlotPanel]]:
    fleet = snapshot.fleet
    settings = method_settings(criteria_of(fleet, snapshot.settings_version), snapshot.pads)
    if process is None:
        # Method version 1 had no such method.
        settings = replace(settings, methods=[method for method in settings.methods if method != "fleet_mixes"])
    results = SnapshotInputs.of(snapshot).counted(fleet).get(process, [])
    coupons_url = reverse("fleet-coupons", args=[fleet.code])
    panels = {}
    for (load, geometry), coupons in by_population(method_coupons(results)).items():
        sample = Sample.of_coupons(coupons)
        found = [
            _probability(sample, "normal", coupons_url),
            _probability(sample, "weibull", coupons_url),
            _against_pads(sample, settings, load),
            _by_failure_mode(coupons),
        ]
        panels[load, geometry] = [panel for panel in found if panel]
    return panels


def coupon_points(serials: Sequence[str], coupons_url: str, **trace: Any) -> Figure:
    """Markers that name their coupon, and open it."""
    links = [f"{coupons_url}{quote(serial.replace('/', '~'))}/" for serial in serials]
    return {"mode": "markers", "text": [escape(serial) for serial in serials], "customdata": links, **trace}


def _ranks_shown(count: int) -> list[int]:
    """The ranks to plot. Of many: both tails whole, since they decide the limit, and an even share of the rest."""
    if count <= MOST_POINTS:
        return list(range(count))
    weakest = range(MOST_POINTS // 3)
    middle = np.linspace(0, count - 1, MOST_POINTS // 2).astype(int).tolist()
    strongest = range(count - MOST_POINTS // 6, count)
    return sorted({*weakest, *middle, *strongest})


def _probability(sample: Sample, distribution: str, coupons_url: str) -> PlotPanel | None:
    plot = probability_plot(sample, distribution)
    ranks = _ranks_shown(len(plot.serials))
    if not ranks:
        return None
    fit = {"x": plot.line_strength_mpa, "y": plot.line_score, "mode": "lines", "line": GUIDE, "hoverinfo": "skip"}
    points = coupon_points(
        [plot.serials[rank] for rank in ranks],
        coupons_url,
        x=[plot.strength_mpa[rank] for rank in ranks],
        y=[plot.score[rank] for rank in ranks],
        hovertemplate="%{text}: %{x:.4g} MPa<extra></extra>",
        marker={"color": "#0b5cad"},
    )
    ticks = {"tickvals": plot.tick_score, "ticktext": [f"{100 * share:g} %" for share in plot.tick_probability]}
    scale = {"type": "log" if plot.log_strength else "linear"}
    figure = _figure([fit, points], STRENGTH, "Share weaker", xaxis=scale, yaxis=ticks, showlegend=False)
    note = "The dashed line is the fit."
    if len(ranks) < len(plot.serials):
        note += f" Shows both tails and a share of the rest, of {len(plot.serials):,}."
    return PlotPanel(f"{distribution.capitalize()} probability plot", figure, plot.reason or note)


def _against_pads(sample: Sample, settings: Settings, load: str) -> PlotPanel | None:
    curves = limit_curves(sample, settings)
    if not any(any(curve.limit_mpa) for curve in curves):
        return None
    data: list[Figure] = []
    for curve, dash in zip(curves, cycle(DASHES)):
        name = METHOD_NAMES[curve.method]
        data.append({"name": name, "x": curve.pads, "y": curve.limit_mpa, "mode": "lines", "line": {"dash": dash}})
    if design_mpa := settings.design_stress_mpa[load]:
        ends = [curves[0].pads[0], curves[0].pads[-1]]
        needed_mpa = design_mpa * settings.safety_factor
        data.append(
            {"name": "required stress", "x": ends, "y": [needed_mpa, needed_mpa], "mode": "lines", "line": GUIDE}
        )
    pads = settings.pads
    upright = {"type": "line", "x0": pads, "x1": pads, "yref": "paper", "y0": 0, "y1": 1, "line": {"width": 1}}
    figure = _figure(
        data,
        "Pads",
        "Limit, MPa",
        xaxis={"type": "log", "dtick": 1},
        yaxis={"rangemode": "tozero", "hoverformat": ".3f"},
        shapes=[upright],
        hovermode="x",
    )
    note = f"The upright line is this fleet's {pads:,} pads. A curve ends where its method has no limit."
    return PlotPanel("Limit against pad count", figure, note)


def _by_failure_mode(coupons: list[Coupon]) -> PlotPanel:
    strengths = defaultdict(list)
    for coupon in coupons:
        strengths[coupon.failure_mode or "unknown"].append(float(f"{coupon.strength_mpa:.5g}"))
    data = [
        {
            "type": "box",
            "name": f"{mode.replace('_', ' ')} ({len(strengths[mode]):,})",
            "y": strengths[mode],
            "boxpoints": "all" if len(strengths[mode]) <= 30 else "outliers",
            "pointpos": 0,
        }
        for mode in FAILURE_MODES
        if mode in strengths
    ]
    return PlotPanel("Strength by failure mode", _figure(data, "Failure mode", STRENGTH, showlegend=False))


def history_figure(fleet_code: str, snapshots: Sequence[SnapshotSummary]) -> Figure:
    """The plot of each load's limit over `snapshots`, oldest first. A point says what caused it, and opens it."""
    snapshots_url = reverse("snapshots", args=[fleet_code])
    shared = {
        "x": [snapshot.number for snapshot in snapshots],
        "text": [_hover_text(snapshot) for snapshot in snapshots],
        "customdata": [f"{snapshots_url}{snapshot.number}/" for snapshot in snapshots],
        "mode": "lines+markers",
        "line": {"shape": "hv"},
        "hovertemplate": "%{y:.3f} MPa<br>%{text}",
    }
    data = []
    for load, symbol in zip(LOADS, ("circle", "square"), strict=True):
        limits_mpa = [snapshot.limit_mpa[load] for snapshot in snapshots]
        data.append({**shared, "name": load, "y": limits_mpa, "marker": {"symbol": symbol}})
    whole_ticks = {"dtick": 1} if len(snapshots) < 12 else {}
    return _figure(data, "Snapshot", "Limit, MPa", xaxis=whole_ticks, yaxis={"rangemode": "tozero"})


def _hover_text(snapshot: SnapshotSummary) -> str:
    causes = "; ".join(f"{cause['serial'] or ''} {cause['text']}".strip() for cause in snapshot.causes)
    lines = [f"{timezone.localtime(snapshot.computed_at):%Y-%m-%d %H:%M}", *wrap(causes, 50)]
    return "<br>".join(escape(line) for line in lines)
