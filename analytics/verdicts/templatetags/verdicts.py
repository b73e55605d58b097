"""What the pages of supplies and nonconformances show of verdicts."""

from django import template

from analytics.verdicts.models import LotStatus, LotVerdict, MixVerdict, RejectionHold
from analytics.verdicts.stored import newest
from process.quality.models import Nonconformance
from process.supplies.models import Lot, Mix

register = template.Library()


@register.filter
def mix_verdicts(mix: Mix) -> list[MixVerdict]:
    """The verdict in force in each fleet that has judged a mix."""
    return list(newest(MixVerdict.objects.filter(mix=mix), "mix").select_related("fleet").order_by("fleet__key"))


@register.filter
def lot_verdicts(lot: Lot) -> list[LotVerdict]:
    """The verdict in force in each fleet that has judged a lot."""
    return list(newest(LotVerdict.objects.filter(lot=lot), "lot").select_related("fleet").order_by("fleet__key"))


@register.simple_tag
def failed_lots() -> list[str]:
    """The keys of the lots that have failed in some fleet, and that quality has not decided there."""
    failed = newest(LotVerdict.objects.all(), "lot").filter(verdict=LotStatus.FAILED)
    return list(failed.values_list("lot__key", flat=True).distinct())


@register.filter
def rejected_mix(nonconformance: Nonconformance) -> Mix | None:
    """The mix whose rejection raised this nonconformance, if one did."""
    hold = RejectionHold.objects.filter(nonconformance=nonconformance).select_related("mix").first()
    return hold.mix if hold else None
