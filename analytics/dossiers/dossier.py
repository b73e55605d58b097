"""A segment's history with the supplies, nonconformances and releases that it names."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from django.db.models import Max, Q, QuerySet

from analytics.releases.documents import SignedReleaseDocument, release_document, releases_of
from analytics.releases.margin import MARGIN
from process.fleets.models import Fleet, Segment
from process.ledger.jobs import head_number
from process.ledger.transactions import reading
from process.quality.listings import Nonconformances
from process.supplies.models import Instrument, Lot, Mix
from process.travelers.history import History, load_histories, load_history, segments

SEGMENTS_AT_ONCE = 20


@dataclass(frozen=True)
class Dossier:
    """As it stood at event `as_of_event`. The supplies, by code, are all that any record named."""

    history: History
    as_of_event: int
    lots: dict[str, Lot]
    mixes: dict[str, Mix]
    instruments: dict[str, Instrument]
    nonconformances: list[dict[str, Any]]
    releases: list[dict[str, Any]]

    @property
    def segment(self) -> Segment:
        return self.history.segment

    @property
    def release(self) -> dict[str, Any] | None:
        return next((release for release in self.releases if release["in_force"]), None)

    @property
    def under_review(self) -> bool:
        return any(flag["reviewed_at"] is None for flag in self.release["flags"]) if self.release else False

    @property
    def simulated(self) -> bool:
        """Whether any of it is: a real segment may have been released on simulated coupons."""
        supplies: list[Any] = [*self.lots.values(), *self.mixes.values(), *self.instruments.values()]
        return (
            self.segment.fleet.simulated
            or any(supply.simulated for supply in supplies)
            or any(release["limits"] and release["limits"]["simulated_coupons"] for release in self.releases)
        )


def load_dossier(serial: str, among: QuerySet[Segment] | None = None) -> Dossier:
    with reading():
        return _load([load_history(serial, among)])[0]


def segments_so_far(fleet: Fleet) -> QuerySet[Segment]:
    """Leaves out those that are added later, so that a long export keeps the count and columns that it announced."""
    return segments().filter(fleet=fleet, pk__lte=fleet.segments.aggregate(last=Max("pk"))["last"] or 0)


def each_dossier(rows: QuerySet[Segment]) -> Iterator[Dossier]:
    """In the order entered and in constant memory. No transaction is open while the caller has one."""
    last = 0
    while True:
        with reading():
            found = list(rows.filter(pk__gt=last).order_by("pk")[:SEGMENTS_AT_ONCE])
            if not found:
                return
            dossiers = _load(load_histories(found))
        last = found[-1].pk
        yield from dossiers


def _load(histories: Sequence[History]) -> list[Dossier]:
    records = [record for history in histories for record in history.records]
    used = Mix.objects.filter(pk__in={record.mix_id for record in records if record.mix_id})
    mixes = {mix.code: mix for mix in used.select_related("lot", "by")}
    named = Q(code__in={code for record in records for code in record.lots})
    lots = {lot.code: lot for lot in Lot.objects.filter(named | Q(pk__in={mix.lot_id for mix in mixes.values()}))}
    gauges = Instrument.objects.filter(code__in={code for record in records for code in record.instruments})
    instruments = {instrument.code: instrument for instrument in gauges}

    listing, nonconformances, releases = Nonconformances(), defaultdict(list), defaultdict(list)
    raised = listing.rows().filter(segment__in=[history.segment.pk for history in histories]).order_by("pk")
    for row in listing.values(raised):
        nonconformances[row["segment"]].append(row)
    for release in releases_of([history.traveler.pk for history in histories]):
        releases[release.traveler_id].append(release)

    as_of_event, dossiers = head_number(), []
    for history in histories:
        own_mixes = {record.mix: mixes[record.mix] for record in history.records if record.mix}
        own_lots = {code for record in history.records for code in record.lots}
        own_lots |= {mix.lot.code for mix in own_mixes.values()}
        own_instruments = {code for record in history.records for code in record.instruments}
        dossiers.append(
            Dossier(
                history,
                as_of_event,
                {code: lots[code] for code in sorted(own_lots)},
                own_mixes,
                {code: instruments[code] for code in sorted(own_instruments)},
                nonconformances[history.segment.serial],
                [_with_limits(release_document(each, history.release_id)) for each in releases[history.traveler.pk]],
            )
        )
    return dossiers


def _with_limits(release: SignedReleaseDocument) -> dict[str, Any]:
    margin = next((rule["evidence"] for rule in release["rules"] if rule["key"] == MARGIN), None)
    return {**release, "limits": margin}
