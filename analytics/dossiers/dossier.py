"""A segment's history with the supplies, nonconformances and releases that it names."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import cast

from django.db.models import Max, QuerySet

from analytics.dossiers.documents import AsBuiltNonconformanceDocument, AsBuiltReleaseDocument
from analytics.limits.documents import ReleasedLimitsDocument
from analytics.limits.segment_limits import SegmentStrength, segment_strengths
from analytics.releases.documents import SignedReleaseDocument, release_document, releases_of
from analytics.releases.margin import MARGIN
from process.fleets.models import Fleet, Segment
from process.ledger.jobs import head_number
from process.ledger.transactions import reading
from process.quality.listings import Nonconformances
from process.supplies.models import Instrument, Lot, Mix
from process.travelers.history import History, load_histories, load_history, segments
from process.travelers.progress import Recorded

SEGMENTS_AT_ONCE = 20


@dataclass(frozen=True)
class Dossier:
    """All that is on record of one segment, as it stood at event `as_of_event`.

    The supplies, by code, are all that any record named, whether or not it still counts.
    """

    history: History
    as_of_event: int
    lots: dict[str, Lot]
    mixes: dict[str, Mix]
    instruments: dict[str, Instrument]
    nonconformances: list[AsBuiltNonconformanceDocument]
    releases: list[AsBuiltReleaseDocument]
    strength: SegmentStrength

    @property
    def segment(self) -> Segment:
        return self.history.segment

    @property
    def release(self) -> AsBuiltReleaseDocument | None:
        """The release in force, if any."""
        return next((release for release in self.releases if release["in_force"]), None)

    @property
    def under_review(self) -> bool:
        """Whether the release in force has a flag that nobody has reviewed."""
        release = self.release
        return release is not None and any(flag["reviewed_at"] is None for flag in release["flags"])

    @property
    def simulated(self) -> bool:
        """Whether any of it is simulated: a real segment may have its release or limit from simulated coupons."""
        supplies: list[Lot | Mix | Instrument] = [*self.lots.values(), *self.mixes.values(), *self.instruments.values()]
        return (
            self.segment.fleet.simulated
            or any(supply.simulated for supply in supplies)
            or any(release["limits"] and release["limits"]["simulated_coupons"] for release in self.releases)
            or any(limit["simulated"] for limit in self.strength.limits)
        )


def load_dossier(serial: str, among: QuerySet[Segment] | None = None) -> Dossier:
    """One segment's dossier, read at one moment. `among` narrows the segments that can be found."""
    with reading():
        return _load([load_history(serial, among)])[0]


def segments_so_far(fleet: Fleet) -> QuerySet[Segment]:
    """A fleet's segments, without those added later, so that a long export keeps the count that it announced."""
    last_id = fleet.segments.aggregate(last=Max("pk"))["last"] or 0
    return segments().filter(fleet=fleet, pk__lte=last_id)


def each_dossier(rows: QuerySet[Segment]) -> Iterator[Dossier]:
    """The dossiers of these segments of one fleet, in the order entered and in constant memory.

    No transaction is open while the caller has one.
    """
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
    """The dossiers of some histories of one fleet, in a number of queries that does not grow with them."""
    records = [record for history in histories for record in history.records]
    mix_ids = {record.mix_id for record in records if record.mix_id}
    mixes = {mix.code: mix for mix in Mix.objects.filter(pk__in=mix_ids).select_related("lot", "by")}
    lots = {lot.code: lot for lot in Lot.objects.filter(code__in=_lot_codes(records, mixes))}
    instruments = {each.code: each for each in Instrument.objects.filter(code__in=_instrument_codes(records))}
    nonconformances = _nonconformances_by_serial(histories)
    releases = _releases_by_traveler(histories)
    strengths = segment_strengths(histories[0].segment.fleet, histories)
    as_of_event = head_number()

    dossiers = []
    for history, strength in zip(histories, strengths, strict=True):
        own_mixes = {record.mix: mixes[record.mix] for record in history.records if record.mix}
        dossier = Dossier(
            history=history,
            as_of_event=as_of_event,
            lots={code: lots[code] for code in _lot_codes(history.records, own_mixes)},
            mixes=own_mixes,
            instruments={code: instruments[code] for code in _instrument_codes(history.records)},
            nonconformances=nonconformances[history.segment.serial],
            releases=releases[history.traveler.pk],
            strength=strength,
        )
        dossiers.append(dossier)
    return dossiers


def _lot_codes(records: Sequence[Recorded], mixes: dict[str, Mix]) -> list[str]:
    named = {code for record in records for code in record.lots}
    mixed = {mix.lot.code for mix in mixes.values()}
    return sorted(named | mixed)


def _instrument_codes(records: Sequence[Recorded]) -> list[str]:
    return sorted({code for record in records for code in record.instruments})


def _nonconformances_by_serial(histories: Sequence[History]) -> dict[str, list[AsBuiltNonconformanceDocument]]:
    listing = Nonconformances()
    raised = listing.rows().filter(segment__in=[history.segment.pk for history in histories]).order_by("pk")
    by_serial = defaultdict(list)
    for row in listing.values(raised):
        by_serial[row["segment"]].append(cast(AsBuiltNonconformanceDocument, row))
    return by_serial


def _releases_by_traveler(histories: Sequence[History]) -> dict[int, list[AsBuiltReleaseDocument]]:
    history_by_traveler = {history.traveler.pk: history for history in histories}
    by_traveler = defaultdict(list)
    for release in releases_of(list(history_by_traveler)):
        in_force = history_by_traveler[release.traveler_id].release_id
        by_traveler[release.traveler_id].append(_with_limits(release_document(release, in_force)))
    return by_traveler


def _with_limits(release: SignedReleaseDocument) -> AsBuiltReleaseDocument:
    """A release with the limits that it stood on, which are the stored evidence of its margin rule."""
    evidence = next((rule["evidence"] for rule in release["rules"] if rule["key"] == MARGIN), None)
    return {**release, "limits": cast(ReleasedLimitsDocument | None, evidence)}
