"""The page on which an operator records a step."""

from django.http import HttpRequest, HttpResponse
from django.template.defaultfilters import pluralize
from django.utils import timezone

from process.rules.errors import Fault, Invalid, Refusal
from process.rules.roles import May
from process.travelers import gates
from process.travelers.entries import DEFAULT_NOTE, Entered, carried
from process.travelers.history import load_history
from process.travelers.services.recording import record_step
from process.travelers.states import Outcome, StepState
from process.travelers.step_form.filled import FilledForm, type_values
from process.travelers.step_form.form import DEVIATION, StepForm
from process.travelers.step_form.labels import field_heading, window_words
from process.travelers.views import step_replies
from process.travelers.views.clocks import shown_cure, shown_waits
from process.web.forms import ActionPage
from process.web.shapes import Context, FormValues


class StepPage(ActionPage):
    """The form of a step, for its open pads. A POST with `check` is judged and not stored.

    `?again` also offers the pads that may do the step again, to restart a later step's clock.
    """

    permission = May.RECORD_STEPS
    template_name = "travelers/step.html"

    def load(self, serial: str, step: str) -> None:
        self.history = load_history(serial)
        self.step = self.history.step(step)
        self.form = StepForm(self.history, self.step)
        self.is_again = "again" in self.request.GET
        self.out_of_order = gates.order_gates(self.history, self.step)
        self.offered: list[str] = []
        self.restartable: list[str] = []
        if not self.out_of_order:
            self.offered = self.history.progress.open_pads(self.step.key)
            self.restartable = self.history.progress.restartable_pads(self.step.key)
        if self.is_again:
            self.offered += self.restartable

    def get(self, request: HttpRequest, *args: object, **address: object) -> HttpResponse:
        earlier = self._earlier_values()
        typed = type_values(self.step, earlier, self.offered) | {"seen": str(self.history.last_record_id)}
        return self._page(FilledForm(self.form, typed, self.offered), is_prefilled=bool(earlier))

    def post(self, request: HttpRequest, *args: object, **address: object) -> HttpResponse:
        filled = FilledForm(self.form, request.POST, request.POST.getlist("pad"))
        if "check" in request.POST:
            if request.POST["check"] == "all":
                filled.require_values()
            return self._reply(filled)
        try:
            # Work that is out of order is refused for that, and not for its blank boxes.
            entry = filled.clean(self.actor, may_be_blank=bool(self.out_of_order))
            onward, said, level = self.act_once({**entry, "seen": filled.seen})
        except Refusal as refusal:
            filled.add_refusal(refusal)
            return self._reply(filled)
        return step_replies.onward_reply(request, onward, said, level)

    def act(self, values: FormValues) -> tuple[str, str, int]:  # type: ignore[override]
        count = len(values["pads"])
        if not count:
            raise Invalid("Tick at least one pad.")
        stored = record_step(segment=self.history.segment, step=self.step.key, **values, actor=self.actor)
        return step_replies.stored_notice(stored, f"Recorded {self.step.name} for {count} pad{pluralize(count)}.")

    def _reply(self, filled: FilledForm) -> HttpResponse:
        if step_replies.wants_marks(self.request):
            return step_replies.marks_reply(filled, self._summary(filled))
        return self._page(filled)

    def _summary(self, filled: FilledForm) -> Context:
        return step_replies.summary_context(
            filled,
            self.offered,
            will_hold=bool(filled.text(DEVIATION.name) or filled.pads_with(Outcome.NONCONFORMING)),
            stops=self._stops(filled),
            is_blocked=bool(self.out_of_order),
        )

    def _stops(self, filled: FilledForm) -> list[Fault]:
        """The gates that are closed before anything is typed."""
        closed = gates.hold_gates(self.history, self.step) + self.out_of_order
        if not self.offered:
            return closed
        closed += gates.person_gates(self.step, self.actor, filled.at)
        for box in self.form.gated_supplies:
            if box.required and not filled.text(box.name) and not filled.offers[box.name]:
                closed.append(Fault(box.none_usable_words(), box.argument, code="supply_missing"))
        return closed

    def _page(self, filled: FilledForm, *, is_prefilled: bool = False) -> HttpResponse:
        history, step = self.history, self.step
        context = {
            **self._summary(filled),
            "title": f"{step.name}: {history.segment}",
            "submit": f"Record {step.name}",
            "draft": f"step {step.key}",
            "waits": [wait for wait in shown_waits(history) if wait.step.key in history.recipe.onward[step.key]],
            "cure": shown_cure(history) if step.cure_field else None,
            "is_done": history.states[step.key] == StepState.DONE,
            "is_again": self.is_again,
            "is_prefilled": is_prefilled,
            "restartable": self.restartable,
            "spoiled": self._spoiled_steps(),
        }
        if not self.offered:
            limited = [field for field in step.measured if field.window]
            context["windows"] = [(field_heading(field), window_words(history, field)) for field in limited]
        return step_replies.form_page_reply(self.request, self.template_name, filled, self.offered, context)

    def _earlier_values(self) -> Entered:
        """The values from earlier in this sitting that need not be typed again. A default stays a blank box."""
        if not self.offered:
            return {}
        now = timezone.now()
        earlier = carried(self.history, self.step, self.offered, now, segment=True)
        earlier |= carried(self.history, self.step, self.offered, now, segment=False)
        return {place: (value, note) for place, (value, note) in earlier.items() if note != DEFAULT_NOTE}

    def _spoiled_steps(self) -> list[str]:
        """The names of the steps that pads will need again, if they do this one again."""
        progress = self.history.progress
        spoiled = progress.spoiled_by(self.step.key)
        return [
            step.name
            for step in self.history.recipe.in_order
            if step.key in spoiled and any(progress.latest(step.key, pad) for pad in self.restartable)
        ]
