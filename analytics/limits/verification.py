"""Checking every snapshot against its hash, and each fleet's newest against a fresh computation."""

import math
from collections.abc import Iterator
from hashlib import sha256

from analytics.limits.computation import compute_limits
from analytics.limits.models import Snapshot
from analytics.limits.snapshot_inputs import SnapshotInputs
from analytics.methods.strength import METHOD_VERSION
from process.fleets.models import Fleet
from process.ledger.verification import Difference

AT_ONCE = 100
# A later release may word these otherwise. The hash vouches for them.
_PROSE = ("sentence", "text", "reason", "note", "title", "warnings", "name")


def verify_snapshots() -> str:
    """Check the snapshots, and say how many. Raises `Difference` at the first that does not hold."""
    hashed = _verify_hashes()
    recomputed = 0
    for fleet in Fleet.objects.select_related("pad_pattern").order_by("key"):
        newest = fleet.snapshots.order_by("-number").first()
        if newest and newest.method_version == METHOD_VERSION:
            _verify_computation(fleet, newest)
            recomputed += 1
    return f"{hashed:,} snapshots match their hashes, and the newest of {recomputed:,} fleets were recomputed"


def _verify_hashes() -> int:
    count = last_id = 0
    while page := list(Snapshot.objects.filter(pk__gt=last_id).order_by("pk")[:AT_ONCE]):
        for snapshot in page:
            if sha256(snapshot.document.encode()).hexdigest() != snapshot.sha256:
                raise Difference(f"The limits of {snapshot} were changed: they do not match their hash.")
        count += len(page)
        last_id = page[-1].pk
    return count


def _verify_computation(fleet: Fleet, snapshot: Snapshot) -> None:
    stored = {name: member for name, member in snapshot.read().items() if name != "snapshot"}
    inputs = SnapshotInputs.of(snapshot)
    fresh = compute_limits(fleet, inputs, inputs.tested(fleet), inputs.verdicts(fleet))
    if difference := next(_differences(stored, fresh, ""), None):
        raise Difference(f"The limits of {snapshot} do not follow from its coupons: {difference}.")


def _differences(stored: object, fresh: object, path: str) -> Iterator[str]:
    """A phrase for each place at which two JSON values differ."""
    if isinstance(stored, dict) and isinstance(fresh, dict):
        for key in stored:
            if key not in _PROSE:
                yield from _differences(stored[key], fresh.get(key), f"{path}.{key}" if path else key)
    elif isinstance(stored, list) and isinstance(fresh, list) and len(stored) == len(fresh):
        for index, stored_item in enumerate(stored):
            yield from _differences(stored_item, fresh[index], f"{path}[{index}]")
    elif not _agree(stored, fresh):
        yield f"{path} is {stored!r:.200}, but comes out as {fresh!r:.200}"


def _agree(stored: object, fresh: object) -> bool:
    if isinstance(stored, float) and isinstance(fresh, float):
        # The last digits of a number may differ between machines.
        return math.isclose(stored, fresh, rel_tol=1e-7, abs_tol=1e-12)
    return stored == fresh
