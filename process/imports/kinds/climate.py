"""A logger's file, as the record of a cure."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import asdict, replace
from datetime import UTC, datetime
from typing import Any

import numpy as np
from django import forms
from django.utils import timezone

from process.imports.cure_log import JudgedSchedule, judge_log, readings_for
from process.imports.kinds.importer import StoredImport, counted
from process.imports.kinds.steps import StepImporter
from process.imports.sources import SourceFile
from process.people.models import User
from process.readers import FileReading, Options, TemperatureTrace, read_climate, thin
from process.recipes.definition import Step
from process.rules import wording
from process.rules.errors import Conflict, Invalid
from process.travelers import gates
from process.travelers.judging import cure_reading
from process.travelers.services.recording import StoredWork
from process.web.forms import MomentField
from process.web.shapes import Figure

MOST_GAPS_DRAWN = 100


class ClimateImporter(StepImporter):
    key = "climate"
    noun = "climate log"
    about = "A logger's temperatures since bonding, in one file or several. A gap in the log is not counted as cure."
    takes = "a cure"
    button = "Logger file"
    template = "climate"
    many = True

    @classmethod
    def fits(cls, step: Step) -> bool:
        return step.cure_field is not None

    @property
    def from_file(self) -> Collection[str]:
        return self._keys.values()

    @property
    def _keys(self) -> dict[str, str]:
        """The step's field for each member of a `CureReading`."""
        assert self.step.cure_field
        return self.step.cure_field.sources

    def own_fields(self) -> dict[str, forms.Field]:
        return {"start": MomentField(label="First reading", required=False, help_text="For a log with no dates.")}

    def options(self, options: Options, values: Mapping[str, Any]) -> Options:
        return replace(options, start=values.get("start"))

    def read(self, data: bytes, options: Options) -> FileReading:
        return read_climate(data, options)

    def plan(self, sources: Sequence[SourceFile], values: Mapping[str, Any]) -> None:
        self.begin(sources, values)
        history, zone = self.history, timezone.get_current_timezone()
        gates.refuse(gates.order_gates(history, self.step))
        if not (pads := history.progress.open_pads(self.step.key)):
            message = f"{self.step.name} is recorded for every pad. To keep this file, attach it to that record."
            raise Conflict(message, code="already_recorded")
        if (bonded := history.progress.last_before(self.step, pads)) is None:
            raise Invalid(f"{self.step.name} follows no step, so nothing says when it began.", field="step")
        logs = [source.reading for source in sources]
        if sum("elapsed" in log.meanings for log in logs) > 1:
            raise Invalid("One start cannot serve several logs with no dates. Send one of them.", field="start")
        if any(log.zone is None and log.times[0].tzinfo is None for log in logs):
            self.preview.notes.append(f"Times with no zone are taken to be in the site's, {zone}.")
        trace = TemperatureTrace(logs, zone)
        start, end = bonded.performed_at, self._end(trace)
        judged = judge_log(trace, history.recipe.adhesive.cure_schedules, start, end)
        if not judged[0].progress.readings:
            first, last = (wording.moment(datetime.fromtimestamp(trace.seconds[at], UTC)) for at in (0, -1))
            cure = f"{bonded.step}, at {wording.moment(start)}, and {wording.moment(end)}"
            raise Invalid(f"The log runs from {first} to {last}, and has no reading between {cure}.", code="other_time")
        self._show(trace, judged, start, end)
        past = [cure_reading(self.step, each) for each in history.progress.tries[self.step.key].get(pads[0], ())]
        self.pads = pads
        self.best = judged[0]
        self.readings = readings_for(judged, past, self._too_hot_c())
        if "start" in values and any("elapsed" in log.meanings for log in logs):
            self.provenance += f" The log has no dates: its start was given as {wording.moment(values['start'])}."
        self.provenance += " Gaps in the log and time outside the schedule's band are not counted."

    def _end(self, trace: TemperatureTrace) -> datetime:
        """The time up to which the log counts."""
        if trace.seconds[-1] <= self.at.timestamp() or "performed_at" in self.values:
            return self.at
        self.preview.warnings.append("The log runs on into the future. Check the logger's clock and time zone.")
        # To the minute, so that the preview holds still while it is read.
        return self.at.replace(second=0, microsecond=0)

    def _too_hot_c(self) -> float | None:
        field = self.history.recipe.field_by_key.get(self._keys["max_temperature_c"])
        sizes = {"final_grit_um": self.history.segment.final_grit_um, "pad_diameter_mm": 0.0}
        return field.window.bounds(sizes)[1] if field and field.window else None

    def _show(self, trace: TemperatureTrace, judged: Sequence[JudgedSchedule], start: datetime, end: datetime) -> None:
        preview, best = self.preview, judged[0].progress
        preview.labels = {"schedule": "Schedule", "outcome": "State", "counted_hours": "Counted, h"}
        preview.labels |= {"needed_hours": "Needed, h", "met_at": "Met at"}
        preview.rows = [
            {
                "schedule": each.schedule.name,
                "outcome": "met" if each.progress.met else "not met",
                "counted_hours": round(sum(each.hours), 6),
                "needed_hours": sum(stage.hours for stage in each.schedule.stages),
                "met_at": each.progress.met_at,
            }
            for each in judged
        ]
        span = f"{counted(best.readings, 'reading')}, from {best.min_c:.4g} to {best.max_c:.4g} °C"
        preview.notes.append(f"The cure began at {wording.moment(start)}. Since then: {span}.")
        logged_to = min(end, datetime.fromtimestamp(trace.seconds[-1], UTC))
        if gaps := [gap for gap in best.gaps if gap[0] < logged_to]:
            hours = sum((to - since).total_seconds() for since, to in gaps) / 3600
            since, to = max(gaps, key=lambda gap: gap[1] - gap[0])
            longest = f"The longest is from {wording.moment(since)} to {wording.moment(to)}."
            preview.warnings.append(f"Not counted: {counted(len(gaps), 'gap')} in the log, of {hours:.2f} h. {longest}")
        preview.figure = _figure(trace, judged[0], start, logged_to, gaps)
        preview.figure_words = (
            f"Temperature since bonding. Grey is a gap, and a dashed line a bound of {judged[0].schedule.name}"
        )

    def store(self, actor: User) -> StoredImport:
        outcomes: list[StoredWork] = []
        entered = {field.key for field in self.step.entered}
        for reading in self.readings:
            by_field = {self._keys[name]: value for name, value in asdict(reading).items()}
            values = {key: value for key, value in by_field.items() if key in entered}
            seen = outcomes[-1].record.id if outcomes else self.history.last_record_id
            outcomes.append(self.record(actor, values, dict.fromkeys(self.pads, self.typed("pad")), seen=seen))
            if not outcomes[-1].history.progress.open_pads(self.step.key):
                break
        name, met_at = self.best.schedule.name, self.best.progress.met_at
        if met_at:
            summary = f"The log meets {name}, at {wording.moment(met_at)}."
        elif self.best.met_pct > 0:
            summary = f"The log meets no schedule yet. The nearest is {name}, at {int(self.best.met_pct)} %."
        else:
            summary = "The log meets no schedule yet."
        return self.stored(summary, outcomes)


