"""The release check that each mix under a segment's pads has a coupon that counts."""

from collections.abc import Sequence
from typing import Any

from analytics.releases.rules import Rule
from process.coupons.models import CouponStatus
from process.fleets.models import Fleet
from process.rules.wording import listed
from process.supplies.models import Mix

WITNESS = "witness"
_LABEL = "A tested witness coupon for each mix"
_STATED = ("serial", "load", "geometry", "strength_mpa", "failure_mode", "simulated")


def witness_rules(fleet: Fleet, mixes: Sequence[frozenset[int]]) -> list[Rule]:
    """Only the fleet's own coupons count: another fleet's are in neither its limits nor its readers' sight."""
    used = frozenset[int]().union(*mixes)
    codes = dict(Mix.objects.filter(pk__in=used).values_list("pk", "code"))
    witnesses: dict[int, list[dict[str, Any]]] = {mix: [] for mix in used}
    for mix, *values in (
        fleet.coupons.filter(mix__in=used, status=CouponStatus.TESTED).order_by("key").values_list("mix", *_STATED)
    ):
        witnesses[mix].append(dict(zip(_STATED, values, strict=True)))
    return [_verdict({codes[mix]: witnesses[mix] for mix in sorted(own)}) for own in mixes]


def _verdict(witnesses: dict[str, list[dict[str, Any]]]) -> Rule:
    evidence = {"mixes": [{"mix": code, "coupons": coupons} for code, coupons in witnesses.items()]}
    if lacking := [code for code, coupons in witnesses.items() if not coupons]:
        which = f"Mix {lacking[0]} has" if len(lacking) == 1 else f"Mixes {listed(lacking)} have"
        return Rule(
            WITNESS, _LABEL, False, f"{which} no coupon in this fleet that is tested and not excluded.", True, evidence
        )
    message = f"Each mix has a tested coupon: {listed(witnesses)}." if witnesses else "No mix is on record."
    return Rule(WITNESS, _LABEL, True, message, True, evidence)
