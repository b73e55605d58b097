"""Storing a nonconformance, which holds its segment. Recording a step raises one by itself where it must."""

from collections.abc import Sequence

from process.ledger import services as ledger
from process.people.models import User
from process.quality.models import Cause, Nonconformance
from process.recipes.definition import Field
from process.rules import wording
from process.rules.errors import Fault
from process.rules.inputs import TEXT_LENGTH
from process.travelers.history import History
from process.travelers.judging import show_value, show_window
from process.travelers.progress import SEGMENT, Hold, Measured, Recorded
from process.travelers.services import storing


def store_nonconformance(
    history: History,
    actor: User,
    description: str,
    *,
    cause: Cause,
    step: str,
    pads: list[str],
    record: int | None = None,
) -> Nonconformance:
    """Store it with its event, and add it to the history."""
    raised = Nonconformance(
        segment=history.segment,
        cause=cause,
        step=step,
        pads=pads,
        record=record,
        description=description[:TEXT_LENGTH],
        by=actor,
    )
    ledger.store(raised)
    history.holds.append(Hold(raised.pk, raised.cause, raised.step, raised.pads, raised.record))
    history.changed()
    data = {"nonconformance": raised.pk, "cause": raised.cause, "step": raised.step}
    storing.append("nonconformance.raised", history, actor, [raised], **data)
    return raised


def hold_for_values(history: History, record: Recorded, failed: Sequence[Measured], actor: User) -> None:
    """Raise one nonconformance for all of these values, if there are any."""
    if not failed:
        return
    lines = []
    for field in history.recipe.step_by_key[record.step].measured:
        if of_field := [measured for measured in failed if measured.field == field.key]:
            lines.append(_against_window(field, of_field))
    places = {measured.pad for measured in failed}
    if SEGMENT in places:
        places.update(record.pads)
    pads = [pad for pad in history.pads if pad in places]
    store_nonconformance(
        history, actor, "\n".join(lines), cause=Cause.MEASUREMENT, step=record.step, pads=pads, record=record.original
    )


def _against_window(field: Field, failed: Sequence[Measured]) -> str:
    values = []
    for measured in failed:
        value = f"{show_value(measured.value)} {field.unit}".strip()
        values.append(f"{value} at {measured.pad}" if measured.pad else value)
    window = show_window(field, failed[0].low, failed[0].high)
    return f"{field.label} is {wording.listed(values)}. The recipe asks for {window}."


def hold_for_gates(history: History, record: Recorded, why: str, gates: Sequence[Fault], actor: User) -> None:
    """Raise a nonconformance for a deviation, which names the closed gates that it passed."""
    description = "\n".join([why, *(f"Gate: {gate.message}" for gate in gates)])
    pads = [pad for pad in history.pads if pad in record.pads]
    store_nonconformance(
        history, actor, description, cause=Cause.DEVIATION, step=record.step, pads=pads, record=record.original
    )
