"""The mixes under pads that have no tested coupon in the pads' fleet. Release asks the same of one segment."""

from collections import defaultdict
from typing import NamedTuple

from django.db import connection

from process.coupons.models import CouponStatus
from process.travelers.models import Record

# Written out, so that the many mixes that have a witness are passed over in the indexes alone.
# For `IS NOT NULL` in place of `> 0`, SQLite would read every record.
_QUERY = """
SELECT r.id, r.traveler_id, s.fleet_id, s.serial, t.status, m.code,
    EXISTS (SELECT 1 FROM coupons_coupon c WHERE c.mix_id = m.id AND c.fleet_id = s.fleet_id AND c.status = %s),
    EXISTS (
        SELECT 1 FROM quality_nonconformance n JOIN quality_disposition d ON d.nonconformance_id = n.id
        WHERE n.segment_id = s.id AND d.decision = 'rework'
    )
FROM travelers_record r
JOIN travelers_traveler t ON t.id = r.traveler_id
JOIN fleets_segment s ON s.id = t.segment_id
JOIN supplies_mix m ON m.id = r.mix_id
WHERE r.id IN (
    SELECT r.id FROM travelers_record r
    JOIN travelers_traveler t ON t.id = r.traveler_id
    JOIN fleets_segment s ON s.id = t.segment_id
    WHERE r.mix_id > 0 AND NOT EXISTS (
        SELECT 1 FROM coupons_coupon c WHERE c.mix_id = r.mix_id AND c.fleet_id = s.fleet_id AND c.status = %s
    )
)
AND t.status <> 'scrapped' AND NOT EXISTS (SELECT 1 FROM travelers_record later WHERE later.corrects_id = r.id)
ORDER BY r.id
"""


class Unwitnessed(NamedTuple):
    """One use of a mix. `is_registered` if the mix has a coupon in that fleet which awaits its test."""

    record: int
    traveler: int
    fleet: int
    serial: str
    status: str
    mix: str
    is_registered: bool
    is_reworked: bool


def unwitnessed() -> list[Unwitnessed]:
    with connection.cursor() as cursor:
        cursor.execute(_QUERY, [CouponStatus.REGISTERED, CouponStatus.TESTED])
        uses = [Unwitnessed(*row) for row in cursor.fetchall()]
    reworked = {use.traveler for use in uses if use.is_reworked}
    gone = _bonded_again(reworked) if reworked else ()
    return [use for use in uses if use.record not in gone]


def _bonded_again(travelers: set[int]) -> set[int]:
    """The records whose every pad has since been bonded in a later attempt."""
    bonds = Record.objects.filter(traveler__in=travelers, mix__isnull=False, correction=None)
    rows = list(bonds.values_list("pk", "traveler", "step", "pads"))
    last: dict[tuple[int, str], dict[str, int]] = defaultdict(dict)
    for _, traveler, step, pads in rows:
        attempts = last[traveler, step]
        attempts.update({pad: max(attempt, attempts.get(pad, 0)) for pad, attempt in pads.items()})
    return {pk for pk, traveler, step, pads in rows if all(last[traveler, step][pad] > n for pad, n in pads.items())}
