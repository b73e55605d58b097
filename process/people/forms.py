"""The forms for signing in, and for managing people and tokens."""

from typing import Any

from django import forms
from django.http import HttpRequest

from process.people.models import User
from process.people.services import PASSWORD_LENGTH, fleet_codes
from process.people.sign_in import try_password
from process.rules.errors import Refusal
from process.rules.roles import Role
from process.web.forms import CodeField, DayField

_ROLES = {
    Role.OPERATOR: "Operator: records steps, mixes and coupons",
    Role.ENGINEER: "Engineer: sets up fleets, recipes, lots and instruments",
    Role.QUALITY: "Quality: qualifies people, gives dispositions, releases",
    Role.INTEGRATOR: "Integrator: reads the records, and changes nothing",
    Role.ADMIN: "Admin: manages people, tokens and webhooks",
}


class PasswordField(forms.CharField):
    """A password, exactly as typed. An empty one is None."""

    def __init__(self, autocomplete: str = "new-password", **kwargs: Any) -> None:
        widget = forms.PasswordInput(attrs={"autocomplete": autocomplete})
        super().__init__(widget=widget, strip=False, empty_value=None, max_length=PASSWORD_LENGTH, **kwargs)


class ProvingForm(forms.Form):
    """A form that asks for a password, within the limit on guesses. `status` is that of its refusal."""

    status = 400

    def __init__(self, request: HttpRequest, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.request = request

    def prove(self, username: str, password: str, complaint: str) -> User:
        """The user whose password this is. If it is wrong, the form is invalid with `complaint`."""
        try:
            user = try_password(self.request, username, password)
        except Refusal as refusal:
            self.status = refusal.status
            raise forms.ValidationError(str(refusal)) from None
        if user is None:
            raise forms.ValidationError(complaint)
        return user


class SignInForm(ProvingForm):
    username = CodeField(label="Name")
    password = PasswordField("current-password")

    def __init__(self, request: HttpRequest, **kwargs: Any) -> None:
        super().__init__(request, **kwargs)
        self.fields["username"].widget.attrs.update(autocomplete="username", autofocus=True)

    def clean(self) -> None:
        if not self.errors:
            self.user = self.prove(**self.cleaned_data, complaint="The name or the password is wrong.")

    def get_user(self) -> User:
        return self.user


class OwnPasswordForm(ProvingForm):
    current_password = PasswordField("current-password")
    password = PasswordField(label="New password")
    password_again = PasswordField(label="New password again")

    def clean_current_password(self) -> None:
        self.prove(self.request.user.get_username(), self.cleaned_data["current_password"], "This password is wrong.")

    def clean(self) -> None:
        if not self.errors and self.cleaned_data["password"] != self.cleaned_data["password_again"]:
            self.add_error("password_again", "The two passwords differ.")


class PersonForm(forms.Form):
    """The fields that a new person and a changed one share."""

    full_name = forms.CharField(required=False, max_length=200)
    roles = forms.MultipleChoiceField(choices=_ROLES.items(), widget=forms.CheckboxSelectMultiple)


class NewPersonForm(PersonForm):
    username = CodeField(label="Name", help_text="What they sign in with, and what their records show.")
    password = PasswordField(required=False, help_text="Leave it empty for a program, which needs only a token.")
    field_order = ["username"]


class PersonChangeForm(PersonForm):
    is_active = forms.BooleanField(label="Active", required=False, help_text="Untick to stop sign-ins and tokens.")
    password = PasswordField(label="New password", required=False, help_text="Leave it empty to keep theirs.")


class NewTokenForm(forms.Form):
    user = forms.ModelChoiceField(
        User.objects.filter(is_active=True).order_by("key"),
        to_field_name="username",
        label="Person",
        empty_label="Choose…",
        help_text="The token has this person's roles.",
    )
    label = forms.CharField(label="Used for", required=False, max_length=200)
    read_only = forms.BooleanField(label="Read-only", required=False)
    fleets = forms.MultipleChoiceField(
        label="Only these fleets",
        choices=lambda: [(code, code) for code in fleet_codes()],
        widget=forms.CheckboxSelectMultiple,
        required=False,
        help_text="With none ticked, it sees every fleet.",
    )
    expires_at = DayField(label="Last day", required=False, help_text="Leave it empty and the token does not expire.")
