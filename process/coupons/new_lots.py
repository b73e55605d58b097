"""Adhesive lots that have bonded no pad. A coupon of one is likely meant for lot acceptance, so forms suggest that.

It is only a suggestion, because witnesses are often registered just before a lot's first bond.
"""

from django.db.models import Exists, OuterRef, QuerySet

from process.supplies.models import Lot, LotMaterial, Mix
from process.travelers.models import Record


def mixes_of_new_lots() -> QuerySet[Mix]:
    """The mixes whose lot has bonded no pad."""
    bonds = Record.objects.filter(mix__lot=OuterRef("pk"), correction=None).exclude(pads={})
    return Mix.objects.filter(lot__in=Lot.objects.filter(~Exists(bonds), material=LotMaterial.ADHESIVE))
