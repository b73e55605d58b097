"""Why a coupon was made, and by which process. Where its row does not say, that is derived."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from datetime import datetime
from functools import cached_property
from typing import NamedTuple

import orjson
from django.db.models import Case, CharField, Expression, Q, Value, When
from django.db.models.functions import Coalesce
from django.utils import timezone

from process.coupons.models import CouponValues
from process.fleets.models import Fleet
from process.ledger.models import Event
from process.recipes.models import Recipe
from process.recipes.processes import process_names
from process.rules import wording
from process.rules.errors import Invalid
from process.rules.inputs import EARLIEST_TIME, fold
from process.rules.specimens import QUALIFICATION, WITNESS, purpose_of
from process.supplies.models import Mix
from process.travelers.mix_processes import process_of_mix, settling_version

__all__ = ["PURPOSE", "BatchProcesses", "entry_processes", "process_of_coupon", "purpose_of"]

# `purpose_of`, for a query of coupons or results.
PURPOSE = Coalesce(
    "purpose",
    Case(When(mix__isnull=False, then=Value(WITNESS)), default=Value(QUALIFICATION)),
    output_field=CharField(),
)


class _Period(NamedTuple):
    """A recipe's code or a process, and the time from which a fleet's new segments followed it."""

    start: datetime
    name: str


def entry_processes(fleet: Fleet) -> Callable[[datetime], str]:
    """A function that gives the process which the fleet's new segments followed at a time.

    At its `entered_at`, that is the process of a coupon that has no mix and names none.
    """
    periods = _process_periods([fleet])[fleet]
    return lambda moment: _in_force(periods, moment)


def process_of_coupon(entered_at: str = "entered_at") -> Expression:
    """For a query of coupons or results, the process. `entered_at` is the path to when the coupon was entered."""
    names = process_names()
    processes = set(names.values())
    if len(processes) == 1:
        return Value(processes.pop(), output_field=CharField())
    at_entry = [
        When(Q(fleet=fleet, **{f"{entered_at}__gte": period.start}), then=Value(period.name))
        for fleet, periods in _process_periods(list(Fleet.objects.all())).items()
        for period in reversed(periods)
    ]
    return Case(
        When(mix__isnull=False, then=process_of_mix(names, "mix__")),
        default=Coalesce("process", Case(*at_entry, output_field=CharField())),
        output_field=CharField(),
    )


class BatchProcesses:
    """The processes of some coupons of one fleet, stored or not. `mixes` are all that they name."""

    def __init__(self, fleet: Fleet, mixes: Iterable[Mix]) -> None:
        self._fleet = fleet
        self._mixes = list(mixes)
        self._names = process_names()
        self._by_key = {fold(name): name for name in self._names.values()}

    def of(self, values: CouponValues, entered_at: datetime | None = None) -> str:
        """The process of a coupon with these values. One with no `entered_at` is being entered now."""
        if len(self._by_key) == 1:
            return next(iter(self._by_key.values()))
        if mix := values["mix"]:
            return self._names[self._settled.get(mix.pk) or mix.recipe_id]
        return values["process"] or self._at_entry(entered_at or timezone.now())

    def find(self, typed: str, mix: Mix | None) -> str:
        """The process that an entry names, unless it is unknown, or the coupon's mix is settled in another."""
        process = self._by_key.get(fold(typed))
        if process is None:
            known = wording.listed(self._by_key.values())
            raise Invalid(f"There is no process {typed!r}. Known: {known}.", field="process")
        settled = self._settled.get(mix.pk) if mix else None
        if settled and self._names[settled] != process:
            message = f"Mix {mix} is of process {self._names[settled]}, and so are its coupons. Leave the process out."
            raise Invalid(message, field="process")
        return process

    @cached_property
    def _settled(self) -> dict[int, int | None]:
        mixes = Mix.objects.filter(pk__in={mix.pk for mix in self._mixes})
        return dict(mixes.values_list("pk", settling_version()))

    @cached_property
    def _at_entry(self) -> Callable[[datetime], str]:
        return entry_processes(self._fleet)


def _in_force(periods: Sequence[_Period], moment: datetime) -> str:
    return next((period.name for period in reversed(periods) if period.start <= moment), periods[0].name)


def _process_periods(fleets: Sequence[Fleet]) -> dict[Fleet, list[_Period]]:
    """For each fleet, the processes that its new segments have followed, oldest first."""
    recipes_followed = _recipe_periods(fleets)
    versions = list(Recipe.objects.order_by("version").values_list("pk", "code", "published_at"))
    names = process_names()
    published = defaultdict(list)
    for pk, code, published_at in versions:
        published[code].append(_Period(published_at, names[pk]))

    found: dict[Fleet, list[_Period]] = {}
    for fleet, recipes in recipes_followed.items():
        turns = {recipe.start for recipe in recipes}
        turns |= {version.start for recipe in recipes for version in published[recipe.name]}
        periods = found[fleet] = []
        for moment in sorted(turns):
            process = _in_force(published[_in_force(recipes, moment)], moment)
            if not periods or periods[-1].name != process:
                periods.append(_Period(moment, process))
    return found


def _recipe_periods(fleets: Sequence[Fleet]) -> dict[Fleet, list[_Period]]:
    """For each fleet, the codes of the recipes that it has followed, oldest first, as the ledger has them."""
    changes = defaultdict(list)
    events = Event.objects.filter(kind="fleet.changed", subject__in=[fleet.code for fleet in fleets])
    for code, at, content in events.order_by("number").values_list("subject", "at", "content"):
        if change := orjson.loads(content)["data"].get("recipe"):
            changes[code].append((at, change))
    found = {}
    for fleet in fleets:
        own = changes[fleet.code]
        first = own[0][1]["from"] if own else fleet.recipe
        found[fleet] = [_Period(EARLIEST_TIME, first), *(_Period(at, change["to"]) for at, change in own)]
    return found
