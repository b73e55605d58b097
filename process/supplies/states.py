"""Whether a lot, an instrument or a mix can be used now. No column holds this: it is judged when it is read."""

from django.db import models


class LotState(models.TextChoices):
    USABLE = "usable"
    EXPIRED = "expired"
    QUARANTINED = "quarantined"


class InstrumentState(models.TextChoices):
    USABLE = "usable"
    OVERDUE = "overdue"


class MixState(models.TextChoices):
    """Whether a mix can be bonded with. It is also expired or quarantined when its lot is."""

    USABLE = "usable"
    EXPIRED = "expired"
    OFF_RATIO = "off_ratio"
    QUARANTINED = "quarantined"
    REJECTED = "rejected"
