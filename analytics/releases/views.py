from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse

from analytics.methods.strength.wording import counted
from analytics.releases.documents import release_state
from analytics.releases.listings import Releases
from analytics.releases.reviews import (
    as_they_stand,
    is_reviewable,
    open_causes,
    open_release_flags,
    review_release_flags,
    review_releases,
)
from analytics.releases.services import lots_in, release_segment
from process.fleets.views import find_fleet
from process.people.sign_in import sign
from process.rules.errors import Refusal
from process.rules.roles import May, may
from process.supplies.models import Lot
from process.travelers.history import History, load_history
from process.web.forms import NoteField, show_refusal
from process.web.lists import ListPage
from process.web.shapes import Context, FormValues
from process.web.shown_evidence import AcceptingPage


class ReleasesPage(ListPage):
    listing = Releases()
    title = "Releases"
    empty = "No segment is released yet. Quality releases a finished one from its page."


def _context(history: History, person: Any) -> Context:
    quarantined = Lot.objects.filter(quarantined=True, code__in=lots_in(history))
    state = release_state(history, person)
    is_possible = not history.release_id and all(rule["passed"] or rule["waivable"] for rule in state["rules"])
    return {
        "history": history,
        "segment": history.segment,
        "quarantined": quarantined,
        "is_possible": is_possible,
        "can_review": any(is_reviewable(flag.cause) for flag in open_release_flags(history.segment)),
        **state,
    }


class ReleasePage(AcceptingPage):
    """A segment's release rules and its releases, which anyone may read.

    Only quality sees the form, and only when each rule is met or can be waived.
    """

    permission = May.RELEASE_SEGMENTS
    template_name = "releases/release.html"
    submit = "Sign and release"

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        if request.method == "GET" and not may(request.user, self.permission):
            history = load_history(kwargs["serial"])
            context = {"title": f"Release of {history.segment}", **_context(history, request.user)}
            return render(request, self.template_name, context)
        return super().dispatch(request, *args, **kwargs)

    def load(self, serial: str) -> None:
        self.history = load_history(serial)
        self.title = f"Release of {self.history.segment}"
        self.extra_context = _context(self.history, self.actor)
        self.to_waive = {
            rule["key"]: rule for rule in self.extra_context["rules"] if rule["waivable"] and not rule["passed"]
        }
        self.accepted = [rule["message"] for rule in self.to_waive.values()]
        self.accepted += [doubt["text"] for doubt in self.extra_context["doubts"]]
        fields: dict[str, forms.Field] = {
            f"waive_{key}": NoteField(
                label=f"Reason to waive: {rule['label']}", help_text=rule["message"], required=False
            )
            for key, rule in self.to_waive.items()
        }
        fields["note"] = NoteField(required=False)
        password = forms.PasswordInput(attrs={"autocomplete": "off"})
        fields["password"] = forms.CharField(label="Your password", strip=False, widget=password)
        self.form_class = type("ReleaseForm", (forms.Form,), fields)

    def form_valid(self, form: forms.BaseForm) -> HttpResponse:
        try:
            self.signature = sign(self.request, form.cleaned_data["password"])
        except Refusal as refusal:
            show_refusal(form, refusal)
            return self.form_invalid(form, refusal.status)
        return super().form_valid(form)

    def act(self, values: FormValues) -> tuple[str, str]:
        self.require_shown()
        segment = self.history.segment
        waivers = {key: values[f"waive_{key}"] for key in self.to_waive if values[f"waive_{key}"]}
        release = release_segment(
            segment=segment, signature=self.signature, waivers=waivers, note=values["note"], actor=self.actor
        )
        said = f"Released {segment}."
        if release.flags.exists():
            said += " It is under review until the open doubts are closed."
        return reverse("segment", args=[segment.serial]), said


class ReviewForm(forms.Form):
    seen = forms.IntegerField(widget=forms.HiddenInput)
    reason = NoteField(label="Why the release still stands, or what was done")


class ReviewPage(AcceptingPage):
    permission = May.RELEASE_SEGMENTS
    form_class = ReviewForm
    submit = "Close the review"

    def load(self, serial: str) -> None:
        self.segment = load_history(serial).segment
        flags = as_they_stand(self.segment.fleet, open_release_flags(self.segment))
        flags = [flag for flag in flags if is_reviewable(flag.cause)]
        self.accepted = [flag.message for flag in flags]
        self.title = f"Review the release of {self.segment}"
        self.intro = " ".join(self.accepted) or "Nothing is flagged that a review can close."
        self.initial = {"seen": flags[-1].id if flags else 0}

    def act(self, values: FormValues) -> tuple[str, str]:
        self.require_shown()
        review_release_flags(segment=self.segment, **values, actor=self.actor)
        return reverse("segment-release", args=[self.segment.serial]), f"Closed the review of {self.segment}."


def causes_page(request: HttpRequest, code: str) -> HttpResponse:
    """A fleet's flagged releases, by cause."""
    fleet = find_fleet(code)
    context = {"title": "Releases under review", "fleet": fleet, "causes": open_causes(fleet)}
    return render(request, "releases/causes.html", context)


class CauseReviewForm(forms.Form):
    seen = forms.IntegerField(widget=forms.HiddenInput)
    segments = forms.MultipleChoiceField(
        widget=forms.CheckboxSelectMultiple,
        help_text="Untick any that this finding does not cover.",
    )
    finding = NoteField(label="Why these releases still stand, or what was done")


class CauseReviewPage(AcceptingPage):
    """The form that reviews together the releases that one cause, named in the address, has flagged."""

    permission = May.RELEASE_SEGMENTS
    form_class = CauseReviewForm
    template_name = "releases/cause_review.html"
    title = "Review flagged releases"
    submit = "Close these reviews"

    def load(self, code: str) -> None:
        self.fleet = find_fleet(code)
        self.cause = self.request.GET.get("cause", "")
        self.flagged = next((each for each in open_causes(self.fleet) if each["cause"] == self.cause), None)
        self.serials = self.flagged["segments"] if self.flagged else []
        self.accepted = [self.flagged["message"]] if self.flagged else []
        self.initial = {"seen": self.flagged["last_flag"] if self.flagged else 0, "segments": self.serials}
        self.extra_context = {"fleet": self.fleet, "flagged": self.flagged}

    def get_form(self, form_class: Any = None) -> Any:
        form = super().get_form()
        # A second tap must reach the service's own answer, though the first has emptied the list.
        offered = dict.fromkeys([*self.serials, *self.request.POST.getlist("segments")])
        form.fields["segments"].choices = [(serial, serial) for serial in offered]
        return form

    def act(self, values: FormValues) -> tuple[str, str]:
        self.require_shown()
        flags = review_releases(fleet=self.fleet, cause=self.cause, **values, actor=self.actor)
        return reverse("release-reviews", args=[self.fleet.code]), f"Closed {counted(len(flags), 'flag')}."
