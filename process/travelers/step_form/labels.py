"""A step's fields, windows and values in words, as its form and its records show them."""

from process.recipes.definition import Field, Step
from process.rules import wording
from process.travelers.history import History
from process.travelers.judging import show_value, show_window
from process.travelers.progress import Measured

DERIVED_DIGITS = 4
TYPED_DIGITS = 12
_SOURCES = {"published": "published", "shop": "shop default"}


def is_derived(step: Step, field: Field) -> bool:
    """Whether the field's value is worked out, so that nobody types it."""
    return bool(field.formula) or field is step.wait_field


def field_heading(field: Field) -> str:
    """The field's label with its unit: `Bond line, mm`."""
    return f"{field.label}, {field.unit}" if field.unit else field.label


def window_words(history: History, field: Field) -> str:
    """The field's window with its source: `0.2 to 0.3 mm (shop default)`. Pads of several sizes may have several."""
    window = field.window
    if window is None:
        return ""
    ranges = []
    for diameter_mm in sorted({pad.diameter_mm for pad in history.pads.values()}):
        low, high = window.bounds({"final_grit_um": history.segment.final_grit_um, "pad_diameter_mm": diameter_mm})
        words = show_window(field, low, high)
        if words not in ranges:
            ranges.append(words)
    if window.max_source in (None, window.source):
        source = _SOURCES[window.source]
    else:
        source = f"min {window.source}, max {window.max_source}"
    return f"{' or '.join(ranges)} ({source})"


def show_measured(step: Step, field: Field, measured: Measured) -> str:
    """A measurement's value in words. A derived one has few digits, unless rounding would put it on its bound."""
    value = measured.value
    if isinstance(value, bool | str):
        return show_value(value)
    if is_derived(step, field):
        brief = wording.number(value, DERIVED_DIGITS)
        if float(brief) not in (measured.low, measured.high):
            return brief
    return wording.number(value, TYPED_DIGITS)