def _local(seconds: float) -> str:
    return f"{timezone.localtime(datetime.fromtimestamp(seconds, UTC)):%Y-%m-%d %H:%M:%S}"


def _figure(
    trace: TemperatureTrace,
    best: JudgedSchedule,
    start: datetime,
    end: datetime,
    gaps: Sequence[tuple[datetime, datetime]],
) -> Figure:
    inside = np.flatnonzero((trace.seconds >= start.timestamp()) & (trace.seconds <= end.timestamp() + 1))
    shown = inside[np.union1d(thin(trace.coolest_c[inside]), thin(trace.hottest_c[inside]))]
    longest = sorted(gaps, key=lambda gap: gap[0] - gap[1])[:MOST_GAPS_DRAWN]
    spans = [(since.timestamp(), to.timestamp()) for since, to in longest]
    # A point with no value in each gap breaks the line there.
    points: list[tuple[float, float | None]] = [(trace.seconds[at], float(trace.coolest_c[at])) for at in shown]
    points = sorted([*points, *(((since + to) / 2, None) for since, to in spans)], key=lambda point: point[0])
    line = {"x": [_local(at) for at, _ in points], "y": [value for _, value in points], "mode": "lines"}
    grey = {"type": "rect", "yref": "paper", "y0": 0, "y1": 1, "fillcolor": "#d9dee4", "layer": "below"}
    shapes = [{**grey, "x0": _local(since), "x1": _local(to), "line": {"width": 0}} for since, to in spans]
    bounds = {bound for stage in best.schedule.stages for bound in (stage.lowest_c, stage.max_c) if bound is not None}
    dashed = {"type": "line", "xref": "paper", "x0": 0, "x1": 1, "line": {"dash": "dash", "width": 1}}
    shapes += [{**dashed, "y0": bound, "y1": bound} for bound in sorted(bounds)]
    return {"data": [line], "layout": {"yaxis": {"title": {"text": "Temperature, °C"}}, "shapes": shapes}}
