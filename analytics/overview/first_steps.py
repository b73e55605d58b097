"""What a new site does, in order, before a segment can go through. What is needed comes from the recipe's gates."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from django.urls import reverse
from django.utils import timezone

from process.fleets.models import Fleet, Segment
from process.people.models import Qualification, User
from process.recipes.services import SHIPPED, newest_version
from process.rules.inputs import fold
from process.rules.roles import May, Role, may
from process.rules.wording import listed
from process.supplies.models import Instrument, Lot
from process.travelers.models import Record, Traveler


@dataclass(frozen=True)
class FirstStep:
    """One thing to set up, which `role` may do. `url` is the page for it, and is null if the caller may not."""

    key: str
    title: str
    text: str
    missing: tuple[str, ...]
    done: bool
    role: str
    url: str | None


def first_steps(actor: Any) -> tuple[FirstStep, ...]:
    """The steps of setting up, or none once all are done or a segment is finished.

    A first record alone does not end them, since it needs no lot or qualification.
    """
    if Traveler.objects.filter(finished_at__isnull=False).exists():
        return ()
    today, fleet = timezone.localdate(), Fleet.objects.order_by("pk").first()
    steps = newest_version(fleet.recipe if fleet else SHIPPED).definition.in_order

    def step(key: str, title: str, text: str, needs: May, page: str, state: bool | list[str]) -> FirstStep:
        """One step of setting up. `state` is whether it is done, or what is missing."""
        if isinstance(state, list):
            missing, done = tuple(state), not state
        else:
            missing, done = (), state
        url = reverse(page) if may(actor, needs) else None
        return FirstStep(key, title, text, missing, done, needs.roles[0].value, url)

    roles = [role for each in User.objects.filter(is_active=True).values_list("roles", flat=True) for role in each]
    qualified = Qualification.objects.filter(
        revoked_at=None, user__is_active=True, valid_from__lte=today, expires_on__gte=today
    )
    gated = [each.key for each in steps if each.gates.qualification]
    materials: list[str] = []
    for each in steps:
        materials += each.gates.lots
        if each.gates.mix:
            materials.append("adhesive")
    kinds = [gate.kind for each in steps for gate in each.gates.instruments if not gate.when]
    lots = Lot.objects.filter(quarantined=False, expires_on__gte=today)
    instruments = Instrument.objects.filter(calibrated_until__gte=today)
    found = (
        step(
            "people",
            "Add people",
            "Operators record the work, engineers set it up, and quality qualifies people and releases segments. "
            "One person can have several roles.",
            May.ADMINISTER,
            "person-new",
            _lacking([Role.OPERATOR.value, Role.ENGINEER.value, Role.QUALITY.value], roles),
        ),
        step(
            "qualifications",
            "Qualify an operator",
            f"The recipe lets only qualified people do {listed(gated)}." if gated else "The recipe asks for none.",
            May.GRANT_QUALIFICATIONS,
            "qualification-new",
            _lacking(gated, qualified.values_list("step", flat=True)),
        ),
        step(
            "lots",
            "Enter lots",
            "One lot in date for each material that the recipe uses.",
            May.MANAGE_SUPPLIES,
            "lot-new",
            _lacking(materials, lots.values_list("material", flat=True)),
        ),
        step(
            "instruments",
            "Enter instruments",
            "One instrument in calibration for each kind that the recipe needs.",
            May.MANAGE_SUPPLIES,
            "instrument-new",
            _lacking(kinds, instruments.values_list("kind", flat=True)),
        ),
        step(
            "fleet",
            "Create a fleet",
            "The segments that fly together: how many, and their pad pattern.",
            May.MANAGE_FLEETS,
            "fleet-new",
            fleet is not None,
        ),
        step(
            "segments",
            "Add segments",
            "Type, scan or paste their serials. Each gets its pads and a traveler.",
            May.MANAGE_FLEETS,
            "segment-new",
            Segment.objects.exists(),
        ),
        step(
            "record",
            "Record a first step",
            f"The queue shows each segment's next step. The first is {steps[0].name}.",
            May.RECORD_STEPS,
            "queue",
            Record.objects.exists(),
        ),
    )
    return () if all(each.done for each in found) else found


def _lacking(needed: Iterable[str], present: Iterable[str]) -> list[str]:
    found = set(map(fold, present))
    return [name for name in dict.fromkeys(needed) if fold(name) not in found]
