"""The drawing of a segment's pads, and their table."""

from collections.abc import Collection

from reportlab.platypus import Flowable

from analytics.dossiers.as_built import as_built
from analytics.dossiers.documents import AsBuiltPadDocument
from analytics.dossiers.pdf.content import PdfContent
from analytics.dossiers.pdf.typesetting import (
    BAD,
    BAD_TINT,
    INK,
    MUTED,
    TINT,
    draw_text,
    paragraph,
    section_heading,
    table,
)
from process.fleets.drawing import draw_pads
from process.fleets.models import PadPattern
from process.rules.wording import number

SIDE = 290
THIN_LINE = 0.7
HEAVY_LINE = 2.5


class PadsFlowable(Flowable):
    """A segment's pads in their places. Those `reworked` have a double outline, and those `held` a heavy one."""

    def __init__(self, pattern: PadPattern, reworked: Collection[str], held: Collection[str]) -> None:
        super().__init__()
        self.pattern = pattern
        self.reworked = reworked
        self.held = held
        self.width = self.height = SIDE
        self.hAlign = "CENTER"

    def draw(self) -> None:
        drawing = draw_pads(self.pattern)
        scale = SIDE / drawing.size
        for name, (across, down) in drawing.places.items():
            self._draw_pad(name, across * scale, SIDE - down * scale, drawing.radius * scale)

    def _draw_pad(self, name: str, x: float, y: float, radius: float) -> None:
        canvas = self.canv
        is_held = name in self.held
        canvas.setStrokeColor(BAD if is_held else MUTED)
        canvas.setLineWidth(HEAVY_LINE if is_held else THIN_LINE)
        canvas.setFillColor(BAD_TINT if is_held else TINT)
        self._draw_outline(name, x, y, radius)
        if name in self.reworked:
            self._draw_outline(name, x, y, radius * 0.85)
        canvas.setFillColor(INK)
        draw_text(canvas, x, y - 2.7, name, 8, room=radius * 1.5, anchor=0.5)

    def _draw_outline(self, name: str, x: float, y: float, radius: float) -> None:
        if self.pattern.pads[name].kind == "lateral":
            half_side = radius * 0.85
            self.canv.rect(x - half_side, y - half_side, 2 * half_side, 2 * half_side, fill=1)
        else:
            self.canv.circle(x, y, radius, fill=1)
        self.canv.setLineWidth(THIN_LINE)  # only the outer outline may be heavy


def pads_section(content: PdfContent) -> list[Flowable]:
    """The drawing with its key, and a table of each pad's place and supplies."""
    dossier = content.dossier
    pattern = dossier.segment.fleet.pad_pattern
    pads = as_built(dossier)["pads"]
    reworked = {pad["pad"] for pad in pads if pad["attempt"] > 1}
    held = {pad for each in dossier.history.progress.open for pad in each.pads}
    key = (
        f"Pattern {pattern}, with x to the right and y up. Pads are not to scale. Round: axial. Square: lateral. "
        "Double outline: reworked. Heavy outline: named by an open nonconformance."
    )
    if pattern.representative:
        key += " These coordinates are representative, and no real segment's."
    story = [*section_heading("Pads"), PadsFlowable(pattern, reworked, held), paragraph(key, "small")]

    shared_lots = set.intersection(*(set(pad["lots"]) for pad in pads))
    if shared_lots:
        story.append(paragraph(f"Lots in every pad's current attempt: {', '.join(sorted(shared_lots))}."))
    header = ["Pad", "Kind", "x, mm", "y, mm", "Ø, mm", "Attempt", "Mix", "Other lots" if shared_lots else "Lots"]
    story.append(table(header, [_pad_row(pad, shared_lots) for pad in pads], [2, 2, 2, 2, 2, 2, 5, 8]))
    return story


def _pad_row(pad: AsBuiltPadDocument, shared_lots: set[str]) -> list[str]:
    return [
        pad["pad"],
        pad["kind"],
        number(pad["x_mm"], 9),
        number(pad["y_mm"], 9),
        number(pad["diameter_mm"], 9),
        str(pad["attempt"]),
        ", ".join(pad["mixes"]),
        ", ".join(code for code in pad["lots"] if code not in shared_lots),
    ]
