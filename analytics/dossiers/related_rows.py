"""The coupons, files and ledger events that belong to a segment. None of them is another fleet's."""

from django.db.models import Q, QuerySet

from analytics.dossiers.dossier import Dossier
from process.attachments.models import Attachment
from process.coupons.listings import CouponListing
from process.coupons.models import Coupon
from process.ledger.models import Event
from process.travelers.models import Record


def own_coupons(dossier: Dossier) -> QuerySet[Coupon]:
    """The witnesses of every mix that a segment names. A mix may be shared, so only its own fleet's are taken."""
    return CouponListing().rows().filter(fleet=dossier.segment.fleet, mix__in=dossier.mixes.values()).order_by("key")


def own_files(dossier: Dossier) -> QuerySet[Attachment]:
    """The files attached to a segment, and to its records, nonconformances and witnesses."""
    subjects = {
        "segment": [dossier.segment.pk],
        "record": [record.id for record in dossier.history.records],
        "nonconformance": [held.id for held in dossier.history.holds],
        "coupon": list(own_coupons(dossier).values_list("pk", flat=True)),
    }
    return _files(subjects).filter(fleet=dossier.segment.fleet)


def supply_files(dossier: Dossier) -> QuerySet[Attachment]:
    """The certificates of a segment's supplies. They belong to no fleet, so are not for a token limited to fleets."""
    subjects = {
        "lot": [lot.pk for lot in dossier.lots.values()],
        "instrument": [instrument.pk for instrument in dossier.instruments.values()],
        "mix": [mix.pk for mix in dossier.mixes.values()],
    }
    return _files(subjects).filter(fleet=None)


def _files(subjects: dict[str, list[int]]) -> QuerySet[Attachment]:
    about = Q()
    for kind, ids in subjects.items():
        about |= Q(subject_type=kind, subject_id__in=ids)
    return Attachment.objects.filter(about).select_related("by").order_by("pk")


def own_events(dossier: Dossier) -> QuerySet[Event]:
    """The events about a segment, its records and its nonconformances, up to the dossier's own moment."""
    subjects = {
        "segment": [dossier.segment.serial],
        "record": [str(Record(pk=record.id)) for record in dossier.history.records],
        "nonconformance": [f"NC-{held.id}" for held in dossier.history.holds],
    }
    about = Q()
    for kind, names in subjects.items():
        about |= Q(subject_type=kind, subject__in=names)
    # Found by subject first: with the fleet in the same query, SQLite walks all of the fleet's events.
    found = Event.objects.filter(about).values_list("number", "fleet")
    own = [number for number, fleet in found if fleet == dossier.segment.fleet.code and number <= dossier.as_of_event]
    return Event.objects.filter(number__in=own).order_by("number")
