"""Whether a fleet's settings or pad count are looser than those it last stood on, and who made them so."""

from collections.abc import Mapping
from datetime import datetime
from typing import NamedTuple

import orjson
from django.db.models import Exists, OuterRef

from analytics.limits.criteria import criteria_of
from analytics.limits.models import Criteria, DoubtAnswer, DoubtCode
from process.fleets.models import Fleet
from process.ledger.models import Event
from process.travelers.models import Flag, Release

# The cause of the flag on a release that was made while a loosening was not answered.
RELEASED_UNDER_LOOSENING = f"doubt {DoubtCode.LOOSENED}"
# Two margins that differ by less were computed from the same figures.
_SAME = 1e-9


class Baseline(NamedTuple):
    """The settings and pad count that a fleet last released under with no doubt about them, or last answered for."""

    settings_version: int
    pads: int


def find_baseline(fleet: Fleet) -> Baseline | None:
    """A fleet's baseline. It has none until its first release."""
    dated = [each for each in (_last_released_under(fleet), _last_answered_for(fleet)) if each]
    return max(dated)[1] if dated else None


def _last_released_under(fleet: Fleet) -> tuple[datetime, Baseline] | None:
    under_doubt = Flag.objects.filter(release=OuterRef("pk"), cause=RELEASED_UNDER_LOOSENING)
    releases = Release.objects.filter(~Exists(under_doubt), traveler__segment__fleet=fleet)
    for pk in releases.order_by("-pk").values_list("pk", flat=True):
        release = Release.objects.get(pk=pk)
        limits = next((rule["evidence"] for rule in release.rules if rule["key"] == "margin"), None)
        # Stale limits were waived unseen.
        if limits and not limits["stale"]:
            return release.released_at, Baseline(limits["settings"]["version"], limits["pads"])
    return None


def _last_answered_for(fleet: Fleet) -> tuple[datetime, Baseline] | None:
    answer = DoubtAnswer.objects.filter(fleet=fleet, code=DoubtCode.LOOSENED).order_by("-pk").first()
    if answer is None:
        return None
    return answer.entered_at, Baseline(answer.covers["settings_version"], answer.covers["pads"])


def loosened_margins(before: Mapping[str, float | None], now: Mapping[str, float | None]) -> list[str]:
    """The names of the margins that a change raised or removed.

    Each mapping has the margins that its settings ask for, from the same coupons, with None for a missing limit.
    """
    return [name for name, was in before.items() if name not in now or _is_raised(was, now[name])]


def _is_raised(was: float | None, margin: float | None) -> bool:
    if margin is None:
        return False
    return was is None or margin > was + _SAME * (1 + abs(was))


def changed_settings(before: Criteria, now: Criteria) -> list[str]:
    """The names of the settings that differ between two versions."""
    return [name for name, value in now.values.items() if value != before.values[name]]


def versions_since_baseline(fleet: Fleet) -> list[Criteria]:
    """The versions of a fleet's settings that are newer than its baseline, oldest first."""
    baseline = find_baseline(fleet)
    if baseline is None:
        return []
    return list(fleet.criteria.filter(version__gt=baseline.settings_version).select_related("by").order_by("version"))


def looseners(fleet: Fleet, settings_version: int, pads: int) -> set[str]:
    """The usernames of all who, since the baseline, changed a setting or the pad count that now differs from it."""
    baseline = find_baseline(fleet)
    if baseline is None:
        return set()
    previous = criteria_of(fleet, baseline.settings_version)
    differing = set(changed_settings(previous, criteria_of(fleet, settings_version)))
    people = set()
    for version in versions_since_baseline(fleet):
        if differing.intersection(changed_settings(previous, version)):
            people.add(version.by.username)
        previous = version
    if pads != baseline.pads:
        people |= _changers_of_pad_count(fleet, baseline.pads)
    return people


def _changers_of_pad_count(fleet: Fleet, baseline_pads: int) -> set[str]:
    """All who changed the count of installed segments since it last gave this many pads."""
    people = set()
    events = Event.objects.filter(kind="fleet.changed", fleet=fleet.code).order_by("-number")
    for actor, content in events.values_list("actor", "content"):
        if change := orjson.loads(content)["data"].get("installed_segments"):
            people.add(actor)
            if change["from"] * fleet.pad_pattern.pad_count == baseline_pads:
                break
    return people
