"""Where a fleet's positions are in its mirror."""

import html
from collections.abc import Mapping, Sequence
from typing import Any

from django.urls import reverse

from process.fleets.imported_layouts import PositionCentre, import_layout
from process.fleets.layouts import MOST_POSITIONS
from process.fleets.models import Fleet
from process.fleets.positions import taken_positions
from process.fleets.services import clean_position
from process.imports.kinds.importer import Importer, StoredImport
from process.imports.sources import SourceFile
from process.people.models import User
from process.readers import FileReading, Options, read_layout
from process.rules.errors import TooLarge
from process.rules.roles import May
from process.rules.wording import listed


class LayoutImporter(Importer):
    key = "layout"
    noun = "mirror layout"
    about = f"The name of each position, and the x and y of its centre: up to {MOST_POSITIONS:,}. No segment moves."
    permission = May.MANAGE_FLEETS
    target = "fleet"
    template = "layout"
    most_records = MOST_POSITIONS
    replaces = True
    fleet: Fleet

    def read(self, data: bytes, options: Options) -> FileReading:
        return read_layout(data, options)

    def plan(self, sources: Sequence[SourceFile], values: Mapping[str, Any]) -> None:
        points, preview = sources[0].reading.rows, self.preview
        if len(points) > MOST_POSITIONS:
            raise TooLarge(f"That is {len(points):,} positions. The limit is {MOST_POSITIONS:,}.")
        self.centres = [PositionCentre(position=at.name, x_mm=at.x_mm, y_mm=at.y_mm, line=at.line) for at in points]
        preview.labels = {"row": "Row", "position": "Position", "x_mm": "x, mm", "y_mm": "y, mm"}
        preview.rows = [{"row": at.line, "position": at.name, "x_mm": at.x_mm, "y_mm": at.y_mm} for at in points]
        centres = {"x": [at.x_mm for at in points], "y": [at.y_mm for at in points], "mode": "markers"}
        axes = {"xaxis": {"title": {"text": "x, mm"}}, "yaxis": {"title": {"text": "y, mm"}, "scaleanchor": "x"}}
        preview.figure = {"data": [centres | {"text": [html.escape(at.name) for at in points]}], "layout": axes}
        preview.figure_words = "Where the positions are"

    def store(self, actor: User) -> StoredImport:
        names = {name for name, *_ in import_layout(fleet=self.fleet, rows=self.centres, actor=actor).places}
        warnings = []
        if len(names) != self.fleet.installed_segments:
            warnings.append(f"The fleet has {self.fleet.installed_segments:,} installed segments, not {len(names):,}.")
        if lacking := [position for position in taken_positions(self.fleet) if position not in names]:
            warnings.append(f"The layout lacks {listed(lacking)}. Segments there are drawn beside the map.")
        address = reverse("fleet-map", args=[self.fleet.code])
        return StoredImport(
            f"A layout of {len(names):,} positions.", address, made={"positions": len(names)}, warnings=warnings
        )

    def corrects(self) -> bool:
        """Whether it differs from the layout in force. An earlier one may be brought back."""
        standing = self.fleet.layouts.order_by("pk").last()
        centres = [[clean_position(row["position"]), row["x_mm"], row["y_mm"]] for row in self.centres]
        return standing is None or standing.places != centres
