"""The drawing of one population's coupons by mix, against its limit and the required stress."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from reportlab.platypus import Flowable

from analytics.dossiers.pdf.typesetting import BAD, INK, LINE, MUTED, WIDTH, draw_text
from analytics.methods.strength import Coupon
from analytics.methods.strength.wording import counted, stress
from analytics.verdicts.models import MixStatus
from process.rules.wording import number

HEIGHT = 190
LEFT, RIGHT, BOTTOM, TOP = 34, WIDTH - 105, 44, HEIGHT - 14
MOST_NAMED = 40
KEY = (
    "Dot: a failure. Triangle: a run-out or a fixture failure, whose bond was at least that strong. "
    "Cross: a failure in a mix that failed, is used as is, or is rejected and still counts."
)
_NOT_SOUND = (MixStatus.FAILED, MixStatus.USED_AS_IS, MixStatus.REJECTED)


class MixCoupons(NamedTuple):
    """One mix's coupons of one population. Those that name no mix have no lot or verdict."""

    mix: str
    lot: str
    verdict: str
    coupons: list[Coupon]


class Level(NamedTuple):
    """A stress that is drawn as a line."""

    name: str
    stress_mpa: float
    dashed: bool


class CouponsFlowable(Flowable):
    """A column of marks for each mix, on a scale that starts at zero."""

    def __init__(self, mixes: Sequence[MixCoupons], levels: Sequence[Level]) -> None:
        super().__init__()
        self.mixes = mixes
        self.levels = sorted(levels, key=lambda level: level.stress_mpa)
        self.width, self.height = WIDTH, HEIGHT
        strengths = [coupon.strength_mpa for mix in mixes for coupon in mix.coupons]
        highest = max(strengths + [level.stress_mpa for level in levels])
        self.step = _round_step(highest / 6)
        self.steps = math.floor(highest / self.step) + 1

    def _y(self, stress_mpa: float) -> float:
        return BOTTOM + (TOP - BOTTOM) * stress_mpa / (self.steps * self.step)

    def draw(self) -> None:
        self._draw_scale()
        pitch = (RIGHT - LEFT) / len(self.mixes)
        are_named = len(self.mixes) <= MOST_NAMED
        for place, mix in enumerate(self.mixes):
            x = LEFT + (place + 0.5) * pitch
            for coupon in mix.coupons:
                self._draw_mark(x, coupon, size=1.8 if are_named else 0.9, is_sound=mix.verdict not in _NOT_SOUND)
            if are_named:
                self._draw_name(x, mix.mix)
        if not are_named:
            self.canv.setFillColor(MUTED)
            words = f"{counted(len(self.mixes), 'mix')}, in the order of mixing"
            draw_text(self.canv, (LEFT + RIGHT) / 2, BOTTOM - 12, words, 8, room=RIGHT - LEFT, anchor=0.5)
        self._draw_levels()

    def _draw_scale(self) -> None:
        canvas = self.canv
        canvas.setStrokeColor(LINE)
        canvas.setLineWidth(0.3)
        canvas.setFillColor(MUTED)
        draw_text(canvas, LEFT - 4, TOP + 7, "MPa", 7, room=LEFT, anchor=1)
        for tick in range(self.steps + 1):
            y = self._y(tick * self.step)
            canvas.line(LEFT, y, RIGHT, y)
            draw_text(canvas, LEFT - 4, y - 2.3, number(tick * self.step), 7, room=LEFT - 4, anchor=1)

    def _draw_mark(self, x: float, coupon: Coupon, *, size: float, is_sound: bool) -> None:
        canvas, y = self.canv, self._y(coupon.strength_mpa)
        canvas.setStrokeColor(INK if is_sound else BAD)
        if coupon.failed and is_sound:
            # A line of no length with round ends is a dot, and is several times as quick to write as a circle.
            canvas.setLineCap(1)
            canvas.setLineWidth(2 * size)
            canvas.line(x, y, x, y)
            return
        arm = size + 0.8
        left, right, low, high = x - arm, x + arm, y - arm, y + arm
        canvas.setLineWidth(0.7)
        if coupon.failed:
            canvas.lines([(left, low, right, high), (left, high, right, low)])
        else:
            canvas.lines([(left, low, right, low), (right, low, x, high), (x, high, left, low)])

    def _draw_name(self, x: float, name: str) -> None:
        canvas = self.canv
        canvas.saveState()
        canvas.setFillColor(MUTED)
        canvas.translate(x + 2, BOTTOM - 6)
        canvas.rotate(45)
        draw_text(canvas, 0, 0, name, 7, room=50, anchor=1)
        canvas.restoreState()

    def _draw_levels(self) -> None:
        canvas = self.canv
        canvas.setStrokeColor(INK)
        canvas.setFillColor(INK)
        canvas.setLineCap(0)
        canvas.setLineWidth(1)
        label_y = 0.0
        for level in self.levels:
            y = self._y(level.stress_mpa)
            canvas.setDash([4, 3] if level.dashed else [])
            canvas.line(LEFT, y, RIGHT, y)
            label_y = max(y - 2.7, label_y + 9)  # clear of the label below
            words = f"{level.name} {stress(level.stress_mpa)}"
            draw_text(canvas, RIGHT + 4, label_y, words, 8, room=WIDTH - RIGHT - 4)


def _round_step(least: float) -> float:
    """The first of 1, 2, 5, 10, 20 and so on, at any power of ten, that is not below `least`."""
    power = 10.0 ** math.floor(math.log10(least))
    return next((factor * power for factor in (1, 2, 5) if factor * power >= least), 10 * power)
