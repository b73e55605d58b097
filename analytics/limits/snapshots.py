"""The background job that turns a stale fleet's coupons into its next snapshot."""

from analytics.limits.computation import compute_snapshot
from analytics.limits.current import stale_fleets
from analytics.limits.services import store_snapshot
from process.ledger.jobs import Job


def refresh_stale(after: int = 0, upto: int = 0) -> None:
    """Store a new snapshot of each stale fleet. One that fails holds up no other.

    The database says which fleets are stale, so the job's range of events needs no reading.
    """
    failures = []
    for fleet_id in stale_fleets():
        try:
            store_snapshot(compute_snapshot(fleet_id))
        except Exception as failure:
            failures.append(failure)
    if failures:
        raise failures[0]


JOB = Job("limits", refresh_stale, kinds=("coupon.", "fleet.", "strength_settings."))
