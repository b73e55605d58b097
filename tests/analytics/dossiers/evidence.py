"""Changing the evidence behind a dossier or a report."""

import json
from hashlib import sha256

from django.db.models import QuerySet

from analytics.verdicts.services import decide_mix
from process.supplies.models import Mix
from process.travelers.models import Release


def decide(shop, mix, decision, reason="Decided", fleet=None, actor=None):
    mix = Mix.objects.get(code=mix)
    decide_mix(fleet=fleet or shop.fleet, mix=mix, decision=decision, reason=reason, actor=actor or shop.quality)


def as_release_1_0_0_left_it(fleet):
    """Take from the fleet's newest snapshot, and from its releases, what release 1.0.0 did not store."""
    snapshot = fleet.snapshots.latest("number")
    document = json.loads(snapshot.document)
    for name in ("verdict", "doubts", "process", "processes"):
        del document[name]
    for load in document["loads"]:
        del load["withheld_mpa"]
    text = json.dumps(document | {"method_version": 1})
    columns = {"method_version": 1, "format": 1, "processes": [], "recipe_id": 0, "last_mix_verdict": 0}
    _overwrite(snapshot, document=text, sha256=sha256(text.encode()).hexdigest(), last_lot_verdict=0, **columns)
    for release in Release.objects.filter(traveler__segment__fleet=fleet):
        evidence = next(rule["evidence"] for rule in release.rules if rule["key"] == "margin")
        del evidence["process"], evidence["doubts"]
        for load in evidence["loads"]:
            del load["withheld_mpa"]
        _overwrite(release, rules=release.rules)


def _overwrite(row, **columns):
    QuerySet(type(row)).filter(pk=row.pk).update(**columns)
