"""Form fields for people's typing, and the page that takes a form to a service."""

import secrets
from collections.abc import Sequence
from typing import Any, ClassVar

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect, render
from django.template.loader import render_to_string
from django.utils.cache import add_never_cache_headers
from django.utils.safestring import SafeString
from django.views.generic import FormView

from process.rules.errors import Conflict, Invalid, Refusal
from process.rules.inputs import CODE_LENGTH, TEXT_LENGTH, parse_number
from process.rules.roles import May, require
from process.web.idempotency import once, request_fingerprint
from process.web.shapes import Context, FormValues

KEY_FIELD = "submission"


class NumberField(forms.CharField):
    """A text box with a number pad, because `type=number` drops what it cannot read."""

    widget = forms.TextInput(attrs={"inputmode": "decimal", "autocomplete": "off"})

    def to_python(self, value: Any) -> Any:
        text = super().to_python(value)
        if not text:
            return None
        try:
            return parse_number(text, "")
        except Invalid as refusal:
            raise forms.ValidationError(refusal.faults[0].message) from None


class CodeField(forms.CharField):
    """A code or serial, typed or scanned, which the browser must not correct."""

    widget = forms.TextInput(attrs={"autocomplete": "off", "autocapitalize": "off", "spellcheck": "false"})

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(max_length=CODE_LENGTH, **kwargs)


class OfferingInput(forms.TextInput):
    """A box for a scanned or typed code or name, which also lists the likely ones."""

    def __init__(self, codes: Sequence[str]) -> None:
        super().__init__(CodeField.widget.attrs)
        self.codes = codes

    def render(self, name: str, value: Any, attrs: Any = None, renderer: Any = None) -> SafeString:
        list_id = f"offers-{name}"
        box = super().render(name, value, {**(attrs or {}), "list": list_id}, renderer)
        return render_to_string("web/offering_input.html", {"box": box, "list_id": list_id, "codes": self.codes})


class NoteField(forms.CharField):
    """A few lines of free text."""

    widget = forms.Textarea(attrs={"rows": 3})

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(max_length=TEXT_LENGTH, **kwargs)


class DayField(forms.DateField):
    """A date, with the browser's date picker."""

    widget = forms.DateInput(format="%Y-%m-%d", attrs={"type": "date"})
    input_formats = ["%Y-%m-%d"]


class MomentField(forms.DateTimeField):
    """A time in the site's zone."""

    widget = forms.DateTimeInput(format="%Y-%m-%dT%H:%M:%S", attrs={"type": "datetime-local", "step": 1})
    input_formats = ["%Y-%m-%d %H:%M"]


class ReasonForm(forms.Form):
    """A form that asks only why."""

    reason = NoteField()


def show_refusal(form: forms.BaseForm, refusal: Refusal) -> None:
    """Put each fault beside its field, or above the form where it has none."""
    for fault in refusal.faults:
        if fault.field in form.fields and not fault.pad and fault.row is None:
            form.add_error(fault.field, fault.message)
        else:
            form.add_error(None, str(fault))


class ActionPage(FormView):
    """A form that calls one service. A refusal keeps what was typed, and a double tap acts once.

    A subclass loads its URL's objects in `load`, and calls the service in `act`. If that sets `secret`,
    `secret_template` shows it at once, because a redirect would have to store it.
    """

    permission: ClassVar[May]
    template_name = "web/form.html"
    title = ""
    intro = ""
    submit = "Save"
    secret = secret_template = ""

    @property
    def actor(self) -> Any:
        return self.request.user

    def load(self, *args: Any, **kwargs: Any) -> None:
        """Find the objects that the URL's arguments name."""

    def act(self, values: FormValues) -> tuple[str, str]:
        """Call the service. Gives the address to go to, and a sentence that says what was done."""
        raise NotImplementedError

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        require(request.user, self.permission)
        self.load(**kwargs)
        return super().dispatch(request, *args, **kwargs)

    def get_context_data(self, **kwargs: Any) -> Context:
        shared = {"title": self.title, "intro": self.intro, "submit": self.submit, KEY_FIELD: secrets.token_hex(16)}
        return super().get_context_data(**shared | kwargs)

    def form_invalid(self, form: forms.BaseForm, status: int = 400) -> HttpResponse:
        return self.render_to_response(self.get_context_data(form=form), status=status)

    def act_once(self, values: FormValues) -> Any:
        """What `act` gives, or what it gave when this same form was sent before."""
        request = self.request
        try:
            return once(
                user=request.user,
                key=request.POST.get(KEY_FIELD) or secrets.token_hex(16),
                request=request_fingerprint(request.get_full_path(), request.POST, request.FILES),
                act=lambda: self.act(values),
            )
        except Conflict as refusal:
            if refusal.code != "idempotency_key_reused":
                raise
            raise Conflict("This form was already saved with other entries. Send it again to save these too.") from None

    def form_valid(self, form: forms.BaseForm) -> HttpResponse:
        try:
            address, said = self.act_once(form.cleaned_data)
        except Refusal as refusal:
            show_refusal(form, refusal)
            return self.form_invalid(form, refusal.status)
        messages.success(self.request, said)
        if not self.secret:
            return redirect(address)
        response = render(self.request, self.secret_template, {"secret": self.secret, "onward": address})
        add_never_cache_headers(response)
        return response
