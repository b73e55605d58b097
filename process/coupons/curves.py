"""The force curve in a coupon's raw file."""

import html
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from process.attachments.downloads import open_file
from process.attachments.models import Attachment
from process.readers import MAX_BYTES, Curve, read_curve, thin
from process.rules.errors import Conflict, Invalid, TooLarge
from process.web.shapes import Figure

FILES_TRIED = 4


@dataclass(frozen=True)
class PlottedCurve:
    """A force curve as a coupon's page shows it. `name` is its file's."""

    name: str
    peak_load_n: float
    figure: Figure


def plotted_curve(files: list[Attachment]) -> PlottedCurve | None:
    """The curve in the newest of these files that reads as one."""
    candidates = [file for file in reversed(files) if not file.image_type and file.size_bytes <= MAX_BYTES]
    for file in candidates[:FILES_TRIED]:
        try:
            if curve := _read(file, file.sha256):
                return curve
        except Conflict:
            continue  # A damaged file says so when it is downloaded.
    return None


@lru_cache(maxsize=32)
def _read(file: Attachment, sha256: str) -> PlottedCurve | None:
    """The file's curve, or None if it holds none. `sha256` is here to be part of the cache's key."""
    with open_file(file) as content:
        try:
            curve = read_curve(content.read())
        except (Invalid, TooLarge):
            return None
    return PlottedCurve(file.name, curve.peak_load_n, curve_figure({file.name: curve}))


def curve_figure(curves: Mapping[str, Curve]) -> Figure:
    """A plot of these curves, each under its name."""
    title, axes = _common_axis(list(curves.values()))
    lines = []
    for (name, curve), along in zip(curves.items(), axes, strict=True):
        shown = thin(curve.force_n)
        x = along[shown].tolist()
        y = curve.force_n[shown].tolist()
        lines.append({"x": x, "y": y, "name": html.escape(name), "mode": "lines"})
    layout = {"xaxis": {"title": {"text": title}}, "yaxis": {"title": {"text": "Force, N"}}}
    return {"data": lines, "layout": layout}


def _common_axis(curves: list[Curve]) -> tuple[str, list[NDArray[Any]]]:
    """The first of extension, time and reading that all the curves have: its title, and each curve's values."""
    candidates = {
        "Extension, mm": [curve.extension_mm for curve in curves],
        "Time, s": [curve.time_s for curve in curves],
    }
    for title, columns in candidates.items():
        usable = [column for column in columns if column is not None and np.isfinite(column).any()]
        if len(usable) == len(curves):
            return title, usable
    return "Reading", [np.arange(curve.points) for curve in curves]
