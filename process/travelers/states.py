"""The states of a traveler, of its steps, and of the work recorded on it."""

from django.db import models


class TravelerStatus(models.TextChoices):
    IN_PROGRESS = "in_progress"
    ON_HOLD = "on_hold"
    FINISHED = "finished"
    RELEASED = "released"
    SCRAPPED = "scrapped"


class StepState(models.TextChoices):
    WAITING = "waiting"
    READY = "ready"
    DONE = "done"


class PadState(models.TextChoices):
    """How one pad stands at one step. A nonconforming pad is `done` once its nonconformance is decided."""

    OPEN = "open"
    REPEAT = "repeat"
    NONCONFORMING = "nonconforming"
    DONE = "done"


class Outcome(models.TextChoices):
    """How a value stands against its window. A record's result is the worst outcome of its values."""

    PASS = "pass"
    REPEAT = "repeat"
    NONCONFORMING = "nonconforming"
