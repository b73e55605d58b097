"""Text in the fonts of the weblate-fonts package (SIL Open Font License), of which each PDF embeds what it uses."""

import re
import unicodedata
from functools import cache
from importlib.resources import files
from itertools import groupby
from xml.sax.saxutils import escape

from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont

REGULAR, BOLD = "SourceSans3-Regular", "SourceSans3-Semibold"
# Each is read only when a character is in none before it.
_FALLBACKS = tuple(f"KurintoSans{script}-Rg" for script in ("", "SC", "TC", "JP", "KR"))
_NO_BREAK_SPACE = "\xa0"
# The spaces that a paragraph would drop: one that starts a line, and all but the last of a run.
_KEPT_SPACES = re.compile(r"^ | (?= )", re.MULTILINE)


@cache
def load_font(name: str) -> TTFont:
    """Read a font, and make it known to ReportLab."""
    family = "source-sans" if name in (REGULAR, BOLD) else "kurinto"
    font = TTFont(name, str(files("weblate_fonts") / "static" / "weblate_fonts" / family / "ttf" / f"{name}.ttf"))
    pdfmetrics.registerFont(font)
    return font


def _font_for(char: str, preferred: str) -> str | None:
    """The first font that has a character. None has a control or private-use character."""
    if unicodedata.category(char) in ("Cc", "Co"):
        return None
    for name in (preferred, *_FALLBACKS):
        if ord(char) in load_font(name).face.charToGlyph:
            return name
    return None


def font_runs(line: str, font: str = REGULAR) -> list[tuple[str, str]]:
    """One line, cut where the font changes, as pairs of a font and its text.

    A character that no font has prints as its number, as in [U+1F600].
    """
    if line.isascii() and line.isprintable():
        return [(font, line)]
    runs = []
    for name, chars in groupby(unicodedata.normalize("NFC", line), lambda char: _font_for(char, font)):
        if name:
            runs.append((name, "".join(chars)))
        else:
            runs.append((font, "".join(f"[U+{ord(char):04X}]" for char in chars)))
    return runs


def paragraph_markup(text: str, font: str = REGULAR) -> str:
    """The markup of a ReportLab paragraph that shows the text as typed, with its brackets, line breaks and spaces."""
    lines = _KEPT_SPACES.sub(_NO_BREAK_SPACE, text.expandtabs(4)).splitlines()
    return "<br/>".join(_line_markup(line, font) for line in lines)


def _line_markup(line: str, font: str) -> str:
    if not line:
        return _NO_BREAK_SPACE  # an empty line keeps its height
    parts = []
    for name, run in font_runs(line, font):
        parts.append(escape(run) if name == font else f'<font name="{name}">{escape(run)}</font>')
    return "".join(parts)
