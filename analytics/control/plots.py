"""The figures of the chart and driver pages."""

import math
from collections.abc import Sequence
from html import escape
from typing import Any
from urllib.parse import quote

from django.urls import reverse

from analytics.control.charts import FieldCharts
from analytics.control.drivers import Driver, PopulationDrivers
from analytics.control.models import PointKind
from analytics.methods.control import Capability, Chart, GroupEffect, Histogram
from process.fleets.models import Fleet
from process.web.converters import CodeConverter
from process.web.shapes import Figure

_BLUE = "#0b5cad"
_RED = "#b3261e"
_GREY = "#55626f"
_ORANGE = "#c25400"
MOST_TICKS = 8
MOST_LARGE_MARKERS = 150


def point_addresses(fleet: Fleet, kinds: Sequence[PointKind], names: Sequence[str]) -> list[str]:
    """The page of each segment, mix or coupon. `reverse` for each of a thousand would take longer than the chart."""
    stems = {kind: _address_stem(fleet, kind) for kind in set(kinds)}
    in_url = CodeConverter().to_url
    return [f"{stems[kind]}{quote(in_url(name))}/" for kind, name in zip(kinds, names, strict=True)]


def _address_stem(fleet: Fleet, kind: PointKind) -> str:
    """The address of a point's page, up to the point's name. Each kind is the name of its page's URL."""
    arguments = [fleet.code, "_"] if kind == PointKind.COUPON else ["_"]
    return reverse(kind.value, args=arguments).removesuffix("_/")


def _axis(title: str, **more: Any) -> Figure:
    return {"title": {"text": escape(title)}, "hoverformat": ".4g", **more}


def _limit_line(heights: Sequence[float | None], name: str, **line: Any) -> Figure:
    """A line that steps where points differ in size. Only its corners are sent."""
    last = len(heights) - 1
    corners = [at for at, height in enumerate(heights) if at == 0 or height != heights[at - 1]]
    return {
        "name": name,
        "x": [*(at + 0.5 for at in corners), last + 1.5],
        "y": [*(heights[at] for at in corners), heights[last]],
        "mode": "lines",
        "hoverinfo": "skip",
        "line": {"shape": "hv", "width": 1.5, **line},
    }


def control_figure(charts: FieldCharts, chart: Chart, links: list[str], measure: str) -> Figure:
    """A control chart. `links` has each point's page, and `measure` says what its height is."""
    names = [escape(name) for name in charts.series.names]
    is_crowded = len(names) > MOST_LARGE_MARKERS
    hover = "%{text}: %{y}<extra></extra>"
    flagged = [at for at, signals in enumerate(chart.signals) if signals]
    data: list[Figure] = [
        {
            "name": measure,
            "x0": 1,
            "y": chart.values,
            "text": names,
            "customdata": links,
            "mode": "lines+markers",
            "line": {"color": _BLUE, "width": 1},
            "marker": {"size": 4 if is_crowded else 7},
            "hovertemplate": hover,
        },
        {
            "name": "Signal",
            "x": [at + 1 for at in flagged],
            "y": [chart.values[at] for at in flagged],
            "text": [names[at] for at in flagged],
            "customdata": [links[at] for at in flagged],
            "mode": "markers",
            "marker": {"color": _RED, "symbol": "diamond", "size": 8 if is_crowded else 11},
            "hovertemplate": hover,
        },
    ]
    if chart.reason is None:
        data += [
            _limit_line(chart.center_line, "Centre", color=_GREY),
            _limit_line(chart.upper_line, "Control limits", color=_RED, dash="dash"),
            _limit_line(chart.lower_line, "Lower limit", color=_RED, dash="dash") | {"showlegend": False},
        ]
    tick_step = math.ceil(len(names) / MOST_TICKS)
    ticks = list(range(1, len(names) + 1, tick_step))
    layout = {
        "xaxis": _axis("In the order of the work", tickvals=ticks, ticktext=names[::tick_step]),
        "yaxis": _axis(charts.field.unit),
        "showlegend": True,
        "shapes": _baseline_shapes(charts),
    }
    return {"data": data, "layout": layout}


def _baseline_shapes(charts: FieldCharts) -> list[Figure]:
    """A band behind the points of the frozen baseline, if there is one and both its ends are still on the chart."""
    names, frozen = charts.series.names, charts.frozen
    if not frozen or frozen.first not in names or frozen.last not in names:
        return []
    span = {"x0": names.index(frozen.first) + 0.5, "x1": names.index(frozen.last) + 1.5, "y0": 0, "y1": 1}
    style = {"fillcolor": _BLUE, "opacity": 0.08, "line": {"width": 0}, "layer": "below"}
    return [{"type": "rect", "yref": "paper", "name": "Baseline", "showlegend": True, **span, **style}]


