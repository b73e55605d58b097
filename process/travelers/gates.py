"""Gates: what stops work before it is done. Each gives faults whose `code` is the gate's."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from django.utils import timezone

from process.ledger.coded import Coded, find, with_keys
from process.people.models import User
from process.qualifications.validity import is_qualified
from process.recipes.definition import Step
from process.recipes.models import Recipe
from process.recipes.processes import process_names
from process.rules import wording
from process.rules.errors import Conflict, Fault, Invalid
from process.rules.inputs import CODE_LENGTH, fold
from process.supplies.models import Instrument, Lot, Mix
from process.travelers.history import History
from process.travelers.mix_processes import settled_version
from process.travelers.progress import outcomes_that_allow
from process.travelers.states import StepState

MOST_SUPPLIES = 50


@dataclass(frozen=True)
class Supplies:
    """The lots, instruments and mix that a record names."""

    lots: Sequence[Lot] = ()
    instruments: Sequence[Instrument] = ()
    mix: Mix | None = None


def find_supplies(step: Step, lots: Iterable[str], instruments: Iterable[str], mix: str | None) -> Supplies:
    if mix and not step.gates.mix:
        raise Invalid(f"{step.name} uses no mix.", field="mix")
    return Supplies(
        _find_all(Lot, lots, "lots"),
        _find_all(Instrument, instruments, "instruments"),
        find(Mix, mix, field="mix", related=("lot",)) if mix else None,
    )


def _find_all(model: type[Coded], codes: Iterable[str], field: str) -> list[Any]:
    wanted = {fold(code): code for code in codes}
    if len(wanted) > MOST_SUPPLIES:
        raise Invalid(f"A record names at most {MOST_SUPPLIES}.", field=field)
    found = {row.key: row for row in with_keys(model, list(wanted))}
    if unknown := [code[:CODE_LENGTH] for key, code in wanted.items() if key not in found]:
        raise Invalid(faults=[Fault(f"There is no {model._meta.verbose_name} {code!r}.", field) for code in unknown])
    return [found[key] for key in wanted]


def refuse(faults: Sequence[Fault]) -> None:
    if faults:
        raise Conflict(code=faults[0].code, faults=faults)


def newly_closed(closed: Iterable[Fault], closed_before: Iterable[Fault]) -> list[Fault]:
    """The gates that a correction closes: those that were open before it, or closed on other facts."""
    known = {gate.identity for gate in closed_before}
    return [gate for gate in closed if gate.identity not in known]


def order_gates(history: History, step: Step) -> list[Fault]:
    """The gates that no deviation overrides: scrap, or else the first earlier step that is not done."""
    if history.is_scrapped:
        return [Fault(f"Segment {history.segment} is scrapped, which is final.", code="segment_scrapped")]
    enough = outcomes_that_allow(step)
    for key, state in history.states.items():
        if state == StepState.DONE or key not in history.recipe.earlier[step.key]:
            continue
        if pads := [pad for pad in history.pads if history.progress.outcome(key, pad) not in enough]:
            which = "" if len(pads) == len(history.pads) else f" for {wording.listed(pads)}"
            return [Fault(f"{step.name} comes after {key}, which is not done{which}.", code="step_not_ready")]
    return []


def hold_gates(history: History, step: Step) -> list[Fault]:
    if step.during_hold or not history.progress.open:
        return []
    names = wording.listed(f"NC-{hold.id}" for hold in history.progress.open)
    return [Fault(f"Segment {history.segment} is on hold for {names}. Ask quality.", code="segment_on_hold")]


def person_gates(step: Step, person: User, at: datetime) -> list[Fault]:
    if not step.gates.qualification or is_qualified(person, step.key, at):
        return []
    day = timezone.localdate(at)
    message = f"{person} holds no qualification for {step.key} on {day}. Ask quality for one."
    return [Fault(message, code="not_qualified", facts=(day,))]


def lot_gates(lot: Lot, at: datetime, field: str = "lots") -> Iterator[Fault]:
    if lot.quarantined:
        yield Fault(f"Lot {lot} is in quarantine. Use another lot.", field, code="lot_quarantined", about=lot.code)
    if lot.expires_on < timezone.localdate(at):
        message = f"Lot {lot} expired on {lot.expires_on}. Use another lot."
        yield Fault(message, field, code="lot_expired", about=lot.code)


def instrument_gates(instrument: Instrument, at: datetime) -> Iterator[Fault]:
    if instrument.calibrated_until < timezone.localdate(at):
        message = f"The calibration of {instrument} ran out on {instrument.calibrated_until}. Use another instrument."
        yield Fault(message, "instruments", code="instrument_overdue", about=instrument.code)


def mix_gates(mix: Mix, version: Recipe, at: datetime) -> Iterator[Fault]:
    """The closed gates of a mix, for a traveler on this version.

    Each is about the mix, except those of its lot, which are about the lot.
    """
    adhesive, lot = version.definition.adhesive, mix.lot
    yield from lot_gates(lot, at, "mix")
    if mix.rejected:
        yield Fault(f"Quality has rejected mix {mix}. Make a new mix.", "mix", code="mix_rejected", about=mix.code)
    if lot.names_other_product(adhesive):
        message = f"Lot {lot} is {lot.product}, and {version} calls for {adhesive.name}. Make a mix of that."
        yield Fault(message, "mix", code="wrong_product", about=lot.code)
    if not adhesive.in_ratio(mix.base_g, mix.accelerator_g):
        error_pct = round(adhesive.ratio_error_pct(mix.base_g, mix.accelerator_g), 1)
        message = f"Mix {mix} is off ratio by {error_pct:+.1f} %, and ±{adhesive.ratio_tolerance_pct:g} % is allowed."
        yield Fault(f"{message} Make a new mix.", "mix", code="mix_off_ratio", about=mix.code, facts=(error_pct,))
    end = mix.mixed_at + timedelta(minutes=adhesive.work_life_minutes)
    if at > end:
        # A form gives times to the minute, so a correction that only drops the seconds closes no new gate.
        minute = end.replace(second=0, microsecond=0)
        message = f"Mix {mix} passed its {adhesive.work_life_minutes:g}-minute work life at {wording.moment(end)}."
        yield Fault(f"{message} Make a new mix.", "mix", code="mix_expired", about=mix.code, facts=(minute,))
    yield from _process_gates(mix, version)


def _process_gates(mix: Mix, version: Recipe) -> Iterator[Fault]:
    """A mix serves one process, so that its coupons speak for all of its pads."""
    settled = settled_version(mix)
    if settled is None or settled == version.pk:
        return
    names = process_names()
    if names[settled] != names[version.pk]:
        message = f"Mix {mix} is of process {names[settled]}, and this segment follows {names[version.pk]}."
        yield Fault(f"{message} Make a new mix.", "mix", code="other_process", about=mix.code)


def supply_gates(step: Step, version: Recipe, supplies: Supplies, at: datetime, fields: Collection[str]) -> list[Fault]:
    """The closed gates of the supplies that were named, and one for each that the step needs and was not.

    `fields` are the keys that have a value, on which the need for an instrument can depend.
    """
    faults = [fault for lot in supplies.lots for fault in lot_gates(lot, at)]
    faults += [fault for instrument in supplies.instruments for fault in instrument_gates(instrument, at)]
    if mix := supplies.mix:
        if at < mix.mixed_at:
            raise Invalid(f"Mix {mix} was made at {wording.moment(mix.mixed_at)}, after this work.", field="mix")
        faults += mix_gates(mix, version, at)
    return [*faults, *_missing_supplies(step, supplies, fields)]


def _missing_supplies(step: Step, supplies: Supplies, fields: Collection[str]) -> Iterator[Fault]:
    """A fault for each missing supply. It is about `mix`, a lot's material or an instrument's kind."""
    if step.gates.mix and not supplies.mix:
        yield Fault("Name the mix that you used.", "mix", code="supply_missing", about="mix")
    materials = {lot.material for lot in supplies.lots}
    for material in step.gates.lots:
        if material not in materials:
            yield Fault(f"Name the {material} lot that you used.", "lots", code="supply_missing", about=material)
    kinds = {instrument.kind for instrument in supplies.instruments}
    for gate in step.gates.instruments:
        is_needed = gate.when is None or gate.when in fields
        if is_needed and gate.kind not in kinds:
            yield Fault(f"Name the {gate.kind} that you used.", "instruments", code="supply_missing", about=gate.kind)
