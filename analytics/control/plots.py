"""The figures of the chart and driver pages."""

from collections.abc import Sequence
from html import escape
from typing import Any
from urllib.parse import quote

from django.urls import reverse

from analytics.control.charts import Charts
from analytics.control.drivers import Driver, PopulationDrivers
from analytics.methods.control import Capability, Chart, Histogram
from process.fleets.models import Fleet
from process.web.converters import CodeConverter

Figure = dict[str, Any]

_BLUE, _RED, _GREY, _ORANGE = "#0b5cad", "#b3261e", "#55626f", "#c25400"
MOST_TICKS = 8


def addresses(fleet: Fleet, kinds: Sequence[str], names: Sequence[str]) -> list[str]:
    """The page of each segment, mix or coupon. `reverse` for each of a thousand would take longer than the chart."""
    stems = {kind: reverse(kind, args=[fleet.code, "_"] if kind == "coupon" else ["_"])[:-2] for kind in set(kinds)}
    in_url = CodeConverter().to_url
    return [f"{stems[kind]}{quote(in_url(name))}/" for kind, name in zip(kinds, names, strict=True)]


def _axis(title: str, **more: Any) -> dict[str, Any]:
    return {"title": {"text": escape(title)}, "hoverformat": ".4g", **more}


def _limit(heights: Sequence[float | None], name: str, **line: Any) -> dict[str, Any]:
    """Steps, where points differ in size. Only the corners are sent."""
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


def control_figure(charts: Charts, chart: Chart, links: list[str], measure: str) -> Figure:
    names, count = [escape(name) for name in charts.series.names], len(links)
    hover = {"hovertemplate": "%{text}: %{y}<extra></extra>"}
    flagged = [at for at, signals in enumerate(chart.signals) if signals]
    data: list[dict[str, Any]] = [
        {
            "name": measure,
            "x0": 1,
            "y": chart.values,
            "text": names,
            "customdata": links,
            "mode": "lines+markers",
            "line": {"color": _BLUE, "width": 1},
            "marker": {"size": 7 if count <= 150 else 4},
            **hover,
        },
        {
            "name": "Signal",
            "x": [at + 1 for at in flagged],
            "y": [chart.values[at] for at in flagged],
            "text": [names[at] for at in flagged],
            "customdata": [links[at] for at in flagged],
            "mode": "markers",
            "marker": {"color": _RED, "symbol": "diamond", "size": 11 if count <= 150 else 8},
            **hover,
        },
    ]
    if chart.reason is None:
        data += [
            _limit(chart.center_line, "Centre", color=_GREY),
            _limit(chart.upper_line, "Control limits", color=_RED, dash="dash"),
            _limit(chart.lower_line, "Lower limit", color=_RED, dash="dash") | {"showlegend": False},
        ]
    ticks = range(0, count, -(-count // MOST_TICKS))
    layout = {
        "xaxis": _axis("In the order of the work", tickvals=[at + 1 for at in ticks], ticktext=names[:: ticks.step]),
        "yaxis": _axis(charts.field.unit),
        "showlegend": True,
        "shapes": _baseline_band(charts),
    }
    return {"data": data, "layout": layout}


def _baseline_band(charts: Charts) -> list[dict[str, Any]]:
    names, frozen = charts.series.names, charts.frozen
    if not frozen or frozen.first not in names or frozen.last not in names:
        return []
    span = {"x0": names.index(frozen.first) + 0.5, "x1": names.index(frozen.last) + 1.5, "y0": 0, "y1": 1}
    style = {"fillcolor": "#0b5cad", "opacity": 0.08, "line": {"width": 0}, "layer": "below"}
    return [{"type": "rect", "yref": "paper", "name": "Baseline", "showlegend": True, **span, **style}]


def histogram_figure(bins: Histogram, window: Capability, title: str) -> Figure:
    width, height = bins.edges[1] - bins.edges[0], max(bins.counts)
    bars = {"type": "bar", "name": "Values", "x": [edge + width / 2 for edge in bins.edges[:-1]], "y": bins.counts}
    data: list[dict[str, Any]] = [{**bars, "width": width, "marker": {"line": {"color": "#fff", "width": 1}}}]
    if bounds := [bound for bound in (window.lower, window.upper) if bound is not None]:
        x, y = [each for bound in bounds for each in (bound, bound, None)], [0, height, None] * len(bounds)
        data.append({"name": "Window", "x": x, "y": y, "mode": "lines", "line": {"color": _ORANGE, "dash": "dot"}})
    ends = [bins.edges[0], bins.edges[-1], *bounds]
    room = (max(ends) - min(ends)) / 25
    xaxis = _axis(title, range=[min(ends) - room, max(ends) + room])
    return {"data": data, "layout": {"xaxis": xaxis, "yaxis": _axis("Values"), "showlegend": bool(bounds)}}


def effects_figure(drivers: list[Driver]) -> Figure:
    """Each factor's effect with its interval, the surest at the top."""
    effects: list[Any] = [driver.effect for driver in drivers]
    labels = [escape(f"{each.factor.label} {each.effect.group or ''}".strip()) for each in drivers]
    clear = [effect.verdict == "clear" for effect in effects]
    points = {
        "x": [effect.effect for effect in effects],
        "y": list(range(len(effects))),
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
        "yaxis": {"tickvals": points["y"], "ticktext": labels, "autorange": "reversed"},
    }
    return {"data": [points], "layout": layout}


def factor_figure(fleet: Fleet, population: PopulationDrivers, driver: Driver) -> Figure:
    """Every coupon against one factor, with the groups' means or the fitted line."""
    effect, factor = driver.effect, driver.factor
    known = [at for at, value in enumerate(driver.values) if value is not None]
    serials, x = [population.serials[at] for at in known], [driver.values[at] for at in known]
    axis = _axis(", ".join(filter(None, [factor.label, factor.unit])))
    fit: dict[str, Any] = {}
    if factor.traced_as:
        places = {name: place for place, name in enumerate(sorted(set(x)))}
        x = [places[name] + (at % 9 - 4) / 25 for at, name in enumerate(x)]
        axis |= {"tickvals": list(places.values()), "ticktext": [escape(name) for name in places]}
        ends = [each for group in effect.groups for each in (places[group.name] - 0.3, places[group.name] + 0.3, None)]
        fit = {"name": "Mean of its mixes", "x": ends, "y": [y for g in effect.groups for y in (g.mean, g.mean, None)]}
    elif effect.slope is not None and effect.intercept is not None:
        span = [min(x), max(x)]
        fit = {"name": "Fitted line", "x": span, "y": [effect.intercept + effect.slope * each for each in span]}
    coupons = {
        "name": "Coupons",
        "x": x,
        "y": [population.strengths[at] for at in known],
        "text": [escape(serial) for serial in serials],
        "customdata": addresses(fleet, ["coupon"] * len(serials), serials),
        "hovertemplate": "%{text}: %{y} MPa<extra></extra>",
        "mode": "markers",
        "marker": {"opacity": 0.6},
    }
    data = [coupons, {**fit, "mode": "lines", "hoverinfo": "skip", "line": {"width": 3}}] if fit else [coupons]
    return {"data": data, "layout": {"xaxis": axis, "yaxis": _axis("Strength, MPa")}}
