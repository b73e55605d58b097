"""The process of a mix: that of the version which it names, or else of its first bond.

Until either settles it, a mix has the process of the version that it was weighed for.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

from django.db.models import QuerySet

from process.ledger.prepared import PreparedValues
from process.recipes.processes import process_names
from process.supplies.models import Mix
from process.travelers.models import Record

_BOND_COLUMNS = ("traveler", "traveler__recipe", "correction__id")
_bonds_of_mixes = PreparedValues(Record, by="mix", paths=("pads", *_BOND_COLUMNS))


def mix_processes(mixes: QuerySet[Mix]) -> dict[int, str]:
    """The process of each of these mixes, by its id, in a constant number of queries."""
    versions = dict(mixes.values_list("pk", "recipe"))
    if len(set(process_names().values())) > 1:
        versions |= settled_versions(mixes)
    # Read last, so that it knows a version that was published meanwhile.
    names = process_names()
    return {mix_id: names[version_id] for mix_id, version_id in versions.items()}


def mix_process(mix: Mix) -> str:
    """The process of one mix."""
    version_id = settled_version(mix) or mix.recipe_id
    return process_names()[version_id]


def settled_versions(mixes: QuerySet[Mix]) -> dict[int, int]:
    """By mix id, the id of the recipe version that settles its process. A mix that nothing settles is left out."""
    chosen = Mix.objects.filter(pk__in=mixes.values("pk"))
    versions = dict(chosen.filter(names_version=True).values_list("pk", "recipe"))
    records = Record.objects.filter(mix__in=chosen.filter(names_version=False)).exclude(pads={}).order_by("pk")
    bonds = defaultdict(list)
    for mix_id, *bond in records.values_list("mix", *_BOND_COLUMNS):
        bonds[mix_id].append(bond)
    for mix_id, of_mix in bonds.items():
        if version_id := _version_of_first(of_mix):
            versions[mix_id] = version_id
    return versions


def settled_version(mix: Mix) -> int | None:
    """As `settled_versions`, for one mix. Recording a bond asks it, so its query is prepared."""
    if mix.names_version:
        return mix.recipe_id
    return _version_of_first(bond for pads, *bond in _bonds_of_mixes([mix.pk]) if pads)


def _version_of_first(bonds: Iterable[Sequence[Any]]) -> int | None:
    """The version of the first traveler that named a mix and still does. `bonds` are in the order entered.

    A corrected record keeps its traveler's place, so that mending a value does not make another bond the first.
    """
    versions: dict[int, int] = {}
    standing = set()
    for traveler_id, version_id, correction_id in bonds:
        versions.setdefault(traveler_id, version_id)
        if correction_id is None:
            standing.add(traveler_id)
    return next((version_id for traveler_id, version_id in versions.items() if traveler_id in standing), None)
