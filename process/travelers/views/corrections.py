"""The page on which a record is corrected."""

from django.http import HttpRequest, HttpResponse

from process.rules.errors import Refusal
from process.rules.roles import May
from process.travelers import gates
from process.travelers.entries import entered_in
from process.travelers.history import load_history
from process.travelers.services.corrections import correct_record
from process.travelers.step_form.filled import FilledForm, type_values
from process.travelers.step_form.form import DEVIATION, NOTE, REASON, StepForm
from process.travelers.step_form.supplies import type_supplies
from process.travelers.views import step_replies
from process.web.forms import ActionPage
from process.web.shapes import Context, FormValues


class CorrectionPage(ActionPage):
    """The form of the record's step, filled in from the record. To untick a pad is to withdraw it.

    A POST with `check` is judged and not stored.
    """

    permission = May.CORRECT_RECORDS
    template_name = "travelers/correction.html"

    def load(self, serial: str, record: int) -> None:
        self.history = load_history(serial)
        self.old = self.history.record(record)
        self.step = self.history.recipe.step_by_key[self.old.step]
        self.form = StepForm(self.history, self.step, corrected=self.old)
        self.offered: list[str] = []
        if not self.old.corrected_by:
            self.offered = [pad for pad in self.history.pads if pad in self.old.pads]

    def get(self, request: HttpRequest, *args: object, **address: object) -> HttpResponse:
        old = self.old
        typed = type_values(self.step, entered_in(old, self.step), self.offered)
        typed |= type_supplies(self.form.supplies, gates.find_supplies(self.step, old.lots, old.instruments, old.mix))
        typed |= {NOTE.name: old.note, "seen": str(self.history.last_record_id)}
        return self._page(FilledForm(self.form, typed, self.offered))

    def post(self, request: HttpRequest, *args: object, **address: object) -> HttpResponse:
        filled = FilledForm(self.form, request.POST, request.POST.getlist("pad"))
        if "check" in request.POST:
            if request.POST["check"] == "all":
                filled.require_values()
            return self._reply(filled)
        try:
            entry = filled.clean(self.actor)
            withdrawn = [pad for pad in self.offered if pad not in filled.pads]
            onward, said, level = self.act_once({**entry, "reason": filled.text(REASON.name), "withdraw": withdrawn})
        except Refusal as refusal:
            filled.add_refusal(refusal)
            return self._reply(filled)
        return step_replies.onward_reply(request, onward, said, level)

    def act(self, values: FormValues) -> tuple[str, str, int]:  # type: ignore[override]
        if values["note"] == self.old.note.replace("\r\n", "\n"):
            del values["note"]  # The form has changed nothing but its line ends.
        stored = correct_record(segment=self.history.segment, record=self.old.id, **values, actor=self.actor)
        said = f"Corrected {self.step.name}: record {stored.record.id} replaces {self.old.id}."
        return step_replies.stored_notice(stored, said)

    def _reply(self, filled: FilledForm) -> HttpResponse:
        if step_replies.wants_marks(self.request):
            return step_replies.marks_reply(filled, self._summary(filled))
        return self._page(filled)

    def _summary(self, filled: FilledForm) -> Context:
        return step_replies.summary_context(filled, self.offered, will_hold=bool(filled.text(DEVIATION.name)))

    def _page(self, filled: FilledForm) -> HttpResponse:
        context = {
            **self._summary(filled),
            "title": f"Correct {self.step.name}: {self.history.segment}",
            "submit": "Record the correction",
            "draft": f"record {self.old.id}",
            "old": self.old,
        }
        return step_replies.form_page_reply(self.request, self.template_name, filled, self.offered, context)
