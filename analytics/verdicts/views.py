"""The pages that show a fleet's verdicts on mixes and lots, and those on which quality decides them."""

from typing import Any

from django import forms
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import render
from django.urls import reverse

from analytics.verdicts.listings import LotVerdicts, MixVerdicts, find_fleet_mix, mixes_of
from analytics.verdicts.models import LotDecision, LotStatus, LotVerdict, MixDecision, MixVerdict
from analytics.verdicts.reach import Reach
from analytics.verdicts.services import decide_lot, decide_mix, open_lot_decisions, open_mix_decisions
from analytics.verdicts.stored import failures_elsewhere
from process.fleets.models import Fleet
from process.fleets.views import find_fleet
from process.ledger.coded import find
from process.rules.errors import Invalid
from process.rules.roles import May
from process.supplies.models import Lot, LotMaterial, Mix
from process.web.forms import ActionPage, NoteField
from process.web.lists import ListPage
from process.web.shapes import Context, FormValues

HISTORY_SHOWN = 30
MIXES_SHOWN = 50
DECISION_LABELS = {
    MixDecision.USE_AS_IS.value: "Use as is",
    MixDecision.REJECT.value: "Reject",
    MixDecision.JUDGE_AGAIN.value: "Judge again",
    LotDecision.ACCEPT.value: "Accept",
}


class _VerdictListPage(ListPage):
    """The base of a list of one fleet's verdicts."""

    template_name = "verdicts/list.html"

    def get(self, request: HttpRequest, **address: Any) -> HttpResponseBase:
        self.fleet = find_fleet(address["code"])
        return super().get(request)

    def context(self) -> Context:
        return {"fleet": self.fleet}


class MixVerdictsPage(_VerdictListPage):
    listing = MixVerdicts()
    title = "Mixes"
    empty = "No mix yet. A mix is listed once this fleet has a pad or a coupon of it."

    def rows(self) -> QuerySet[Any]:
        return MixVerdicts.of(self.fleet)


class LotVerdictsPage(_VerdictListPage):
    listing = LotVerdicts()
    title = "Adhesive lots"
    empty = "No lot yet. A lot is listed once this fleet has a pad or a coupon of one of its mixes."

    def rows(self) -> QuerySet[Any]:
        return LotVerdicts.of(self.fleet)


def _mix_context(fleet: Fleet, mix: Mix) -> Context:
    history = list(MixVerdict.objects.filter(fleet=fleet, mix=mix).select_related("by").order_by("-pk")[:HISTORY_SHOWN])
    newest = history[0] if history else None
    return {
        "fleet": fleet,
        "mix": mix,
        "standing": MixVerdicts.of(fleet).get(pk=mix.pk),
        "history": history,
        "seen": newest.pk if newest else 0,
        "decisions": {name: DECISION_LABELS[name] for name in open_mix_decisions(fleet, mix, newest)},
        "reach": Reach.of(fleet, Mix.objects.filter(pk=mix.pk)),
        "failed_elsewhere": mix.pk in failures_elsewhere(fleet),
        "coupons": fleet.coupons.filter(mix=mix).select_related("mix").order_by("pk"),
    }


def mix_verdict_page(request: HttpRequest, code: str, mix: str) -> HttpResponse:
    """Where one mix stands in a fleet and why, what rests on it, and what quality can decide."""
    fleet = find_fleet(code)
    found = find_fleet_mix(fleet, mix)
    return render(request, "verdicts/mix.html", {"title": f"Mix {found}", **_mix_context(fleet, found)})


def _find_adhesive(code: str) -> Lot:
    return find(Lot.objects.filter(material=LotMaterial.ADHESIVE), code)


def _lot_context(fleet: Fleet, lot: Lot) -> Context:
    history = list(LotVerdict.objects.filter(fleet=fleet, lot=lot).select_related("by").order_by("-pk")[:HISTORY_SHOWN])
    newest = history[0] if history else None
    mixes = MixVerdicts.of(fleet).filter(lot=lot).order_by("-mixed_at")
    return {
        "fleet": fleet,
        "lot": lot,
        "standing": LotVerdicts.annotated(Lot.objects.all(), fleet).get(pk=lot.pk),
        "history": history,
        "seen": newest.pk if newest else 0,
        "decisions": {name: DECISION_LABELS[name] for name in open_lot_decisions(fleet, lot, newest)},
        "reach": Reach.of(fleet, lot.mixes.all()),
        "mixes": mixes[:MIXES_SHOWN],
        "mix_count": mixes_of(fleet).filter(lot=lot).count(),
        "was_rejected": newest is not None and newest.verdict == LotStatus.REJECTED,
    }


def lot_verdict_page(request: HttpRequest, code: str, lot: str) -> HttpResponse:
    """Where one adhesive lot stands in a fleet and why, what rests on it, and what quality can decide."""
    found = _find_adhesive(lot)
    return render(request, "verdicts/lot.html", {"title": f"Lot {found}", **_lot_context(find_fleet(code), found)})


class DecisionForm(forms.Form):
    seen = forms.IntegerField(widget=forms.HiddenInput)
    reason = NoteField(help_text="The strength report quotes this, with your name.")


class _DecisionPage(ActionPage):
    """The base of the form for one decision, which the address names. It says what will follow before it is made."""

    permission = May.DECIDE_VERDICTS
    form_class = DecisionForm
    extra_context: Context

    def prepare(self, subject: Mix | Lot, decisions: list[str]) -> None:
        self.decision = self.request.GET.get("decision", "")
        if self.decision not in decisions:
            raise Invalid(f"Give one of {', '.join(decisions)}.", field="decision")
        self.submit = DECISION_LABELS[self.decision]
        self.title = f"{self.submit}: {subject._meta.verbose_name} {subject}"
        self.extra_context |= {"decision": self.decision, "subject": subject}

    def get_initial(self) -> FormValues:
        return {"seen": self.extra_context["seen"]}

    def form_invalid(self, form: forms.BaseForm, status: int = 400) -> HttpResponse:
        # The page that is sent back shows the verdict as it now is, so that is the one which has been seen.
        form.data = {"reason": form.data.get("reason"), "seen": self.extra_context["seen"]}
        return super().form_invalid(form, status)


class MixDecisionPage(_DecisionPage):
    template_name = "verdicts/mix_decision.html"

    def load(self, code: str, mix: str) -> None:
        self.fleet = find_fleet(code)
        self.mix = find_fleet_mix(self.fleet, mix)
        self.extra_context = _mix_context(self.fleet, self.mix)
        self.prepare(self.mix, MixDecision.values)

    def act(self, values: FormValues) -> tuple[str, str]:
        verdict = decide_mix(fleet=self.fleet, mix=self.mix, decision=self.decision, **values, actor=self.actor)
        done = "being judged again" if self.decision == MixDecision.JUDGE_AGAIN else verdict.verdict.replace("_", " ")
        return reverse("mix-verdict", args=[self.fleet.code, self.mix.code]), f"Mix {self.mix} is {done}."


class LotDecisionPage(_DecisionPage):
    template_name = "verdicts/lot_decision.html"

    def load(self, code: str, lot: str) -> None:
        self.fleet = find_fleet(code)
        self.lot = _find_adhesive(lot)
        self.extra_context = _lot_context(self.fleet, self.lot)
        self.prepare(self.lot, LotDecision.values)

    def act(self, values: FormValues) -> tuple[str, str]:
        verdict = decide_lot(fleet=self.fleet, lot=self.lot, decision=self.decision, **values, actor=self.actor)
        return reverse("lot-verdict", args=[self.fleet.code, self.lot.code]), f"Lot {self.lot} is {verdict.verdict}."
