"""Computing a fleet's limits from its inputs. Nothing here writes."""

from dataclasses import dataclass

from analytics.limits.criteria import criteria_of, method_settings, settings_document
from analytics.limits.documents import FleetLimitsDocument
from analytics.limits.glass import glass_verdict
from analytics.limits.snapshot_inputs import SnapshotInputs, count_simulated, method_coupons
from analytics.methods.strength import analyse, plain
from process.fleets.models import Fleet
from process.ledger.jobs import head_number
from process.ledger.transactions import reading


@dataclass(frozen=True)
class ComputedSnapshot:
    """A snapshot that is computed, and not yet stored or numbered."""

    fleet: Fleet
    as_of_event: int
    inputs: SnapshotInputs
    limits: FleetLimitsDocument


def compute_snapshot(fleet_id: int) -> ComputedSnapshot:
    """Compute a fleet's limits from its inputs as they stand. This is the slow part, so it holds no lock."""
    with reading():
        as_of_event = head_number()
        fleet = Fleet.objects.select_related("pad_pattern").get(pk=fleet_id)
        inputs = SnapshotInputs.now(fleet)
    return ComputedSnapshot(fleet, as_of_event, inputs, compute_limits(fleet, inputs))


def compute_limits(fleet: Fleet, inputs: SnapshotInputs) -> FleetLimitsDocument:
    """The limits and margins of the adhesive and the glass. The same inputs give the same answer."""
    criteria = criteria_of(fleet, inputs.settings_version)
    counted = inputs.counted(fleet)
    analysis = analyse(method_coupons(counted), method_settings(criteria, inputs.pads))
    loads = plain(analysis.loads)
    glass = glass_verdict(criteria, inputs.pads, loads)
    glass_is_enough = glass is None or glass["enough"] is True
    return {
        "fleet": fleet.code,
        "method_version": analysis.method_version,
        "pads": analysis.pads,
        "confidence": analysis.confidence,
        "content": analysis.content,
        "enough": analysis.enough and glass_is_enough,
        "loads": loads,
        "populations": plain(analysis.populations),
        "glass": glass,
        "settings": settings_document(criteria),
        "simulated_coupons": count_simulated(counted),
    }
