"""Finding the doubts about a fleet's limits, and which of them quality has answered.

A doubt has a topic, such as the fit of one population, and names its evidence. An answer covers that evidence alone,
so new evidence on the same topic opens a new doubt, with a new id.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Sequence
from hashlib import sha256
from typing import Any, NamedTuple

from analytics.limits import doubt_wording as words
from analytics.limits.documents import DoubtAnswerDocument, DoubtDocument
from analytics.limits.loosening import Baseline
from analytics.limits.models import CouponFlag, Criteria, DoubtAnswer, DoubtCode, FlagReview
from analytics.limits.snapshot_inputs import SnapshotInputs
from analytics.methods.strength import Analysis
from analytics.methods.strength.populations import Population
from analytics.verdicts.counting import TestedCoupon
from analytics.verdicts.models import LotStatus, MixStatus
from analytics.verdicts.stored import FleetVerdicts
from process.fleets.models import Fleet
from process.supplies.models import Lot, Mix

# An answer about the fit stands until the limit falls below this share of what it was.
FIT_ANSWER_STANDS_TO = 0.9


class Loosening(NamedTuple):
    """A change that raised or removed a margin. It `hides_a_shortfall` if that margin would now be short without it."""

    before: Criteria
    now: Criteria
    baseline: Baseline
    current: Baseline
    hides_a_shortfall: bool


def _digest(*parts: object) -> str:
    return sha256(repr(parts).encode()).hexdigest()[:12]


def _topic(code: DoubtCode, *about: object) -> str:
    return f"{code} {_digest(*about)}"


class DoubtSearch:
    """The doubts of one snapshot, given the answers and reviews that its inputs name."""

    def __init__(self, fleet: Fleet, inputs: SnapshotInputs) -> None:
        self.inputs = inputs
        self.answers: dict[str, list[DoubtAnswer]] = defaultdict(list)
        self.explained_results: set[int] = set()
        answers = DoubtAnswer.objects.filter(fleet=fleet, pk__lte=inputs.last_answer)
        for answer in answers.select_related("by").order_by("pk"):
            self.answers[answer.topic].append(answer)
            if answer.code == DoubtCode.REFUTED:
                self.explained_results.update(answer.covers["results"])
        reviews = FlagReview.objects.filter(result__fleet=fleet, pk__lte=inputs.last_review)
        self.reviewed_results = set(reviews.filter(kind=CouponFlag.PROCESS_FAULT).values_list("result", flat=True))

    def explained(self, coupons: Sequence[TestedCoupon]) -> set[str]:
        """The serials of those coupons that refuted a limit, and whose cause quality has stated."""
        return {each.coupon.serial for each in coupons if each.result_id in self.explained_results}

    def about_process(
        self, process: str, analysis: Analysis, coupons: Sequence[TestedCoupon]
    ) -> Iterator[DoubtDocument]:
        """The doubts that one process's coupons raise about its limits."""
        by_serial = {each.coupon.serial: each for each in coupons}

        def named(serials: Collection[str]) -> list[TestedCoupon]:
            return [by_serial[serial] for serial in serials]

        for population in analysis.populations:
            place = process, population.load, population.geometry
            refuted = words.refuted(population)
            yield from self._about_coupons(DoubtCode.REFUTED, place, named(population.refuted_by), refuted)
            run_outs = words.run_outs(population)
            yield from self._about_coupons(DoubtCode.RUN_OUTS, place, named(population.removing_run_outs), run_outs)
            yield from self._about_fit(process, population)

        for load in (load for load in analysis.loads if load.limit_mpa):
            serials = [serial for each in load.cautions if each.code == "below_limit" for serial in each.serials]
            weak = [each for each in named(serials) if each.result_id not in self.explained_results]
            yield from self._about_coupons(DoubtCode.BELOW_LIMIT, (process, load.load), weak, words.below_limit(load))

        faults = named([serial for population in analysis.populations for serial in population.process_faults])
        if unreviewed := [each for each in faults if each.result_id not in self.reviewed_results]:
            code = DoubtCode.PROCESS_FAULT
            yield self._open(code, _topic(code, process), words.process_faults(unreviewed), process, unreviewed)

    def _about_coupons(
        self,
        code: DoubtCode,
        place: tuple[str, ...],
        coupons: Sequence[TestedCoupon],
        describe: Callable[[Sequence[TestedCoupon]], str],
    ) -> Iterator[DoubtDocument]:
        """One open doubt for the coupons that no answer covers, and a closed one for each answer that covers any."""
        topic, process = _topic(code, *place), place[0]
        unanswered = {each.result_id: each for each in coupons}
        for answer in self.answers[topic]:
            if covered := [unanswered.pop(result) for result in answer.covers["results"] if result in unanswered]:
                yield _answered(answer, process, covered)
        if waiting := list(unanswered.values()):
            covers = {"results": sorted(unanswered)}
            doubt = self._open(code, topic, describe(waiting), process, waiting, covers)
            # A withheld limit flags them as a lost margin.
            yield {**doubt, "flags_earlier_releases": code != DoubtCode.REFUTED}

    def _about_fit(self, process: str, population: Population) -> Iterator[DoubtDocument]:
        limit_mpa = population.governing.limit_mpa
        if not (population.failed_fit and limit_mpa):
            return
        topic = _topic(DoubtCode.FIT, process, population.load, population.geometry, population.failed_fit)
        answer = self.answers[topic][-1] if self.answers[topic] else None
        if answer and limit_mpa > FIT_ANSWER_STANDS_TO * answer.covers["limit_mpa"]:
            yield _answered(answer, process)
            return
        text = words.fit(population, answered_at_mpa=answer.covers["limit_mpa"] if answer else None)
        # The limit moves with each coupon, and the doubt stays the same one.
        yield {**self._open(DoubtCode.FIT, topic, text, process), "covers": {"limit_mpa": limit_mpa}}

    def about_verdicts(self, verdicts: FleetVerdicts) -> Iterator[DoubtDocument]:
        """A doubt for each lot and each mix that has failed, and that quality has not decided."""
        lots = {pk: verdict for pk, verdict in verdicts.lots.items() if verdict.verdict == LotStatus.FAILED}
        for pk, lot in Lot.objects.filter(pk__in=list(lots)).order_by("pk").values_list("pk", "code"):
            code = DoubtCode.LOT_FAILED
            doubt = self._open(code, f"{code} {lot}", words.failed_lot(lot, lots[pk]), None)
            yield {**doubt, "lot": lot, "flags_earlier_releases": True}
        mixes = {pk: verdict for pk, verdict in verdicts.mixes.items() if verdict.verdict == MixStatus.FAILED}
        for pk, mix in Mix.objects.filter(pk__in=list(mixes)).order_by("pk").values_list("pk", "code"):
            code = DoubtCode.MIX_FAILED
            doubt = self._open(code, f"{code} {mix}", words.failed_mix(mix, mixes[pk]), mixes[pk].process)
            yield {**doubt, "mix": mix, "mixes": [mix]}

    def about_settings(self, loosening: Loosening | None) -> Iterator[DoubtDocument]:
        """The doubt that a loosening raises, or else the answer for the settings as they stand."""
        topic = DoubtCode.LOOSENED.value
        covers = Baseline(self.inputs.settings_version, self.inputs.pads)._asdict()
        if loosening:
            text = words.loosened(loosening.before, loosening.now, loosening.baseline.pads, loosening.current.pads)
            doubt = self._open(DoubtCode.LOOSENED, topic, text, None, covers=covers)
            yield {**doubt, "flags_earlier_releases": loosening.hides_a_shortfall}
        elif self.answers[topic] and self.answers[topic][-1].covers == covers:
            yield _answered(self.answers[topic][-1], None)

    def _open(
        self,
        code: DoubtCode,
        topic: str,
        text: str,
        process: str | None,
        coupons: Sequence[TestedCoupon] = (),
        covers: dict[str, Any] | None = None,
    ) -> DoubtDocument:
        if process and len(self.inputs.processes) > 1:
            text = f"Process {process}: {text}"
        doubt_id = f"{code}-{_digest(topic, covers, len(self.answers[topic]))}"
        return _document(doubt_id, code, topic, text, process, coupons, covers or {})


def _answered(answer: DoubtAnswer, process: str | None, coupons: Sequence[TestedCoupon] = ()) -> DoubtDocument:
    doubt = _document(answer.doubt, DoubtCode(answer.code), answer.topic, answer.text, process, coupons, answer.covers)
    given: DoubtAnswerDocument = {
        "reason": answer.reason,
        "by": answer.by.username,
        "entered_at": answer.entered_at.isoformat(),
    }
    return {**doubt, "open": False, "answer": given}


def _document(
    doubt_id: str,
    code: DoubtCode,
    topic: str,
    text: str,
    process: str | None,
    coupons: Sequence[TestedCoupon],
    covers: dict[str, Any],
) -> DoubtDocument:
    return {
        "id": doubt_id,
        "code": code,
        "text": text,
        "open": True,
        "topic": topic,
        "process": process,
        "mix": None,
        "lot": None,
        "serials": [each.coupon.serial for each in coupons],
        "mixes": sorted({each.coupon.mix for each in coupons if each.coupon.mix}),
        "flags_earlier_releases": False,
        "covers": covers,
        "answer": None,
    }