def histogram_figure(bins: Histogram, window: Capability, title: str) -> Figure:
    """A histogram, with a line at each bound of the window."""
    width = bins.edges[1] - bins.edges[0]
    bars = {
        "type": "bar",
        "name": "Values",
        "x": [edge + width / 2 for edge in bins.edges[:-1]],
        "y": bins.counts,
        "width": width,
        "marker": {"line": {"color": "#fff", "width": 1}},
    }
    data: list[Figure] = [bars]
    bounds = [bound for bound in (window.lower, window.upper) if bound is not None]
    if bounds:
        data.append(_window_lines(bounds, max(bins.counts)))
    ends = [bins.edges[0], bins.edges[-1], *bounds]
    room = (max(ends) - min(ends)) / 25
    xaxis = _axis(title, range=[min(ends) - room, max(ends) + room])
    return {"data": data, "layout": {"xaxis": xaxis, "yaxis": _axis("Values"), "showlegend": bool(bounds)}}


def _window_lines(bounds: list[float], height: int) -> Figure:
    """An upright line at each bound. They are one trace, which None breaks."""
    x: list[float | None] = []
    y: list[float | None] = []
    for bound in bounds:
        x += [bound, bound, None]
        y += [0, height, None]
    return {"name": "Window", "x": x, "y": y, "mode": "lines", "line": {"color": _ORANGE, "dash": "dot"}}


def effects_figure(drivers: list[Driver]) -> Figure:
    """The effect of each of these judged drivers with its interval, the first at the top."""
    effects: list[Any] = [driver.effect for driver in drivers]
    labels = [escape(f"{driver.factor.label} {driver.effect.group or ''}".strip()) for driver in drivers]
    clear = [effect.verdict == "clear" for effect in effects]
    heights = list(range(len(effects)))
    points = {
        "x": [effect.effect for effect in effects],
        "y": heights,
        "error_x": {"array": [effect.high - effect.effect for effect in effects], "color": _GREY},
        "mode": "markers",
        "hoverinfo": "x",
        "marker": {
            "size": 11,
            "color": [_RED if is_clear else _BLUE for is_clear in clear],
            "symbol": ["diamond" if is_clear else "circle" for is_clear in clear],
        },
    }
    layout = {
        "xaxis": _axis("Effect on strength, MPa", zeroline=True, zerolinecolor=_GREY),
        "yaxis": {"tickvals": heights, "ticktext": labels, "autorange": "reversed"},
    }
    return {"data": [points], "layout": layout}


def factor_figure(fleet: Fleet, population: PopulationDrivers, driver: Driver) -> Figure:
    """Every coupon against one factor, with the groups' means or the fitted line."""
    effect, factor = driver.effect, driver.factor
    known = [at for at, value in enumerate(driver.values) if value is not None]
    serials = [population.serials[at] for at in known]
    values = [driver.values[at] for at in known]
    axis = _axis(f"{factor.label}, {factor.unit}" if factor.unit else factor.label)
    fits = []
    if factor.traced_as:
        places = {name: place for place, name in enumerate(sorted(set(values)))}
        # Side by side in nine columns, so that equal strengths do not hide each other.
        x = [places[name] + (at % 9 - 4) / 25 for at, name in enumerate(values)]
        axis |= {"tickvals": list(places.values()), "ticktext": [escape(name) for name in places]}
        fits.append(_group_means(effect.groups, places))
    else:
        x = values
        if effect.slope is not None and effect.intercept is not None:
            span = [min(x), max(x)]
            fits.append(_fit_line("Fitted line", span, [effect.intercept + effect.slope * end for end in span]))
    coupons = {
        "name": "Coupons",
        "x": x,
        "y": [population.strengths[at] for at in known],
        "text": [escape(serial) for serial in serials],
        "customdata": point_addresses(fleet, [PointKind.COUPON] * len(serials), serials),
        "hovertemplate": "%{text}: %{y} MPa<extra></extra>",
        "mode": "markers",
        "marker": {"opacity": 0.6},
    }
    return {"data": [coupons, *fits], "layout": {"xaxis": axis, "yaxis": _axis("Strength, MPa")}}


def _group_means(groups: Sequence[GroupEffect], places: dict[str, int]) -> Figure:
    """A short level line at each group's mean. They are one trace, which None breaks."""
    x: list[float | None] = []
    y: list[float | None] = []
    for group in groups:
        x += [places[group.name] - 0.3, places[group.name] + 0.3, None]
        y += [group.mean, group.mean, None]
    return _fit_line("Mean of its mixes", x, y)


def _fit_line(name: str, x: Sequence[float | None], y: Sequence[float | None]) -> Figure:
    return {"name": name, "x": x, "y": y, "mode": "lines", "hoverinfo": "skip", "line": {"width": 3}}
