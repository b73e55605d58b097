"""A traveler's clocks, as `travelers/waits.html` and `travelers/cure.html` show them."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from django.utils import timezone

from process.recipes.definition import Step
from process.travelers.clocks import Forecast, forecasts, running_cure, running_waits
from process.travelers.history import History

WARN_WITH_SHARE_LEFT = 0.25


@dataclass(frozen=True)
class ShownWait:
    """The time left for `step` since `after`. To start it anew, the steps named in `restart` are done again."""

    step: Step
    after: Step
    pads: list[str]
    ends_at: datetime
    tone: str
    restart: list[str]


@dataclass(frozen=True)
class ShownCure:
    """A running cure: when the segment can be handled, and when each schedule would be met."""

    pads: list[str]
    began_at: datetime
    handle_at: datetime
    can_handle: bool
    forecasts: list[Forecast]


def wait_tone(step: Step, ends_at: datetime) -> str:
    """The colour of a step's wait: bad once it has run out, and a warning shortly before."""
    assert step.max_wait
    left = ends_at - timezone.now()
    if left < timedelta(0):
        return "bad"
    if left < timedelta(hours=step.max_wait.hours) * WARN_WITH_SHARE_LEFT:
        return "warn"
    return "busy"


def unless_all(history: History, pads: list[str]) -> list[str]:
    """The pads that a page needs to name: none, if these are all of the segment's."""
    return pads if len(pads) < len(history.pads) else []


def shown_waits(history: History) -> list[ShownWait]:
    steps = history.recipe.step_by_key
    waits = []
    for wait in running_waits(history):
        rule = wait.step.max_wait
        assert rule
        shown = ShownWait(
            step=wait.step,
            after=steps[rule.after],
            pads=unless_all(history, wait.pads),
            ends_at=wait.ends_at,
            tone=wait_tone(wait.step, wait.ends_at),
            restart=[steps[key].name for key in rule.restart],
        )
        waits.append(shown)
    return waits


def shown_cure(history: History) -> ShownCure | None:
    cure = running_cure(history)
    if cure is None:
        return None
    handle_at = cure.began_at + timedelta(hours=history.recipe.adhesive.handling_hours)
    return ShownCure(
        pads=unless_all(history, cure.pads),
        began_at=cure.began_at,
        handle_at=handle_at,
        can_handle=handle_at <= timezone.now(),
        forecasts=forecasts(history, cure),
    )
