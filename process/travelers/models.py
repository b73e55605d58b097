from django.db import models
from django.utils import timezone

from process.fleets.models import Fleet, Segment
from process.ledger.constraints import one_of
from process.ledger.models import Evidence, Ledgered
from process.people.models import User
from process.recipes.models import Recipe
from process.rules.inputs import CODE_LENGTH
from process.supplies.models import Instrument, Lot, Mix
from process.travelers.states import Outcome, TravelerStatus

TEXT_VALUE_LENGTH = 200


class Traveler(Ledgered):
    """One segment's way through a recipe.

    The fields after `recipe` repeat what the records say, for lists. Every service refreshes them.
    """

    segment = models.OneToOneField(Segment, models.PROTECT, related_name="traveler")
    recipe = models.ForeignKey(Recipe, models.PROTECT, related_name="+")
    status = models.CharField(max_length=16, choices=TravelerStatus, default=TravelerStatus.IN_PROGRESS)
    step = models.CharField(max_length=CODE_LENGTH, blank=True, help_text="The first that is not done.")
    ready = models.JSONField(default=list, help_text="The keys of the steps that are ready.")
    steps_done = models.PositiveIntegerField(default=0)
    worked_at = models.DateTimeField(null=True, help_text="The time of the latest work.")
    finished_at = models.DateTimeField(null=True)
    wait_ends_at = models.DateTimeField(null=True, help_text="When a step's longest wait first runs out.")
    cure_began_at = models.DateTimeField(null=True, help_text="Null unless pads are curing.")
    release = models.ForeignKey("Release", models.PROTECT, null=True, related_name="+", help_text="The one in force.")

    unledgered = (
        "status",
        "step",
        "ready",
        "steps_done",
        "worked_at",
        "finished_at",
        "wait_ends_at",
        "cure_began_at",
        "release",
    )

    class Meta:
        # Holds all that the queue counts by.
        indexes = [models.Index(fields=["status", "cure_began_at", "recipe", "ready"], name="traveler_in_queue")]
        constraints = [one_of("status", TravelerStatus.values)]

    def __str__(self) -> str:
        return str(self.segment)


class Record(Evidence):
    """What one person did in one step. A correction is a whole new record, which takes the place of the old one."""

    traveler = models.ForeignKey(Traveler, models.PROTECT, related_name="records")
    step = models.CharField(max_length=CODE_LENGTH)
    pads = models.JSONField(blank=True, help_text="Each pad's name, and the number of its attempt.")
    result = models.CharField(max_length=16, choices=Outcome)
    mix = models.ForeignKey(Mix, models.PROTECT, null=True, related_name="records", db_index=False)
    performed_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    performed_at = models.DateTimeField()
    by = models.ForeignKey(User, models.PROTECT, related_name="+", db_index=False, help_text="Who entered it.")
    entered_at = models.DateTimeField(default=timezone.now)
    note = models.TextField(blank=True)
    deviation = models.TextField(blank=True)
    corrects = models.OneToOneField("self", models.PROTECT, null=True, related_name="correction")
    reason = models.TextField(blank=True)

    class Meta:
        indexes = [models.Index(fields=["mix", "traveler"], name="record_by_mix")]
        constraints = [one_of("result", Outcome.values)]

    def __str__(self) -> str:
        return f"record {self.pk}"


class PadWork(models.Model):
    """One record's work on one pad, and whether it counts for that pad now.

    This is the replay's answer, `Progress.counted_pads`, stored so that no query has to work it out again.
    It is derived, so it is in no event: `pad_work.py` writes it, and `bondtrack verify` checks it against a replay.
    """

    record = models.ForeignKey(Record, models.PROTECT, related_name="pad_work", db_index=False)
    traveler = models.ForeignKey(Traveler, models.PROTECT, related_name="pad_work", db_index=False)
    pad = models.CharField(max_length=CODE_LENGTH)
    step = models.CharField(max_length=CODE_LENGTH)
    attempt = models.PositiveIntegerField()
    mix = models.ForeignKey(Mix, models.PROTECT, null=True, related_name="+", db_index=False)
    is_bond = models.BooleanField(help_text="The step uses a mix. A deviation can record it without naming one.")
    counts = models.BooleanField()
    reworked = models.BooleanField(help_text="Rework undid it, for good. Work that a restart undid may count again.")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["record", "pad"], name="pad_work_once")]
        # Partial, so that most steps write to neither.
        indexes = [
            models.Index(fields=["traveler"], condition=models.Q(counts=False), name="pad_work_undone"),
            models.Index(
                fields=["traveler", "mix", "pad", "counts", "is_bond"],
                condition=models.Q(counts=True, is_bond=True),
                name="pad_work_bonds",
            ),
        ]


