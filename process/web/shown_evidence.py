"""A form with which a person accepts some evidence, and which refuses once there is more than they were shown."""

from hashlib import sha256
from typing import Any

from django import forms
from django.http import HttpResponse

from process.rules.errors import Conflict
from process.web.forms import ActionPage
from process.web.shapes import FormValues

_FIELD = "shown"


class AcceptingPage(ActionPage):
    """The base of such a form. `load` sets `accepted`: the sentences of the page that sending the form accepts."""

    accepted: list[str]

    def _digests(self) -> list[str]:
        return [sha256(sentence.encode()).hexdigest()[:12] for sentence in self.accepted]

    def get_form(self, form_class: Any = None) -> Any:
        form = super().get_form(form_class)
        form.fields[_FIELD] = forms.CharField(widget=forms.HiddenInput, required=False)
        form.initial[_FIELD] = " ".join(self._digests())
        return form

    def act_once(self, values: FormValues) -> Any:
        self._shown = values.pop(_FIELD).split()
        return super().act_once(values)

    def require_shown(self) -> None:
        """Call it first in `act`, so that a second tap still gets the answer to the first."""
        if _FIELD in self.request.POST and not set(self._digests()) <= set(self._shown):
            message = "The evidence changed after you opened this page. Read it again, and then send the form."
            raise Conflict(message, code="evidence_changed")

    def form_invalid(self, form: forms.BaseForm, status: int = 400) -> HttpResponse:
        # The page that is sent back shows the evidence as it now is.
        data = self.request.POST.copy()
        data[_FIELD] = " ".join(self._digests())
        form.data = data
        return super().form_invalid(form, status)
