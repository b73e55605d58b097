"""A trace: the records and coupons that one lot, mix, instrument or person had a part in.

Where there is doubt it takes in more, because a pad left out of a recall costs more than one looked at twice.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import orjson
from django.db.models import Case, Q, QuerySet, TextField, When
from django.db.models.functions import Cast

from analytics.tracing.models import TraceKind
from process.coupons.models import Coupon, Result
from process.fleets.models import Fleet
from process.ledger.coded import Coded, find
from process.people.models import User
from process.rules.errors import Invalid
from process.rules.inputs import clean_text
from process.rules.specimens import NEVER_COUNTED
from process.supplies.models import Instrument, Lot, Mix
from process.travelers.models import Record, Usage
from process.travelers.states import TravelerStatus
from process.web.listing import time_bound

_SUBJECT_MODELS: dict[str, type[Coded]] = {
    TraceKind.LOT: Lot,
    TraceKind.MIX: Mix,
    TraceKind.INSTRUMENT: Instrument,
    TraceKind.PERSON: User,
}
PARAMETERS = ("kind", "code", "since", "until", "fleet")
# Most records cover the same pads, so their JSON is read as text and parsed once.
_PADS_TEXT = Cast("pads", TextField())


@lru_cache(maxsize=256)
def _names(pads: str) -> frozenset[str]:
    return frozenset(orjson.loads(pads))


class ReachedSegments(NamedTuple):
    """The segments that a trace reaches, as the ids of their travelers. `pads` names the touched ones of each."""

    pads: dict[int, frozenset[str]]
    released: set[int]
    scrapped: set[int]


@dataclass(frozen=True)
class Trace:
    """The question of what one subject touched, within a range of time and some fleets.

    `until` is the first moment outside the range. `fleets` is None for all of them.
    """

    kind: str
    subject: Any
    since: datetime | None = None
    until: datetime | None = None
    fleets: tuple[int, ...] | None = None

    def __str__(self) -> str:
        return f"{self.kind} {self.subject}"

    def _during(self, *paths: str) -> Q:
        """Whether any of these times is in the range."""
        bounds = {test: at for test, at in (("gte", self.since), ("lt", self.until)) if at}
        during = Q()
        for path in paths:
            during |= Q(**{f"{path}__{test}": at for test, at in bounds.items()})
        return during

    def _mixes(self) -> QuerySet[Mix]:
        """The subject itself if it is a mix, or the mixes made from it or by it."""
        if self.kind == TraceKind.MIX:
            return Mix.objects.filter(pk=self.subject.pk)
        if self.kind == TraceKind.LOT:
            return Mix.objects.filter(lot=self.subject)
        if self.kind == TraceKind.PERSON:
            return Mix.objects.filter(by=self.subject)
        return Mix.objects.none()

    @cached_property
    def _corrected_by_subject(self) -> list[int]:
        """A person's corrections, and those made on top of them, which carry their values on."""
        found: set[int] = set()
        corrections = Record.objects.filter(corrects__gt=0).values_list("pk", "corrects", "by")
        for pk, corrects, by in sorted(corrections):
            if by == self.subject.pk or corrects in found:
                found.add(pk)
        return list(found)

    def records(self, travelers: list[int] | None = None) -> QuerySet[Record]:
        """The records that the subject had a part in, whether or not their work still counts.

        A corrected record gives way to its correction.
        """
        # Narrowed inside each part. Beside the list of ids, SQLite may try every id on every traveler.
        among = {"traveler__in": travelers, "traveler__segment__fleet__in": self.fleets}
        among = {path: ids for path, ids in among.items() if ids is not None}
        ways = self._during("performed_at", "mix__mixed_at") & Q(mix__in=self._mixes())
        if self.kind == TraceKind.PERSON:
            ways |= self._during("performed_at") & Q(performed_by=self.subject)
            ways |= self._during("performed_at", "entered_at") & Q(pk__in=self._corrected_by_subject)
        rows = Record.objects.filter(ways, **among)
        if self.kind in (TraceKind.LOT, TraceKind.INSTRUMENT):
            # As a list of ids. Given a join, SQLite would go through the subject's uses in every fleet.
            narrowed = {"record__in": Record.objects.filter(**among).values("pk")} if among else {}
            paths = {self.kind: self.subject, **narrowed}
            uses: Any = Usage.objects.filter(self._during("record__performed_at"), **paths).values("record")
            # A union, because each part has its own index and PostgreSQL would use none for an OR.
            rows = Record.objects.filter(pk__in=uses.union(rows.values("pk"), all=True))
        return rows.filter(correction=None).exclude(pads={})

    @cached_property
    def segments(self) -> ReachedSegments:
        found = ReachedSegments({}, set(), set())
        rows = self.records().values_list("traveler", _PADS_TEXT, "traveler__status", "traveler__release")
        for traveler, text, status, release in rows:
            names = _names(text)
            known = found.pads.setdefault(traveler, names)
            if known is not names:
                found.pads[traveler] = known | names
            if release:
                found.released.add(traveler)
            if status == TravelerStatus.SCRAPPED:
                found.scrapped.add(traveler)
        return found

    @cached_property
    def _mixes_under_pads(self) -> list[int]:
        """The ids of the mixes that the touched pads were bonded from, in any attempt.

        To an adhesive these would add only other mixes, which say nothing of it.
        """
        if self.kind == TraceKind.MIX or (self.kind == TraceKind.LOT and self.subject.material == "adhesive"):
            return []
        bonds = Record.objects.filter(traveler__in=self.records().values("traveler"), correction=None)
        rows = bonds.filter(mix__isnull=False).values_list("traveler", "mix", _PADS_TEXT)
        touched = self.segments.pads
        return list({mix for traveler, mix, text in rows if not _names(text).isdisjoint(touched.get(traveler, ()))})

    @property
    def _own_coupons(self) -> list[Any]:
        """Queries for the ids of those of the subject's mixes, and those that a person registered or gave a result."""
        mixes = self._mixes().filter(self._during("mixed_at", "records__performed_at"))
        ids: list[Any] = [Coupon.objects.filter(mix__in=mixes).values("pk")]
        if self.kind == TraceKind.PERSON:
            times = self._during("entered_at", "tested_at")
            ids.append(Coupon.objects.filter(times, by=self.subject).values("pk"))
            ids.append(Result.objects.filter(times, by=self.subject).values("coupon"))
        return ids

    def coupons(self, among: QuerySet[Coupon]) -> QuerySet[Any]:
        """The subject's coupons and, marked `witness`, the others of the mixes under the touched pads."""
        own = self._own_coupons
        witnesses = (
            Coupon.objects.filter(mix__in=self._mixes_under_pads).exclude(purpose__in=NEVER_COUNTED).values("pk")
        )
        rows = among.filter(pk__in=witnesses.union(*own, all=True))
        rows = rows.annotate(witness=Case(When(pk__in=own[0].union(*own[1:], all=True), then=False), default=True))
        return rows if self.fleets is None else rows.filter(fleet__in=self.fleets)


def find_trace(asked: Mapping[str, Any], visible: QuerySet[Fleet] | None = None) -> Trace:
    """The trace that `PARAMETERS` ask for. `visible` holds the fleets of a token that is limited to some."""
    given = {name: clean_text(asked.get(name) or "", name, limit=200) for name in PARAMETERS}
    if given["kind"] not in TraceKind.values:
        raise Invalid(f"Give one of {', '.join(TraceKind.values)}.", field="kind")
    subject = find(_SUBJECT_MODELS[given["kind"]], clean_text(given["code"], "code", required=True), field="code")
    since = time_bound(given["since"], "since") if given["since"] else None
    until = time_bound(given["until"], "until") if given["until"] else None
    if since and until and since >= until:
        raise Invalid("The range ends before it starts.", field="until")
    fleets = None if visible is None else tuple(visible.values_list("pk", flat=True))
    if given["fleet"]:
        fleets = (find(Fleet.objects.all() if visible is None else visible, given["fleet"], field="fleet").pk,)
    return Trace(given["kind"], subject, since, until, fleets)