class Usage(Evidence):
    """A lot or an instrument that a record names."""

    record = models.ForeignKey(Record, models.PROTECT, related_name="usages")
    lot = models.ForeignKey(Lot, models.PROTECT, null=True, related_name="usages", db_index=False)
    instrument = models.ForeignKey(Instrument, models.PROTECT, null=True, related_name="usages", db_index=False)

    class Meta:
        indexes = [
            models.Index(fields=["lot", "record"], name="usage_by_lot"),
            models.Index(fields=["instrument", "record"], name="usage_by_instrument"),
        ]


class Measurement(Evidence):
    """One value, with the bounds that it was judged by. `pad` is empty for the segment's; yes and no are 1 and 0.

    `current` is set by the replay, as `PadWork.counts` is. It marks the values of each pad's latest try that counts.
    `claim` keeps a value that may be used only once, such as a pad's serial, from being used again.
    """

    record = models.ForeignKey(Record, models.PROTECT, related_name="measurements", db_index=False)
    traveler = models.ForeignKey(Traveler, models.PROTECT, related_name="measurements")
    fleet = models.ForeignKey(Fleet, models.PROTECT, related_name="+", db_index=False)
    pad = models.CharField(max_length=CODE_LENGTH, blank=True)
    field = models.CharField(max_length=CODE_LENGTH)
    number = models.FloatField(null=True)
    text = models.CharField(max_length=TEXT_VALUE_LENGTH, blank=True)
    outcome = models.CharField(max_length=16, choices=Outcome)
    low = models.FloatField(null=True)
    high = models.FloatField(null=True)
    note = models.CharField(max_length=200, blank=True)
    current = models.BooleanField(default=True)
    claim = models.TextField(null=True)

    unledgered = ("current", "claim")

    class Meta:
        indexes = [
            # Holds all that a chart or a map reads, in the order that it groups by.
            models.Index(
                fields=["fleet", "field", "current", "traveler", "record", "low", "high", "number"],
                name="measurement_by_field",
            )
        ]
        constraints = [
            models.UniqueConstraint(fields=["claim"], condition=models.Q(claim__isnull=False), name="claimed_once"),
            one_of("outcome", Outcome.values),
        ]


class Release(Evidence):
    """A signed acceptance of a segment.

    It is in force while every step is done and no work is newer than `after_record`.
    """

    traveler = models.ForeignKey(Traveler, models.PROTECT, related_name="releases")
    after_record = models.BigIntegerField()
    rules = models.JSONField(help_text="What each rule and check said, with its evidence.")
    waivers = models.JSONField(blank=True, help_text="By a check's key, the reason for waiving it and what it said.")
    mixes = models.JSONField(blank=True, help_text="The ids of the mixes under the pads.")
    lots = models.JSONField(blank=True, help_text="The codes of the lots in the work, adhesive included.")
    note = models.TextField(blank=True)
    by = models.ForeignKey(User, models.PROTECT, related_name="+")
    released_at = models.DateTimeField(default=timezone.now)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["traveler", "after_record"], name="one_release_per_work")]

    def __str__(self) -> str:
        return f"release {self.pk}"


class Flag(Ledgered):
    """Something that came after a release and undermines it. It is open until it has a `reviewed_at`.

    While it is `standing`, its cause has not cleared, and raises no second flag unless it worsens after the review.
    If the cause clears first, the flag closes by itself, and has no `reviewed_by`.
    """

    release = models.ForeignKey(Release, models.PROTECT, related_name="flags")
    cause = models.CharField(max_length=100)
    message = models.TextField()
    standing = models.BooleanField(default=True)
    raised_at = models.DateTimeField(default=timezone.now)
    reviewed_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    reviewed_at = models.DateTimeField(null=True, blank=True)
    finding = models.TextField(blank=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["release", "cause"], condition=models.Q(standing=True), name="flagged_once")
        ]
