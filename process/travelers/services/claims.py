"""Values that may be used only once, such as a pad's serial. A unique column, `Measurement.claim`, holds each."""

from collections.abc import Sequence
from operator import itemgetter

from process.ledger.prepared import PreparedValues
from process.rules.errors import Conflict, Fault
from process.rules.inputs import fold
from process.travelers.history import History
from process.travelers.models import Measurement, Record
from process.travelers.progress import Measured

# By pad and field, what to store in `Measurement.claim`.
Claims = dict[tuple[str, str], str]

_taken = PreparedValues(Measurement, by="claim", paths=["claim", "traveler", "pad", "record__pads"])


def claim_unique_values(history: History, record: Record, measurements: Sequence[Measured]) -> Claims:
    """The claims of a record that is about to be stored. It refuses a value that something else has claimed.

    Another try of the same attempt may repeat a value. A correction takes over the claims of the record it corrects.
    """
    unique = {field.key for field in history.recipe.step_by_key[record.step].fields if field.unique}
    if not unique:
        return {}
    if record.corrects_id:
        Measurement.objects.filter(traveler=history.traveler, record=record.corrects_id).update(claim=None)

    wanted: dict[str, Measured] = {}
    faults = []
    for measured in measurements:
        if measured.field not in unique:
            continue
        claim = f"{measured.field}:{fold(str(measured.value))}"
        if first := wanted.get(claim):
            faults.append(Fault(f"{measured.value} is also given for {first.pad}.", measured.field, measured.pad))
        else:
            wanted[claim] = measured

    for taken_claim, traveler_id, pad, attempts in sorted(_taken(list(wanted)), key=itemgetter(0)):
        measured = wanted.pop(taken_claim)
        if traveler_id != record.traveler_id:
            where = "on another segment"
        elif pad != measured.pad or attempts[pad] != record.pads[pad]:
            where = f"for {pad} of this segment"
        else:
            continue
        faults.append(Fault(f"{measured.value} was already used {where}.", measured.field, measured.pad))
    if faults:
        raise Conflict(code="duplicate", faults=faults)
    return {(measured.pad, measured.field): claim for claim, measured in wanted.items()}
