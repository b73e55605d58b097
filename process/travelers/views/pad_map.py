"""The drawing of a segment's pads, each with the colour and the sign of its state."""

from collections.abc import Mapping
from enum import StrEnum
from html import escape
from typing import NamedTuple
from urllib.parse import quote

from django.urls import reverse
from django.utils.safestring import SafeString, mark_safe

from process.fleets.drawing import draw_pads
from process.travelers.history import History
from process.travelers.states import PadState
from process.web.converters import CodeConverter

SHAPE_RADIUS = 22


class PadMapState(StrEnum):
    """How a pad stands on the drawing, in the words of its legend. An `OPEN` pad is not singled out."""

    TO_DO = "to do"
    DONE = "done"
    REPEAT = "repeat"
    REWORK = "rework"
    HELD = "held"
    SCRAPPED = "scrapped"
    OPEN = "open"


class PadLook(NamedTuple):
    tone: str
    sign: str


LOOKS = {
    PadMapState.TO_DO: PadLook("busy", "▸"),
    PadMapState.DONE: PadLook("good", "✓"),
    PadMapState.REPEAT: PadLook("warn", "▲"),
    PadMapState.REWORK: PadLook("warn", "↻"),
    PadMapState.HELD: PadLook("bad", "✕"),
    PadMapState.SCRAPPED: PadLook("bad", "✕"),
    PadMapState.OPEN: PadLook("plain", ""),
}


def pad_map_states(history: History) -> dict[str, PadMapState]:
    """The state of each pad. `DONE` and `TO_DO` are said of the first step that is not done."""
    if history.is_scrapped:
        return dict.fromkeys(history.pads, PadMapState.SCRAPPED)
    progress = history.progress
    held: set[str] = set()
    for hold in progress.open:
        held.update(hold.pads or history.pads)
    unfinished = history.steps_not_done

    def state_of(pad: str) -> PadMapState:
        outcomes = [progress.outcome(key, pad) for key in unfinished]
        if pad in held:
            return PadMapState.HELD
        if PadState.REPEAT in outcomes:
            return PadMapState.REPEAT
        if not outcomes or outcomes[0] == PadState.DONE:
            return PadMapState.DONE
        return PadMapState.REWORK if progress.attempts[pad] > 1 else PadMapState.TO_DO

    return {pad: state_of(pad) for pad in history.pads}


def pad_addresses(history: History) -> dict[str, str]:
    """The address of each pad's page, escaped for HTML. One `reverse` serves them all, because it is slow."""
    stem = reverse("pad", args=[history.segment.serial, "-"]).removesuffix("-/")
    return {pad: escape(f"{stem}{quote(CodeConverter().to_url(pad))}/") for pad in history.pads}


def pad_map(history: History, states: Mapping[str, PadMapState], *, linked: bool = True) -> SafeString:
    """The drawing, as SVG. If it is `linked`, each pad leads to its page."""
    drawing = draw_pads(history.segment.fleet.pad_pattern)
    scale = f"scale({drawing.radius / SHAPE_RADIUS:.2f})"
    addresses = pad_addresses(history) if linked else {}
    shapes = []
    for pad, (x, y) in drawing.places.items():
        name = escape(pad)
        state = states.get(pad, PadMapState.OPEN)
        tone, sign = LOOKS[state]
        shape = (
            f'<g class="{tone}" data-pad="{name}" transform="translate({x} {y}) {scale}">'
            f'<circle r="{SHAPE_RADIUS}"/><text y="-5">{name}</text><text y="10" class="mark">{sign}</text></g>'
        )
        if linked:
            shape = f'<a href="{addresses[pad]}" aria-label="{name}: {state}">{shape}</a>'
        shapes.append(shape)
    role = "group" if linked else "img"
    opening = f'<svg class="pads" viewBox="0 0 {drawing.size} {drawing.size}" role="{role}" aria-label="The pads">'
    return mark_safe(f"{opening}{''.join(shapes)}</svg>")
