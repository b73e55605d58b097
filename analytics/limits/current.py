"""A fleet's newest limits, and whether they are stale, which is decided here and on every read."""

from typing import Any

from django.db import connection

from analytics.limits.documents import CurrentLimitsDocument, SnapshotLimitsDocument
from analytics.limits.models import FleetVerdict, read_document
from analytics.methods.strength import METHOD_VERSION
from process.fleets.models import Fleet

# Written out, because building this query through the ORM takes longer than a whole empty request.
# The last condition is for changes that leave no row of this fleet's own. They make it stale only until the job has
# looked, since they often change nothing: a decision in another fleet, a disposition on a segment that has pads of a
# rejected mix, and a change to a mix that has a verdict here.
_QUERY = """
SELECT f.id, f.code, CASE WHEN s.id IS NULL
    OR s.method_version < %s
    OR s.pads <> f.installed_segments * p.pad_count
    OR s.last_result < (SELECT MAX(id) FROM coupons_result WHERE fleet_id = f.id)
    OR s.last_exclusion < (SELECT MAX(id) FROM coupons_exclusion WHERE fleet_id = f.id)
    OR s.settings_version < (SELECT MAX(version) FROM limits_criteria WHERE fleet_id = f.id)
    OR s.recipe_id <> (SELECT MAX(id) FROM recipes_recipe WHERE code = f.recipe)
    OR s.last_mix_verdict < (SELECT MAX(id) FROM verdicts_mixverdict WHERE fleet_id = f.id)
    OR s.last_lot_verdict < (SELECT MAX(id) FROM verdicts_lotverdict WHERE fleet_id = f.id)
    OR s.last_answer < (SELECT MAX(id) FROM limits_doubtanswer WHERE fleet_id = f.id)
    OR EXISTS (
        SELECT 1 FROM limits_flagreview v WHERE v.id > s.last_review AND v.kind = 'process_fault'
        AND (SELECT fleet_id FROM coupons_result WHERE id = v.result_id) = f.id
    )
    OR EXISTS (
        SELECT 1 FROM ledger_event e
        WHERE e.kind IN ('verdicts.changed_elsewhere', 'nonconformance.closed', 'mix.corrected', 'mix.process_settled')
        AND e.number > COALESCE((SELECT number FROM ledger_cursor WHERE job = 'limits'), 0)
        AND e.number - s.as_of_event > 0
        AND CASE e.kind
            WHEN 'verdicts.changed_elsewhere' THEN e.fleet = f.code
            WHEN 'nonconformance.closed' THEN e.fleet = f.code AND e.subject IN (
                SELECT g.serial FROM verdicts_rejectionhold h
                JOIN quality_nonconformance n ON n.id = h.nonconformance_id
                JOIN fleets_segment g ON g.id = n.segment_id
            )
            ELSE e.subject IN (
                SELECT m.code FROM verdicts_mixverdict v JOIN supplies_mix m ON m.id = v.mix_id WHERE v.fleet_id = f.id
            )
        END
    )
    THEN 1 ELSE 0 END, {column}
FROM fleets_fleet f
JOIN fleets_padpattern p ON p.id = f.pad_pattern_id
LEFT JOIN limits_snapshot s
    ON s.fleet_id = f.id AND s.number = (SELECT MAX(number) FROM limits_snapshot WHERE fleet_id = f.id)
"""


def _select(column: str, key: str | None = None) -> list[tuple[int, str, int, Any]]:
    """Each fleet's id, its code, whether it is stale, and one column of its newest snapshot."""
    query = _QUERY.format(column=column)
    with connection.cursor() as cursor:
        if key is None:
            cursor.execute(query + "ORDER BY f.key", [METHOD_VERSION])
        else:
            cursor.execute(query + "WHERE f.key = %s", [METHOD_VERSION, key])
        return cursor.fetchall()


def limits_by_fleet(key: str | None = None) -> dict[int, CurrentLimitsDocument]:
    """The newest limits by fleet id, in one query: of every fleet, or of the one with this folded code, if any."""
    limits: dict[int, CurrentLimitsDocument] = {}
    for fleet_id, code, stale, document in _select("s.document", key):
        newest = read_document(document) if document else _before_first_snapshot(code)
        limits[fleet_id] = {"stale": bool(stale), **newest}
    return limits


def _before_first_snapshot(fleet_code: str) -> SnapshotLimitsDocument:
    return {
        "fleet": fleet_code,
        "snapshot": None,
        "verdict": FleetVerdict.NOT_ENOUGH,
        "doubts": [],
        "process": None,
        "processes": [],
        "method_version": None,
        "pads": None,
        "confidence": None,
        "content": None,
        "glass": None,
        "settings": None,
        "enough": False,
        "loads": [],
        "populations": [],
        "simulated_coupons": 0,
    }


def current_limits(fleet: Fleet) -> CurrentLimitsDocument:
    """A fleet's newest limits. Until the first snapshot, `snapshot` is None and `loads` is empty."""
    return limits_by_fleet(fleet.key)[fleet.pk]


def freshness(fleet: Fleet) -> tuple[int, bool]:
    """The number of the newest snapshot, or 0, and whether it is stale."""
    [(_, _, stale, number)] = _select("s.number", fleet.key)
    return number or 0, bool(stale)


def stale_fleets() -> list[int]:
    """The ids of the fleets that need a new snapshot."""
    return [fleet_id for fleet_id, _, stale, _ in _select("s.number") if stale]
