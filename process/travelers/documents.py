"""A traveler and its records as the API gives them."""

from datetime import datetime
from typing import Annotated, TypedDict

from process.recipes.definition import Value
from process.travelers.history import History
from process.travelers.progress import Recorded
from process.travelers.states import Outcome, StepState, TravelerStatus


class MeasurementDocument(TypedDict):
    pad: Annotated[str | None, "Null for a value of the whole segment."]
    field: str
    value: Value
    outcome: Outcome
    low: float | None
    high: float | None
    note: Annotated[str, "Says so where a value is an estimate, a default or carried over."]


class RecordDocument(TypedDict):
    id: int
    step: str
    result: Outcome
    pads: Annotated[dict[str, int], "Each pad, and the number of its attempt."]
    performed_by: str
    performed_at: datetime
    entered_by: str
    entered_at: datetime
    lots: list[str]
    instruments: list[str]
    mix: str | None
    note: str
    deviation: str | None
    corrects: int | None
    corrected_by: Annotated[int | None, "The record that has taken this one's place."]
    reason: str | None
    measurements: list[MeasurementDocument]


class StoredRecordDocument(RecordDocument):
    status: TravelerStatus
    nonconformances: Annotated[list[int], "Those that it raised."]


class StepDocument(TypedDict):
    key: str
    name: str
    state: StepState
    open_pads: Annotated[list[str], "Not yet recorded, or to be repeated."]


class TravelerDocument(TypedDict):
    serial: str
    fleet: str
    simulated: bool
    position: str | None
    final_grit_um: float
    recipe: str
    recipe_version: int
    status: TravelerStatus
    steps: list[StepDocument]
    attempts: Annotated[dict[str, int], "Each pad's current attempt."]
    open_nonconformances: list[int]
    records: list[RecordDocument]


def record_document(record: Recorded) -> RecordDocument:
    return {
        "id": record.id,
        "step": record.step,
        "result": record.result,
        "pads": record.pads,
        "performed_by": record.performed_by,
        "performed_at": record.performed_at,
        "entered_by": record.by,
        "entered_at": record.entered_at,
        "lots": record.lots,
        "instruments": record.instruments,
        "mix": record.mix,
        "note": record.note,
        "deviation": record.deviation or None,
        "corrects": record.corrects,
        "corrected_by": record.corrected_by,
        "reason": record.reason or None,
        "measurements": [
            {
                "pad": pad or None,
                "field": field,
                "value": value,
                "outcome": outcome,
                "low": low,
                "high": high,
                "note": note,
            }
            for pad, field, value, outcome, low, high, note, _, _ in record.measurements
        ],
    }


def traveler_document(history: History) -> TravelerDocument:
    segment, progress, steps = history.segment, history.progress, history.recipe.step_by_key
    return {
        "serial": segment.serial,
        "fleet": segment.fleet.code,
        "simulated": segment.fleet.simulated,
        "position": segment.position,
        "final_grit_um": segment.final_grit_um,
        "recipe": history.traveler.recipe.code,
        "recipe_version": history.traveler.recipe.version,
        "status": history.status,
        "steps": [
            {
                "key": key,
                "name": steps[key].name,
                "state": state,
                "open_pads": [] if state == StepState.DONE else progress.open_pads(key),
            }
            for key, state in history.states.items()
        ],
        "attempts": progress.attempts,
        "open_nonconformances": [hold.id for hold in progress.open],
        "records": [record_document(record) for record in history.records],
    }
