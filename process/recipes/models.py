from functools import lru_cache

from django.db import models
from django.utils import timezone

from process.ledger.constraints import one_of
from process.ledger.models import Evidence, Ledgered
from process.people.models import User
from process.recipes.definition import Definition
from process.rules.inputs import CODE_LENGTH


@lru_cache(maxsize=64)
def _parsed(text: str) -> Definition:
    return Definition.model_validate_json(text)


class Recipe(Evidence):
    """One published version. The shipped one has no author and no publisher."""

    code = models.CharField(max_length=CODE_LENGTH)
    version = models.PositiveIntegerField()
    name = models.CharField(max_length=200)
    text = models.TextField(editable=False, help_text="The definition, as JSON.")
    author = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    published_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    published_at = models.DateTimeField(default=timezone.now)
    stored_process = models.CharField(
        max_length=CODE_LENGTH, null=True, blank=True, help_text="Null in the rows of release 1.0.0. Ask `process_of`."
    )

    class Meta:
        constraints = [models.UniqueConstraint(fields=["code", "version"], name="one_recipe_per_version")]

    def __str__(self) -> str:
        return f"{self.code} v{self.version}"

    @property
    def definition(self) -> Definition:
        return _parsed(self.text)


class DraftState(models.TextChoices):
    """How a draft stands. Only one that is neither published nor discarded can be edited."""

    DRAFT = "draft"
    PUBLISHED = "published"
    DISCARDED = "discarded"


class Draft(Ledgered):
    """A recipe file that is being edited. It may be incomplete; `code` and `name` are the last that it stated."""

    code = models.CharField(max_length=CODE_LENGTH)
    name = models.CharField(max_length=200)
    text = models.TextField(editable=False, help_text="TOML.")
    revision = models.PositiveIntegerField(default=1, help_text="Grows with each change of the text.")
    state = models.CharField(max_length=16, choices=DraftState, default=DraftState.DRAFT)
    based_on = models.ForeignKey(Recipe, models.PROTECT, null=True, related_name="+")
    published_as = models.OneToOneField(Recipe, models.PROTECT, null=True, related_name="draft")
    author = models.ForeignKey(User, models.PROTECT, related_name="+")
    editors = models.JSONField(help_text="The usernames of all who wrote any of it, the latest last.")
    changed_at = models.DateTimeField(default=timezone.now)

    class Meta:
        constraints = [one_of("state", DraftState.values)]

    def __str__(self) -> str:
        return f"recipe draft {self.pk}"

    @property
    def is_open(self) -> bool:
        return self.state == DraftState.DRAFT
