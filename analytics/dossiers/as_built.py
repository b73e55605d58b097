"""What a segment is now, without the way there, as one JSON document."""

from collections import defaultdict
from collections.abc import Sequence

from analytics.dossiers.documents import (
    AsBuiltDocument,
    AsBuiltLotDocument,
    AsBuiltMixDocument,
    AsBuiltPadDocument,
    AsBuiltValuesDocument,
    AsBuiltWorkDocument,
)
from analytics.dossiers.dossier import Dossier
from analytics.verdicts.models import MixStatus
from process.fleets.models import Pad
from process.supplies.models import Lot, Mix
from process.travelers.progress import SEGMENT, Measured, Recorded
from process.travelers.states import Outcome

FORMAT = 1


def as_built(dossier: Dossier) -> AsBuiltDocument:
    """A segment's pads, the work that counts for them, the supplies under them, its releases and its own limit."""
    history, segment = dossier.history, dossier.segment
    work = []
    measured_by_pad: dict[str, list[Measured]] = defaultdict(list)
    for record, counts_for in _work_in_order(dossier):
        of_segment = []
        for measured in record.measurements:
            if measured.pad == SEGMENT:
                of_segment.append(measured)
            elif measured.pad in counts_for:
                measured_by_pad[measured.pad].append(measured)
        names = [name for name in history.pads if name in counts_for]
        work.append(_work_document(record, names, of_segment))

    pads = [_pad_document(dossier, pad, measured_by_pad[name]) for name, pad in history.pads.items()]
    lot_codes = {code for pad in pads for code in pad["lots"]}
    mix_codes = {code for pad in pads for code in pad["mixes"]}
    return {
        "format": FORMAT,
        "serial": segment.serial,
        "fleet": segment.fleet.code,
        "position": segment.position,
        "status": history.status,
        "under_review": dossier.under_review,
        "simulated": dossier.simulated,
        "as_of_event": dossier.as_of_event,
        "recipe": history.traveler.recipe.code,
        "recipe_version": history.traveler.recipe.version,
        "process": dossier.strength.process,
        "final_grit_um": segment.final_grit_um,
        "pad_pattern": segment.fleet.pad_pattern.code,
        "representative_pattern": segment.fleet.pad_pattern.representative,
        "pads": pads,
        "work": work,
        "lots": [_lot_document(lot) for code, lot in dossier.lots.items() if code in lot_codes],
        "mixes": [_mix_document(dossier, mix) for code, mix in dossier.mixes.items() if code in mix_codes],
        "nonconformances": dossier.nonconformances,
        "release": dossier.release,
        "earlier_releases": [release for release in dossier.releases if not release["in_force"]],
        "strength": dossier.strength.limits,
    }


def _work_in_order(dossier: Dossier) -> list[tuple[Recorded, set[str]]]:
    """Each record that counts, with the pads that it counts for, in the order that the work was done."""
    work = dossier.history.progress.live().values()
    return sorted(work, key=lambda pair: (pair[0].performed_at, pair[0].original))


def _supplies_under(dossier: Dossier, pad: str) -> tuple[set[str], set[str]]:
    """The codes of the lots and of the mixes in a pad's current attempt.

    Every try counts: one that was repeated still left its etchant or adhesive on the glass.
    """
    lots: set[str] = set()
    mixes: set[str] = set()
    for record in dossier.history.progress.counted(pad):
        lots.update(record.lots)
        if record.mix:
            mixes.add(record.mix)
    lots.update(dossier.mixes[code].lot.code for code in mixes)
    return lots, mixes


def _pad_document(dossier: Dossier, pad: Pad, measurements: Sequence[Measured]) -> AsBuiltPadDocument:
    lots, mixes = _supplies_under(dossier, pad.name)
    return {
        "pad": pad.name,
        "kind": pad.kind,
        "x_mm": pad.x_mm,
        "y_mm": pad.y_mm,
        "diameter_mm": pad.diameter_mm,
        "attempt": dossier.history.progress.attempts[pad.name],
        "lots": sorted(lots),
        "mixes": sorted(mixes),
        **_values_document(measurements),
    }


def _work_document(record: Recorded, pads: list[str], of_segment: Sequence[Measured]) -> AsBuiltWorkDocument:
    return {
        "record": record.id,
        "step": record.step,
        "pads": pads,
        "performed_by": record.performed_by,
        "performed_at": record.performed_at,
        "instruments": record.instruments,
        **_values_document(of_segment),
    }


def _values_document(measurements: Sequence[Measured]) -> AsBuiltValuesDocument:
    return {
        "values": {measured.field: measured.value for measured in measurements},
        "outside": [measured.field for measured in measurements if measured.outcome != Outcome.PASS],
        "notes": {measured.field: measured.note for measured in measurements if measured.note},
    }


def _lot_document(lot: Lot) -> AsBuiltLotDocument:
    return {
        "code": lot.code,
        "material": lot.material,
        "description": lot.description,
        "expires_on": lot.expires_on,
        "quarantined": lot.quarantined,
    }


def _mix_document(dossier: Dossier, mix: Mix) -> AsBuiltMixDocument:
    standing = dossier.strength.mixes[mix.code]
    return {
        "lot": mix.lot.code,
        "code": mix.code,
        "base_g": mix.base_g,
        "accelerator_g": mix.accelerator_g,
        "in_ratio": mix.in_ratio,
        "mixed_at": mix.mixed_at,
        "process": standing.process,
        "verdict": MixStatus(standing.verdict),
    }
