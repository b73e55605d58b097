"""The demo's story: one adhesive lot is weak, all its mixes fail, and quality is part of the way through deciding."""

from analytics.limits.current import current_limits
from analytics.limits.models import DoubtCode
from analytics.limits.services import answer_doubt
from analytics.verdicts.services import decide_mix
from bondtrack.demo.people import person
from process.fleets.models import Fleet
from process.ledger.jobs import run_all
from process.quality.models import Nonconformance
from process.quality.services import give_disposition
from process.supplies.models import Mix

CODE = "SIM-2216-3"
STRENGTH_FACTOR = 0.78
# By segment. Each has one mix. That of TMT-029 is left to decide, and so is the lot.
USED_AS_IS = ("TMT-021", "TMT-024")
REJECTED = ("TMT-020", "TMT-022", "TMT-023", "TMT-025", "TMT-026", "TMT-027", "TMT-028")
REWORKED = "TMT-020"

WHY_REJECTED = "Its witnesses are a fifth weaker than the standard. Bond these pads again, from a sound lot."
WHY_USED_AS_IS = (
    "Its witnesses broke cohesively, at over three times the required stress. "
    "Taking the pads off would put the glass at more risk."
)
WHY_THE_FIT_FAILS = (
    f"The weak mixes of lot {CODE} that still count make a second, lower group. "
    "They widen the fitted scatter, and every coupon is well above the limit."
)


def decide_all_but_one_mix(fleet: Fleet) -> None:
    """Act as quality on the lot's failed mixes, and answer the doubts about the fit that they raise."""
    quality = person("quality")
    for serials, decision, reason in ((REJECTED, "reject", WHY_REJECTED), (USED_AS_IS, "use_as_is", WHY_USED_AS_IS)):
        for serial in serials:
            mix = Mix.objects.get(code=f"M-{serial}-1")
            decide_mix(fleet=fleet, mix=mix, decision=decision, reason=reason, actor=quality)
    held = Nonconformance.objects.get(segment__serial=REWORKED)
    reason = "Take every pad off, and bond it again from a sound lot"
    give_disposition(nonconformance=held, decision="rework", step="clean", reason=reason, actor=quality)
    run_all()

    for doubt in current_limits(fleet)["doubts"]:
        if doubt["code"] == DoubtCode.FIT:
            answer_doubt(fleet=fleet, doubt_id=doubt["id"], reason=WHY_THE_FIT_FAILS, actor=quality)
            run_all()
