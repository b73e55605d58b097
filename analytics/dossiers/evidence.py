"""The coupons, files and ledger events that belong to a segment. None of them is another fleet's."""

from django.db.models import Q, QuerySet

from analytics.dossiers.dossier import Dossier
from process.attachments.models import Attachment
from process.coupons.listings import CouponListing
from process.coupons.models import Coupon
from process.ledger.models import Event
from process.travelers.models import Record


def witness_coupons(dossier: Dossier) -> QuerySet[Coupon]:
    """Of every mix that it names. A mix may be shared, so the fleet is part of the question."""
    return CouponListing().rows().filter(fleet=dossier.segment.fleet, mix__in=dossier.mixes.values()).order_by("key")


def own_files(dossier: Dossier) -> QuerySet[Attachment]:
    subjects = {
        "segment": [dossier.segment.pk],
        "record": [record.id for record in dossier.history.records],
        "nonconformance": [held.id for held in dossier.history.holds],
        "coupon": list(witness_coupons(dossier).values_list("pk", flat=True)),
    }
    return _files(subjects).filter(fleet=dossier.segment.fleet)


def supply_files(dossier: Dossier) -> QuerySet[Attachment]:
    """Certificates, which belong to no fleet, and so are not for a token that is limited to fleets."""
    supplies = {"lot": dossier.lots, "instrument": dossier.instruments, "mix": dossier.mixes}
    return _files({kind: [row.pk for row in rows.values()] for kind, rows in supplies.items()}).filter(fleet=None)  # type: ignore[attr-defined]


def _files(subjects: dict[str, list[int]]) -> QuerySet[Attachment]:
    about = Q(*(Q(subject_type=kind, subject_id__in=ids) for kind, ids in subjects.items()), _connector=Q.OR)
    return Attachment.objects.filter(about).select_related("by").order_by("pk")


def own_events(dossier: Dossier) -> QuerySet[Event]:
    """Those about the segment, its records and its nonconformances."""
    subjects = {
        "segment": [dossier.segment.serial],
        "record": [str(Record(pk=record.id)) for record in dossier.history.records],
        "nonconformance": [f"NC-{held.id}" for held in dossier.history.holds],
    }
    about = Q(*(Q(subject_type=kind, subject__in=names) for kind, names in subjects.items()), _connector=Q.OR)
    # Found by subject first: with the fleet in the same query, SQLite walks all of the fleet's events.
    found = Event.objects.filter(about).values_list("number", "fleet")
    own = [number for number, fleet in found if fleet == dossier.segment.fleet.code and number <= dossier.as_of_event]
    return Event.objects.filter(number__in=own).order_by("number")
