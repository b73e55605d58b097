"""A recipe's windows, gates and cure stages in words. No Django."""

from typing import NamedTuple

from process.recipes.definition import Field, Gates, Relative, Stage
from process.rules.wording import number

SOURCES = {"published": "published", "shop": "shop default"}
FIELD_TYPES = {"number": "number", "whole": "whole number", "boolean": "yes or no", "text": "text"}
_GIVEN = {"final_grit_um": "final grit", "pad_diameter_mm": "pad diameter"}
_DIGITS = 12


class WindowLimit(NamedTuple):
    """One limit of a window in words, with its source: `published` or `shop`."""

    words: str
    source: str


def window_limits(field: Field) -> list[WindowLimit]:
    """The limits of a field's window. Two bounds of one source are one limit."""
    window = field.window
    if window is None:
        return []
    if window.equals is not None:
        return [WindowLimit("must be yes" if window.equals else "must be no", window.source)]
    unit = f" {field.unit}".rstrip()
    max_source = window.max_source or window.source
    if window.min is not None and window.max is not None and max_source == window.source:
        return [WindowLimit(f"{_bound(window.min)} to {_bound(window.max)}{unit}", window.source)]
    limits = []
    if window.min is not None:
        limits.append(WindowLimit(f"≥ {_bound(window.min)}{unit}", window.source))
    if window.max is not None:
        limits.append(WindowLimit(f"≤ {_bound(window.max)}{unit}", max_source))
    return limits


def _bound(bound: float | Relative) -> str:
    if not isinstance(bound, Relative):
        return number(bound, _DIGITS)
    words = _GIVEN[bound.of]
    if bound.times != 1:
        words = f"{number(bound.times, _DIGITS)} × {words}"
    if bound.plus:
        sign = "+" if bound.plus > 0 else "−"
        words += f" {sign} {number(abs(bound.plus), _DIGITS)}"
    return words


def entry_words(field: Field) -> str:
    """How a field gets its value, and what is refused as a slip."""
    if field.formula:
        return f"derived: {field.formula}({', '.join(field.sources.values())})"
    words = [FIELD_TYPES[field.type]]
    if field.unit:
        words.append(f"in {field.unit}")
    if field.optional:
        words.append("optional")
    if field.unique:
        words.append("used once")
    if field.default is not None:
        words.append(f"default {number(field.default, _DIGITS)}")
    bounds = {"≥": field.possible.min, ">": field.possible.above, "≤": field.possible.max}
    possible = [f"{sign} {number(bound, _DIGITS)}" for sign, bound in bounds.items() if bound is not None]
    if possible:
        words.append(f"can only be {' and '.join(possible)}")
    return ", ".join(words)


def gate_words(gates: Gates) -> list[str]:
    """What a step needs, with a phrase for each gate."""
    needs = []
    if gates.qualification:
        needs.append("a current qualification")
    if gates.mix:
        needs.append("a mix in ratio and within its work life")
    needs += [f"a lot of {material}, in date" for material in gates.lots]
    needs += [f"optionally a lot of {material}" for material in gates.optional_lots]
    for gate in gates.instruments:
        words = f"a calibrated {gate.kind}"
        if gate.when:
            words += f", if {gate.when} is given"
        needs.append(words)
    return needs


def stage_words(stage: Stage) -> str:
    """A stage's time and band, such as "30 h at 10 to 15 °C"."""
    band = "°C or more" if stage.max_c is None else f"to {number(stage.max_c)} °C"
    words = f"{number(stage.hours)} h at {number(stage.min_c)} {band}"
    if stage.tolerance_c:
        words += f" ({number(stage.tolerance_c)} °C below counts)"
    return words
