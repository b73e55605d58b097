"""A one-step recipe that is quick to record, for tests that need many points on a chart."""

from datetime import timedelta

from django.utils import timezone

from process.recipes.definition import Definition
from process.recipes.services import newest_version, store_version
from process.travelers.services.recording import record_step
from process.travelers.services.segments import start_segments
from tests.factories import make_fleet


def publish_gauging(window=None, unit="mm"):
    """Publish a recipe of one step, with `gap_mm` for each pad and `room_c` for the segment, both optional."""
    window = {**(window or {"min": 0, "max": 100}), "otherwise": "nonconformance"}
    fields = [
        {"key": "gap_mm", "label": "Gap", "scope": "pad", "unit": unit, "optional": True, "window": window},
        {"key": "room_c", "label": "Room", "scope": "segment", "optional": True},
        {"key": "clean", "label": "Clean", "scope": "segment", "type": "boolean", "optional": True},
    ]
    steps = [{"key": "gauge", "name": "Gauge", "fields": fields}]
    adhesive = newest_version().definition.adhesive
    definition = Definition(format=1, code="gauging", name="Gauging", adhesive=adhesive, steps=steps)
    return store_version(definition, author=None, publisher=None)


class GaugingBench:
    """Fleet GAUGED, and a quick way to gauge its segments. They are G-1, G-2…, an hour apart."""

    def __init__(self, operator, engineer):
        self.operator, self.engineer, self.count = operator, engineer, 0
        self.start = timezone.now() - timedelta(days=30)
        publish_gauging()
        self.fleet = make_fleet(engineer, "GAUGED", recipe="gauging")

    def gauge(self, gaps, hour=None, **values):
        self.count += 1
        serial = f"G-{self.count}"
        start_segments(rows=[{"serial": serial, "fleet": "GAUGED", "final_grit_um": 9.0}], actor=self.engineer)
        pads = [{"pad": f"A{n:02}", "values": {"gap_mm": gap}} for n, gap in enumerate(gaps, 1)]
        at = self.start + timedelta(hours=self.count if hour is None else hour)
        return record_step(segment=serial, step="gauge", values=values, pads=pads, performed_at=at, actor=self.operator)

    def steady(self, count):
        """Gauge segments whose means alternate between 10 and 11, so the mean moving range is 1."""
        for _ in range(count):
            mean = 10 + self.count % 2
            self.gauge([mean - 0.5, mean, mean + 0.5])
