"""What changed between one snapshot and the next."""

from django.db.models import Exists, OuterRef

from analytics.limits.criteria import criteria_of
from analytics.limits.documents import SnapshotCauseDocument
from analytics.limits.models import Snapshot
from analytics.limits.snapshot_inputs import SnapshotInputs
from analytics.methods.strength import METHOD_VERSION
from analytics.verdicts.models import LotVerdict, MixVerdict
from process.coupons.models import Exclusion, Result
from process.fleets.models import Fleet
from process.recipes.models import Recipe
from process.rules.specimens import LOADS
from process.rules.wording import number

NAMED = 3


def find_causes(fleet: Fleet, previous: Snapshot | None, inputs: SnapshotInputs) -> list[SnapshotCauseDocument]:
    """What differs between these inputs and the previous snapshot's. A cause's `text` reads on from its `serial`."""
    if previous:
        before = SnapshotInputs.of(previous)
    else:
        before = SnapshotInputs(last_result=0, last_exclusion=0, settings_version=0, pads=inputs.pads)

    causes = _new_exclusions(fleet, before, inputs) + _new_results(fleet, before, inputs)
    if inputs.settings_version != before.settings_version:
        reason = criteria_of(fleet, inputs.settings_version).reason
        causes.append(_cause(f"settings version {inputs.settings_version}: {reason[:200]}"))
    if inputs.pads != before.pads:
        causes.append(_cause(f"pad count from {before.pads:,} to {inputs.pads:,}"))
    if previous is None:
        return causes or [_cause("fleet created")]
    if previous.method_version != METHOD_VERSION:
        return [*causes, _cause(f"method version {METHOD_VERSION}")]
    causes += _new_decisions(fleet, before, inputs)
    if inputs.last_answer != before.last_answer:
        causes.append(_cause("a doubt answered"))
    if inputs.last_review != before.last_review:
        causes.append(_cause("a process fault reviewed"))
    if inputs.recipe_id != before.recipe_id:
        causes.append(_cause(f"new segments follow {Recipe.objects.get(pk=inputs.recipe_id)}"))
    elif inputs.processes != before.processes:
        causes.append(_cause("the processes in use changed"))
    return causes or [_cause("mixes and lots judged again")]


def _new_decisions(fleet: Fleet, before: SnapshotInputs, after: SnapshotInputs) -> list[SnapshotCauseDocument]:
    """The first few of quality's decisions by name, and a count of the rest."""
    of_lots = LotVerdict.objects.filter(pk__gt=before.last_verdicts.of_lots, pk__lte=after.last_verdicts.of_lots)
    of_mixes = MixVerdict.objects.filter(pk__gt=before.last_verdicts.of_mixes, pk__lte=after.last_verdicts.of_mixes)
    decided = []
    for subject, verdicts in (("lot", of_lots), ("mix", of_mixes)):
        rows = verdicts.filter(fleet=fleet, decision__isnull=False).order_by("pk")
        for code, decision in rows.values_list(f"{subject}__code", "decision"):
            decided.append(_cause(f"{subject} {code}: {decision.replace('_', ' ')}"))
    if len(decided) > NAMED:
        decided[NAMED:] = [_cause(f"{len(decided) - NAMED:,} more decided")]
    return decided


def _cause(text: str, serial: str | None = None) -> SnapshotCauseDocument:
    return {"serial": serial, "text": text}


def _new_exclusions(fleet: Fleet, before: SnapshotInputs, after: SnapshotInputs) -> list[SnapshotCauseDocument]:
    """The first few by name, and a count of the rest."""
    exclusions = Exclusion.objects.filter(fleet=fleet, pk__gt=before.last_exclusion, pk__lte=after.last_exclusion)
    causes = []
    for serial, excluded in exclusions.order_by("pk").values_list("coupon__serial", "excluded")[:NAMED]:
        causes.append(_cause("excluded" if excluded else "reinstated", serial))
    unnamed = exclusions.count() - len(causes)
    if unnamed:
        causes.append(_cause(f"{unnamed:,} more excluded or reinstated"))
    return causes


def _new_results(fleet: Fleet, before: SnapshotInputs, after: SnapshotInputs) -> list[SnapshotCauseDocument]:
    """The weakest few of each load by name, and a count of the rest."""
    results = Result.objects.filter(fleet=fleet, pk__gt=before.last_result, pk__lte=after.last_result)
    has_earlier = Exists(Result.objects.filter(coupon=OuterRef("coupon"), pk__lt=OuterRef("pk")))
    causes = []
    for load in LOADS:
        weakest = results.filter(load=load).annotate(corrects=has_earlier).order_by("strength_mpa", "pk")[:NAMED]
        for serial, strength, corrects in weakest.values_list("coupon__serial", "strength_mpa", "corrects"):
            opening = "now" if corrects else "at"
            causes.append(_cause(f"{opening} {number(strength or 0, 5)} MPa {load}", serial))
    unnamed = results.count() - len(causes)
    if unnamed:
        causes.append(_cause(f"{unnamed:,} more, none weaker"))
    return causes
