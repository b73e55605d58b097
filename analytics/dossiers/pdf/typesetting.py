"""Paragraphs, tables and pages. All text is passed plain, and is escaped here."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from io import BytesIO
from threading import Lock
from typing import Any

from reportlab.lib.colors import HexColor
from reportlab.lib.pagesizes import A4
from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfbase.pdfmetrics import stringWidth
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import BaseDocTemplate, CondPageBreak, Flowable, Frame, PageTemplate, Paragraph, Table

from analytics.dossiers.pdf import fonts
from analytics.dossiers.pdf.fonts import BOLD, REGULAR

INK = HexColor("#17212b")
MUTED = HexColor("#55626f")
LINE = HexColor("#c5ced8")
TINT = HexColor("#eef2f6")
BAD = HexColor("#a71d16")
BAD_TINT = HexColor("#fce4e2")
MARGIN = 45
WIDTH = A4[0] - 2 * MARGIN
CELL_SIZE = 8
CELL_PADDING = 3
MOST_ROOM_WASTED = 200
SIMULATED = "SIMULATED DATA"

# ReportLab's fonts are shared by all documents, and each keeps a position in its file while it is being embedded.
_one_at_a_time = Lock()


def _style(size: float, font: str = REGULAR, colour: Any = INK, **more: Any) -> ParagraphStyle:
    return ParagraphStyle("", fontName=font, fontSize=size, leading=size * 1.25, textColor=colour, **more)


_STYLES = {
    "title": _style(20, BOLD, spaceAfter=8),
    "verdict": _style(15, BOLD, spaceAfter=3),
    "bad_verdict": _style(15, BOLD, BAD, spaceAfter=3),
    "section": _style(13, BOLD, spaceBefore=14, spaceAfter=4),
    "part": _style(10, BOLD, spaceBefore=9, spaceAfter=2),
    "body": _style(9, spaceAfter=3),
    "alert": _style(9, BOLD, BAD, spaceAfter=3),
    "small": _style(8, colour=MUTED, spaceAfter=3),
    "cell": _style(CELL_SIZE),
    "head": _style(CELL_SIZE, BOLD),
}


def paragraph(words: str, style: str = "body") -> Paragraph:
    """Text that wraps, in one of `_STYLES`."""
    return Paragraph(fonts.paragraph_markup(words, _STYLES[style].fontName), _STYLES[style])


def section_heading(words: str, room: float = 110) -> list[Flowable]:
    """A heading, which starts a new page unless there is `room` below it for the first lines of its section."""
    return [CondPageBreak(room), paragraph(words, "section")]


def part_heading(words: str, room: float = 80) -> list[Flowable]:
    """A smaller heading, for one part of a section."""
    return [CondPageBreak(room), paragraph(words, "part")]


def labelled(facts: Mapping[str, object]) -> str:
    """Facts as `Label: value. ` one after another, without those that are empty."""
    return "".join(f"{label}: {value}. " for label, value in facts.items() if value)


def _cell(words: str, width: float, style: str) -> str | Paragraph:
    # A table draws a plain string many times faster than a paragraph, but neither wraps it nor changes its font.
    is_plain = words.isascii() and words.isprintable()
    if is_plain and stringWidth(words, _STYLES[style].fontName, CELL_SIZE) <= width - 2 * CELL_PADDING:
        return words
    return paragraph(words, style)


def _cells(row: Sequence[str], widths: Sequence[float], styles: Sequence[str]) -> list[str | Paragraph]:
    return [_cell(words, width, style) for words, width, style in zip(row, widths, styles, strict=True)]


class _Table(Table):
    """A table that moves a row whole to the next page, and cuts through one only where that would waste much room."""

    def split(self, width: float, height: float) -> list[Flowable]:
        self.splitInRow = int(height > MOST_ROOM_WASTED)
        return super().split(width, height)


def table(
    header: Sequence[str] | None,
    rows: Iterable[Sequence[str]],
    shares: Sequence[float],
    *,
    marked: Iterable[tuple[int, int]] = (),
    dividers: Iterable[int] = (),
) -> Table:
    """A table as wide as the page, whose columns have these `shares` of the width.

    With no `header`, the first column heads each row. `marked` cells are tinted, and each is a column and a row,
    counted from 0. A line is drawn before each column in `dividers`.
    """
    widths = [WIDTH * share / sum(shares) for share in shares]
    styles = ["cell"] * len(widths)
    cells = []
    if header:
        cells.append(_cells(header, widths, ["head"] * len(widths)))
        heads = ((0, 0), (-1, 0))
    else:
        styles[0] = "head"
        heads = ((0, 0), (0, -1))
    header_rows = len(cells)
    cells += [_cells(row, widths, styles) for row in rows]

    whole = ((0, 0), (-1, -1))
    commands = [
        ("FONT", *whole, REGULAR, CELL_SIZE, CELL_SIZE * 1.25),
        ("FONT", *heads, BOLD),
        ("BACKGROUND", *heads, TINT),
        ("TEXTCOLOR", *whole, INK),
        ("VALIGN", *whole, "TOP"),
        ("LINEBELOW", *whole, 0.3, LINE),
        ("LEFTPADDING", *whole, CELL_PADDING),
        ("RIGHTPADDING", *whole, CELL_PADDING),
        ("TOPPADDING", *whole, 1.5),
        ("BOTTOMPADDING", *whole, 1.5),
    ]
    for column, row in marked:
        cell = (column, header_rows + row)
        commands.append(("BACKGROUND", cell, cell, BAD_TINT))
    for column in dividers:
        commands.append(("LINEBEFORE", (column, 0), (column, -1), 0.8, MUTED))
    return _Table(cells, widths, style=commands, repeatRows=header_rows, hAlign="LEFT", spaceAfter=4)


def table_or_none(header: Sequence[str], rows: Sequence[Sequence[str]], shares: Sequence[float]) -> Flowable:
    """A table, or the word "None" if it would have no rows."""
    return table(header, rows, shares) if rows else paragraph("None.")


def draw_text(canvas: Canvas, x: float, y: float, words: str, size: float, *, room: float, anchor: float = 0) -> None:
    """Draw one line, made smaller if it is wider than `room`.

    `anchor` is 0 for its left end at `x`, and 1 for its right.
    """
    runs = fonts.font_runs(words)
    width = sum(stringWidth(run, font, size) for font, run in runs)
    scale = min(1, room / (width or 1))
    line = canvas.beginText(x - anchor * width * scale, y)
    for font, run in runs:
        line.setFont(font, size * scale)
        line.textOut(run)
    canvas.drawText(line)


def typeset(
    story: Callable[[], list[Flowable]],
    *,
    title: str,
    footer: str,
    simulated: bool,
    pause: Callable[[], None] = lambda: None,
) -> bytes:
    """The PDF of a story, on numbered A4 pages. `pause` is called often, between the parts of a page.

    `story` is a function because it measures text, and so may run only while this holds the fonts.
    """

    def decorate(canvas: Canvas, document: BaseDocTemplate) -> None:
        top = A4[1] - 30
        canvas.saveState()
        canvas.setFillColor(MUTED)
        draw_text(canvas, MARGIN, top, title, 8, room=WIDTH * 0.75)
        draw_text(canvas, MARGIN, 26, footer, 7, room=WIDTH * 0.87)
        canvas.translate(MARGIN + WIDTH - 52, 26)
        draw_text(canvas, 30, 0, f"Page {document.page} of", 8, room=50, anchor=1)
        canvas.doForm("pages")
        canvas.restoreState()
        if simulated:
            canvas.saveState()
            canvas.setFillColor(BAD)
            canvas.setFont(BOLD, 11)
            canvas.drawRightString(MARGIN + WIDTH, top, SIMULATED)
            canvas.restoreState()

    file = BytesIO()
    with _one_at_a_time:
        for font in (REGULAR, BOLD):
            fonts.load_font(font)
        frame = Frame(MARGIN, MARGIN, WIDTH, A4[1] - 2 * MARGIN, 0, 0, 0, 0)
        pages = [PageTemplate(frames=[frame], onPage=decorate)]
        about = {"title": title, "author": "", "subject": "", "creator": "BondTrack", "initialFontName": REGULAR}
        document = BaseDocTemplate(file, pagesize=A4, pageTemplates=pages, **about)
        document.setProgressCallBack(lambda *_: pause())
        document.build(story(), canvasmaker=_CountingCanvas)
    return file.getvalue()


class _CountingCanvas(Canvas):
    """A canvas on which each page can show the number of pages: as a form, which is drawn once that is known."""

    def save(self) -> None:
        count = self.getPageNumber() - 1
        self.beginForm("pages", lowery=-5)
        self.setFillColor(MUTED)
        draw_text(self, 32, 0, str(count), 8, room=20)
        self.endForm()
        super().save()
