"""What a step's form says beside each of its boxes."""

from enum import StrEnum
from typing import NamedTuple

from process.travelers.states import Outcome


class MarkTone(StrEnum):
    """A mark's CSS class. What is `BAD` can still be recorded, with its consequence. An `ERROR` is refused."""

    NONE = ""
    GOOD = "good"
    WARN = "warn"
    BAD = "bad"
    ERROR = "error"


class BoxMark(NamedTuple):
    """The tone and the words beside one box, and its value if that is derived. `step-marks.js` gets it as a list."""

    tone: MarkTone = MarkTone.NONE
    text: str = ""
    value: str = ""


NO_MARK = BoxMark()
OUTCOME_TONES = {Outcome.PASS: MarkTone.GOOD, Outcome.REPEAT: MarkTone.WARN, Outcome.NONCONFORMING: MarkTone.BAD}
