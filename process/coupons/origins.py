"""Why a coupon was made, and by which process. Where its row does not say, that is derived."""

from bisect import bisect_right
from collections.abc import Callable
from datetime import datetime

import orjson
from django.db.models import Case, CharField, Value, When
from django.db.models.functions import Coalesce

from process.fleets.models import Fleet
from process.ledger.models import Event
from process.recipes.models import Recipe
from process.recipes.processes import process_names
from process.rules.specimens import QUALIFICATION, WITNESS

# `purpose_of`, for a query of coupons or results.
PURPOSE = Coalesce(
    "purpose",
    Case(When(mix__isnull=False, then=Value(WITNESS)), default=Value(QUALIFICATION)),
    output_field=CharField(),
)


def purpose_of(stated: str | None, has_mix: bool) -> str:
    """A coupon's purpose: the one that was stated, or else the default."""
    return stated or (WITNESS if has_mix else QUALIFICATION)


def entry_processes(fleet: Fleet) -> Callable[[datetime], str]:
    """A function that gives the process which the fleet's new segments followed at a time.

    At its `entered_at`, that is the process of a coupon that has no mix and names none.
    """
    changed_at, codes = _recipe_changes(fleet)
    rows = Recipe.objects.filter(code__in=codes).order_by("version").values_list("code", "published_at", "pk")
    versions = list(rows)
    names = process_names()

    def process_at(moment: datetime) -> str:
        followed = codes[bisect_right(changed_at, moment)]
        own = [(published_at, pk) for code, published_at, pk in versions if code == followed]
        published = [pk for published_at, pk in own if published_at <= moment]
        return names[published[-1] if published else own[0][1]]

    return process_at


def _recipe_changes(fleet: Fleet) -> tuple[list[datetime], list[str]]:
    """When the fleet changed its recipe, and the codes that it followed: before the first change, and after each."""
    times = []
    codes = [fleet.recipe]
    events = Event.objects.filter(kind="fleet.changed", subject=fleet.code).order_by("number")
    for at, content in events.values_list("at", "content"):
        if change := orjson.loads(content)["data"].get("recipe"):
            times.append(at)
            codes[-1:] = [change["from"], change["to"]]
    return times, codes
