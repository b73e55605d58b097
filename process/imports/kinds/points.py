"""A tracker's or CMM's points, as each pad's offset from its place."""

import html
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from process.imports.kinds.pads import PadsImporter
from process.imports.sources import SourceFile
from process.readers import FileReading, Offset, Options, match_points, read_points
from process.recipes.definition import Step
from process.web.shapes import Figure

DX, DY = "dx_mm", "dy_mm"


class PointsImporter(PadsImporter):
    key = "points"
    noun = "tracker or CMM points"
    about = "Points named after the pads, in the segment's own frame. Each gives its pad's offset."
    takes = f"{DX} and {DY} for each pad"
    button = "Tracker file"
    template = "points"
    most_records = 50_000
    is_of_one_segment = True

    @classmethod
    def fits(cls, step: Step) -> bool:
        return {DX, DY} <= {field.key for field in step.entered if field.scope == "pad"}

    @property
    def from_file(self) -> Collection[str]:
        return DX, DY

    def read(self, data: bytes, options: Options) -> FileReading:
        return read_points(data, options)

    def plan(self, sources: Sequence[SourceFile], values: Mapping[str, Any]) -> None:
        self.begin(sources, values)
        nominal = {name: (pad.x_mm, pad.y_mm) for name, pad in self.history.pads.items()}
        placement = match_points(sources[0].reading.rows, nominal)
        offsets = placement.offsets
        self.preview.notes += placement.notes
        self.preview.figure = self._figure(offsets)
        self.preview.figure_words = "Each pad's offset, measured less nominal. A dashed box is the window"
        given = {each.pad: {DX: each.dx_mm, DY: each.dy_mm} for each in offsets}
        self.review(given, {each.pad: each.line for each in offsets}, [])

    def _figure(self, offsets: Sequence[Offset]) -> Figure:
        pad, fields = self.history.pads[offsets[0].pad], self.history.recipe.field_by_key
        sizes = {"final_grit_um": self.history.segment.final_grit_um, "pad_diameter_mm": pad.diameter_mm}
        windows = (fields[key].window for key in (DX, DY))
        ends = [end for window in windows if window for end in window.bounds(sizes) if end is not None]
        shapes, outside = [], set()
        if len(ends) == 4:
            x0, x1, y0, y1 = ends
            shapes.append(
                {"type": "rect", "x0": x0, "x1": x1, "y0": y0, "y1": y1, "line": {"dash": "dash", "width": 1}}
            )
            outside = {each.pad for each in offsets if not (x0 <= each.dx_mm <= x1 and y0 <= each.dy_mm <= y1)}
        points = {
            "x": [each.dx_mm for each in offsets],
            "y": [each.dy_mm for each in offsets],
            "hovertext": [html.escape(each.pad) for each in offsets],
            "text": [html.escape(each.pad) if each.pad in outside else "" for each in offsets],
            "mode": "markers+text",
            "textposition": "top center",
            "cliponaxis": False,
        }
        axes = {"xaxis": {"title": {"text": "dx, mm"}}, "yaxis": {"title": {"text": "dy, mm"}, "scaleanchor": "x"}}
        return {"data": [points], "layout": {**axes, "shapes": shapes}}
