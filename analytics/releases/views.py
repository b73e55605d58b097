from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse

from analytics.releases.documents import release_state
from analytics.releases.listings import Releases
from analytics.releases.reviews import open_release_flags, review_release_flags
from analytics.releases.services import lots_in, release_segment
from process.people.sign_in import sign
from process.rules.errors import Refusal
from process.rules.roles import May, may
from process.supplies.models import Lot
from process.travelers.history import History, load_history
from process.web.forms import ActionPage, NoteField, show_refusal
from process.web.lists import ListPage
from process.web.shapes import Context, FormValues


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
        **state,
    }


class ReleasePage(ActionPage):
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
        segment = self.history.segment
        waivers = {key: values[f"waive_{key}"] for key in self.to_waive if values[f"waive_{key}"]}
        release_segment(
            segment=segment, signature=self.signature, waivers=waivers, note=values["note"], actor=self.actor
        )
        return reverse("segment", args=[segment.serial]), f"Released {segment}."


class ReviewForm(forms.Form):
    seen = forms.IntegerField(widget=forms.HiddenInput)
    reason = NoteField(label="Why the release still stands, or what was done")


class ReviewPage(ActionPage):
    permission = May.RELEASE_SEGMENTS
    form_class = ReviewForm
    submit = "Close the review"

    def load(self, serial: str) -> None:
        self.segment = load_history(serial).segment
        flags = open_release_flags(self.segment)
        self.title = f"Review the release of {self.segment}"
        self.intro = " ".join(flag.message for flag in flags) or "Nothing is flagged."
        self.initial = {"seen": flags[-1].pk if flags else 0}

    def act(self, values: FormValues) -> tuple[str, str]:
        review_release_flags(segment=self.segment, **values, actor=self.actor)
        return reverse("segment-release", args=[self.segment.serial]), f"Closed the review of {self.segment}."
