"""The process of a mix: that of the version which it names, or else of its first bond.

Until either settles it, a mix has the process of the version that it was weighed for.

The first bond is on the first traveler that named the mix and still does. A corrected record keeps its traveler's
place, so that mending a value does not make another bond the first.
"""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from django.db.models import (
    Case,
    CharField,
    Exists,
    Expression,
    F,
    IntegerField,
    OuterRef,
    QuerySet,
    Subquery,
    Value,
    When,
)
from django.db.models.functions import Coalesce

from process.ledger import services as ledger
from process.ledger.prepared import PreparedValues
from process.people.models import User
from process.recipes.processes import process_names, process_of_version
from process.supplies.models import Mix
from process.travelers.models import Record

_records_of_mixes = PreparedValues(Record, by="mix", paths=("traveler", "traveler__recipe", "pads", "correction__id"))


def mix_processes(mixes: QuerySet[Mix]) -> dict[int, str]:
    """The process of each of these mixes, by its id, in a constant number of queries."""
    return dict(mixes.values_list("pk", process_of_mix(process_names())))


def process_of_mix(names: dict[int, str], path: str = "") -> Expression:
    """For a query, a mix's process. `names` is from `process_names`.

    `path` leads from the query's model to the mix, as `mix__` does. A site with one process reads no bond.
    """
    processes = set(names.values())
    if len(processes) == 1:
        return Value(processes.pop(), output_field=CharField())
    version_id = Coalesce(settling_version(path), F(f"{path}recipe"), output_field=IntegerField())
    return process_of_version(version_id, names)


def settling_version(path: str = "") -> Expression:
    """For a query, the id of the recipe version that settles a mix's process. It is null until one does."""
    bonds = Record.objects.exclude(pads={})
    standing = bonds.filter(mix=OuterRef("mix"), traveler=OuterRef("traveler"), correction=None)
    first = bonds.filter(Exists(standing), mix=OuterRef(f"{path}pk")).order_by("pk")
    return Case(
        When(**{f"{path}names_version": True}, then=F(f"{path}recipe")),
        default=Subquery(first.values("traveler__recipe")[:1]),
        output_field=IntegerField(),
    )


def settled_version(mix: Mix) -> int | None:
    """What `settling_version` gives for one mix. Recording a bond asks it, so its query is prepared."""
    if mix.names_version:
        return mix.recipe_id
    versions: dict[int, int] = {}
    standing = set()
    for traveler_id, version_id, pads, correction_id in _records_of_mixes([mix.pk]):
        if pads:
            versions.setdefault(traveler_id, version_id)
            if correction_id is None:
                standing.add(traveler_id)
    return next((version_id for traveler_id, version_id in versions.items() if traveler_id in standing), None)


@contextmanager
def announcing_processes(mixes: Iterable[Mix], actor: User) -> Iterator[None]:
    """Append `mix.process_settled` for each of these mixes whose process is changed within the block."""
    versions_before = {mix: _deciding_version(mix) for mix in mixes}
    yield
    for mix, before in versions_before.items():
        after = _deciding_version(mix)
        if after == before:
            continue
        names = process_names()
        if names[after] != names[before]:
            data = {"process": {"from": names[before], "to": names[after]}}
            ledger.append("mix.process_settled", actor=actor, subject=mix, data=data)


def _deciding_version(mix: Mix) -> int:
    return settled_version(mix) or mix.recipe_id
