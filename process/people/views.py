"""The pages for signing in, and for managing people and tokens."""

from typing import Any

from django import forms
from django.contrib.auth import update_session_auth_hash
from django.contrib.auth.views import LoginView
from django.http import HttpResponse
from django.urls import reverse

from process.ledger.coded import find
from process.people import services
from process.people.forms import NewPersonForm, NewTokenForm, OwnPasswordForm, PersonChangeForm, SignInForm
from process.people.listings import PeopleListing, TokenListing
from process.people.models import User
from process.rules.roles import May
from process.web.forms import ActionPage
from process.web.listing import time_bound
from process.web.lists import ListPage
from process.web.shapes import FormValues


class SignInPage(LoginView):
    """Signs a person in, within the limit on guessing passwords."""

    template_name = "people/sign_in.html"
    form_class = SignInForm  # type: ignore[assignment]

    def form_valid(self, form: Any) -> HttpResponse:
        services.clear_ended_sessions()
        return super().form_valid(form)

    def form_invalid(self, form: Any) -> HttpResponse:
        return self.render_to_response(self.get_context_data(form=form), status=form.status)


class OwnPasswordPage(ActionPage):
    """Changes the password of the person who is signed in."""

    permission = May.READ
    form_class = OwnPasswordForm
    title = "Change your password"
    intro = "This signs you out everywhere else. Your tokens go on working."
    submit = "Change password"

    def get_form_kwargs(self) -> dict[str, Any]:
        return {**super().get_form_kwargs(), "request": self.request}

    def act(self, values: FormValues) -> tuple[str, str]:
        services.set_password(user=self.actor, password=values["password"], actor=self.actor)
        update_session_auth_hash(self.request, self.actor)
        return "/", "Your password is changed."


class PeoplePage(ListPage):
    listing = PeopleListing()
    title = "People"
    empty = "Add a person to begin."
    read_permission = May.ADMINISTER
    actions = (("Add a person", "person-new", May.ADMINISTER),)


class AddPersonPage(ActionPage):
    permission = May.ADMINISTER
    form_class = NewPersonForm
    title = "Add a person"
    submit = "Add"

    def act(self, values: FormValues) -> tuple[str, str]:
        user = services.add_user(**values, actor=self.actor)
        return reverse("people"), f"Added {user}."


class PersonPage(ActionPage):
    """Changes a person's name, roles or password, or makes them inactive."""

    permission = May.ADMINISTER
    form_class = PersonChangeForm
    template_name = "people/person.html"
    intro = "Nobody is deleted, because records name them."

    def load(self, username: str) -> None:
        self.user = find(User, username)
        self.title = self.user.display_name
        self.initial = {name: getattr(self.user, name) for name in ("full_name", "roles", "is_active")}

    def act(self, values: FormValues) -> tuple[str, str]:
        user = self.user
        services.change_user(user=user, **values, actor=self.actor)
        if user != self.actor:
            return reverse("people"), f"Saved {user}."
        update_session_auth_hash(self.request, user)
        return "/", f"Saved {user}."


class TokensPage(ListPage):
    listing = TokenListing()
    title = "Tokens"
    empty = "Make a token for each program that uses the API."
    read_permission = May.ADMINISTER
    actions = (("Make a token", "token-new", May.ADMINISTER),)


class AddTokenPage(ActionPage):
    """Makes a token, and shows its secret this once."""

    permission = May.ADMINISTER
    form_class = NewTokenForm
    title = "Make a token"
    submit = "Make token"
    secret_template = "people/new_token.html"

    def act(self, values: FormValues) -> tuple[str, str]:
        last_day = values["expires_at"]
        token, self.secret = services.add_token(
            user=values["user"],
            label=values["label"],
            read_only=values["read_only"],
            fleets=values["fleets"] or None,
            expires_at=time_bound(str(last_day), "until") if last_day else None,
            actor=self.actor,
        )
        return reverse("tokens"), f"Made a token for {token.user}. It is shown only once."


class RevokeTokenPage(ActionPage):
    """Says whose a token is, and revokes it."""

    permission = May.ADMINISTER
    form_class = forms.Form
    submit = "Revoke"

    def load(self, id: int) -> None:
        self.token = token = services.find_token(id)
        self.title = f"Token {token}"
        use = f", for “{token.label}”" if token.label else ""
        effect = "It is already revoked." if token.revoked_at else "Revoking it stops it at once, and for good."
        self.intro = f"It belongs to {token.user.display_name}{use}. {effect}"

    def act(self, values: FormValues) -> tuple[str, str]:
        services.revoke_token(token=self.token, actor=self.actor)
        return reverse("tokens"), f"Revoked token {self.token}."
