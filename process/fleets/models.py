from dataclasses import dataclass
from functools import cached_property

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils import timezone

from process.fleets.documents import PatternPadDocument
from process.ledger.coded import Coded
from process.ledger.models import Evidence
from process.people.models import User
from process.rules.inputs import CODE_LENGTH

MOST_SEGMENTS = 1_000_000


class PadKind(models.TextChoices):
    """Whether a pad supports its segment along the optical axis, or across it."""

    AXIAL = "axial"
    LATERAL = "lateral"


@dataclass(frozen=True, slots=True)
class Pad:
    """One bond site. `kind` is the value of a `PadKind`."""

    name: str
    kind: str
    x_mm: float
    y_mm: float
    diameter_mm: float


class PadPattern(Coded, Evidence):
    """Where the pads of a segment are. It never changes, so a segment's pads need no rows of their own."""

    code = models.CharField(max_length=CODE_LENGTH)
    name = models.CharField(max_length=200, blank=True)
    representative = models.BooleanField(default=False, help_text="An example, and no real segment's coordinates.")
    pad_count = models.PositiveIntegerField()
    sites = models.JSONField()

    def __str__(self) -> str:
        return self.code

    @cached_property
    def pads(self) -> dict[str, Pad]:
        """The pads by name, in the order in which they were given."""
        sites: list[PatternPadDocument] = self.sites
        return {site["name"]: Pad(**site) for site in sites}


class Fleet(Coded):
    """Segments that fly together, and so share their strength limits."""

    code = models.CharField(max_length=CODE_LENGTH)
    name = models.CharField(max_length=200)
    installed_segments = models.PositiveIntegerField(
        validators=[MinValueValidator(1), MaxValueValidator(MOST_SEGMENTS)]
    )
    pad_pattern = models.ForeignKey(PadPattern, models.PROTECT)
    recipe = models.CharField(max_length=CODE_LENGTH, help_text="A new segment follows its newest published version.")
    simulated = models.BooleanField(default=False)

    def __str__(self) -> str:
        return self.code

    @property
    def pad_count(self) -> int:
        """How many pads fly: the m of the strength limits. Spares don't add to it."""
        return self.installed_segments * self.pad_pattern.pad_count


class Segment(Coded):
    """One piece of glass, known by its serial. `position` is its place in the mirror."""

    serial = models.CharField(max_length=CODE_LENGTH)
    fleet = models.ForeignKey(Fleet, models.PROTECT, related_name="segments")
    final_grit_um = models.FloatField()
    position = models.CharField(max_length=CODE_LENGTH, null=True, blank=True, help_text="Null for a spare.")
    entered_at = models.DateTimeField(default=timezone.now)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["fleet", "position"], name="one_segment_per_position")]

    def __str__(self) -> str:
        return self.serial


class Move(Evidence):
    """A segment's change of position. Null is among the spares. A swap is two moves, with one time and reason."""

    segment = models.ForeignKey(Segment, models.PROTECT, related_name="moves")
    from_position = models.CharField(max_length=CODE_LENGTH, null=True, blank=True)
    to_position = models.CharField(max_length=CODE_LENGTH, null=True, blank=True)
    reason = models.TextField()
    by = models.ForeignKey(User, models.PROTECT, related_name="+")
    moved_at = models.DateTimeField(default=timezone.now)


class ImportedLayout(Evidence):
    """Where a fleet's positions are. The newest is in force."""

    fleet = models.ForeignKey(Fleet, models.PROTECT, related_name="layouts")
    format = models.PositiveSmallIntegerField(default=1)
    places = models.JSONField(help_text="Each position's name, and the x and y of its centre in mm.")
    pitch_mm = models.FloatField(help_text="The usual distance between neighbours' centres.")
    turn_deg = models.FloatField(help_text="Of the hexagons, anticlockwise from having a flat top.")
    by = models.ForeignKey(User, models.PROTECT, related_name="+")
    entered_at = models.DateTimeField(default=timezone.now)
