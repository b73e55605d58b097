"""Line plots for the calculators' pages."""

from collections.abc import Iterable, Sequence
from typing import Any

from process.web.shapes import Figure


def line_trace(name: str, x: Sequence[float], y: Sequence[float | None], **style: Any) -> Figure:
    """A line, with a gap wherever `y` is None."""
    return {"name": name, "x": x, "y": y, "mode": "lines", "line": style}


def level_line(name: str, x: Sequence[float], height: float, dash: str = "dash") -> Figure:
    """A value to compare with, drawn across the span of `x`."""
    return line_trace(name, [x[0], x[-1]], [height, height], color="#55626f", dash=dash, width=1.5)


def point_trace(name: str, x: float, y: float) -> Figure:
    return {"name": name, "x": [x], "y": [y], "mode": "markers", "marker": {"size": 11, "color": "#17212b"}}


def line_figure(traces: Iterable[Figure], x_title: str, y_title: str, **x_axis: Any) -> Figure:
    """A plot of these traces, whose vertical axis includes zero."""
    layout = {
        "xaxis": {"title": {"text": x_title}, "hoverformat": ".4g", **x_axis},
        "yaxis": {"title": {"text": y_title}, "hoverformat": ".4g", "rangemode": "tozero", "zeroline": True},
    }
    return {"data": list(traces), "layout": layout}
