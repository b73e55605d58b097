from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse

from process.fleets.listings import Moves
from process.fleets.models import Segment
from process.fleets.position_history import position_history
from process.fleets.positions import SCRAPPED, describe_moves, move_segment
from process.fleets.views import find_fleet
from process.ledger.coded import find
from process.ledger.transactions import reading
from process.rules.roles import May
from process.web.forms import ActionPage, CodeField, ReasonForm
from process.web.lists import ListPage
from process.web.shapes import FormValues


class MoveForm(ReasonForm):
    field_order = ["position", "replaces"]
    position = CodeField(label="New position", required=False, help_text="Such as A1. Empty makes it a spare.")
    replaces = CodeField(
        required=False, help_text="The serial of the segment that is there, if one is. The two change places."
    )


class MovePage(ActionPage):
    permission = May.MANAGE_FLEETS
    form_class = MoveForm
    template_name = "fleets/move.html"
    submit = "Record the move"

    def load(self, serial: str) -> None:
        self.segment = find(Segment, serial)
        self.title = f"Move segment {self.segment}"
        self.initial = {name: self.request.GET.get(name) for name in ("position", "replaces")}
        self.extra_context = {"segment": self.segment}

    def act(self, values: FormValues) -> tuple[str, str]:
        moves = move_segment(segment=self.segment, **values, actor=self.actor)
        position = moves[-1].to_position or moves[-1].from_position
        return reverse("position", args=[self.segment.fleet.code, position]), describe_moves(moves)


class MovesPage(ListPage):
    listing = Moves()
    title = "Changes of position"
    empty = "No segment has changed its position. An engineer records that from the segment's page."


def position_page(request: HttpRequest, code: str, position: str) -> HttpResponse:
    """A position's history, and the spares that could take it."""
    with reading():
        fleet = find_fleet(code)
        history = position_history(fleet, position)
        spares = fleet.segments.filter(position=None).exclude(traveler__status=SCRAPPED).order_by("key")
        context = {
            "title": f"Position {history.position}",
            "fleet": fleet,
            "history": history,
            "spares": list(spares.values_list("serial", "traveler__status")),
        }
    return render(request, "fleets/position.html", context)
