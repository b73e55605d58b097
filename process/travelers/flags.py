"""The flags that bear on a fleet now. A release that is out of force keeps its flags, and is not under review."""

from django.db.models import F, QuerySet

from process.fleets.models import Fleet
from process.travelers.models import Flag


def flags_in_force(fleet: Fleet) -> QuerySet[Flag]:
    """The flags on those of a fleet's releases that are in force, oldest first."""
    flags = Flag.objects.filter(release__traveler__segment__fleet=fleet, release__traveler__release=F("release"))
    return flags.order_by("pk")


def open_flags(fleet: Fleet) -> QuerySet[Flag]:
    return flags_in_force(fleet).filter(reviewed_at=None)
