from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils import timezone

from process.ledger.coded import find
from process.people.models import User
from process.qualifications import services
from process.qualifications.listings import Qualifications
from process.rules.roles import May
from process.web.forms import ActionPage, DayField, ReasonForm
from process.web.lists import ListPage
from process.web.shapes import FormValues


class QualificationsPage(ListPage):
    listing = Qualifications()
    title = "Qualifications"
    empty = "Nobody is qualified yet. Quality grants a qualification to each person, for each step that needs one."
    actions = (("Grant a qualification", "qualification-new", May.GRANT_QUALIFICATIONS),)


def qualification_page(request: HttpRequest, id: int) -> HttpResponse:
    row = Qualifications().one(id)
    context = {"title": f"Qualification of {row['user']} for {row['step']}", "qualification": row}
    return render(request, "qualifications/qualification.html", context)


def _people() -> list[tuple[str, str]]:
    people = User.objects.filter(is_active=True).order_by("key")
    return [("", "Choose…"), *((user.username, user.display_name) for user in people)]


def _steps() -> list[tuple[str, str]]:
    """The steps on offer, with those that need a qualification first."""
    steps = services.published_steps().values()
    gated = [(step.key, step.name) for step in steps if step.gates.qualification]
    ungated = [(step.key, f"{step.name} (needs none)") for step in steps if not step.gates.qualification]
    return [("", "Choose…"), *gated, *ungated]


class GrantForm(forms.Form):
    user = forms.ChoiceField(label="Person", choices=_people)
    step = forms.ChoiceField(choices=_steps)
    valid_from = DayField(initial=timezone.localdate)
    expires_on = DayField(help_text="It holds through the end of this day.")


class GrantPage(ActionPage):
    permission = May.GRANT_QUALIFICATIONS
    form_class = GrantForm
    title = "Grant a qualification"
    submit = "Grant"

    def load(self) -> None:
        self.initial = {name: self.request.GET.get(name) for name in ("user", "step")}

    def act(self, values: FormValues) -> tuple[str, str]:
        user = find(User, values.pop("user"), field="user")
        granted = services.grant_qualification(user=user, **values, actor=self.actor)
        return reverse("qualifications"), f"Qualified {granted} through {granted.expires_on}."


class RevokePage(ActionPage):
    permission = May.GRANT_QUALIFICATIONS
    form_class = ReasonForm
    intro = "It ends now, with this person's other unexpired ones for the step. Earlier work stays qualified."
    submit = "Revoke"

    def load(self, id: int) -> None:
        self.qualification = services.find_qualification(id)
        self.title = f"Revoke the qualification of {self.qualification}"

    def act(self, values: FormValues) -> tuple[str, str]:
        services.revoke_qualification(qualification=self.qualification, **values, actor=self.actor)
        return reverse("qualifications"), f"Revoked the qualification of {self.qualification}."
