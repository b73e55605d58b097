"""A list of segments, with their positions."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from django import forms
from django.urls import reverse

from process.fleets.models import Fleet, Segment
from process.imports.kinds.importer import Importer, StoredImport, counted
from process.imports.sources import SourceFile
from process.imports.uploads import Upload
from process.people.models import User
from process.readers import FileReading, Options, SegmentRow, read_segments
from process.rules.errors import Conflict, Fault, Invalid, Refusal, TooLarge
from process.rules.inputs import fold
from process.rules.roles import May
from process.travelers.services.segments import MOST_AT_ONCE, SegmentEntry, start_segments
from process.web.forms import NumberField


class SegmentsImporter(Importer):
    key = "segments"
    noun = "segments"
    about = f"A serial in each row, with its position and final grit: up to {MOST_AT_ONCE:,}. Each starts a traveler."
    permission = May.MANAGE_FLEETS
    target = "fleet"
    template = "segments"
    most_records = MOST_AT_ONCE
    fleet: Fleet

    def fields(self, uploads: Sequence[Upload]) -> dict[str, forms.Field]:
        return {"final_grit_um": NumberField(label="Final grit, µm", required=False, help_text="For rows with none.")}

    def read(self, data: bytes, options: Options) -> FileReading:
        return read_segments(data, options)

    def plan(self, sources: Sequence[SourceFile], values: Mapping[str, Any]) -> None:
        rows = sources[0].reading.rows
        if len(rows) > MOST_AT_ONCE:
            raise TooLarge(f"That is {len(rows):,} segments. The limit is {MOST_AT_ONCE:,} at a time: split the file.")
        known = {each.key: each for each in self.fleet.segments.filter(key__in=[fold(row.serial) for row in rows])}
        self.new: list[SegmentEntry] = []
        self.faults: list[Fault] = []
        labels = {"row": "Row", "serial": "Serial", "outcome": "Becomes", "position": "Position"}
        self.preview.labels = labels | {"final_grit_um": "Final grit, µm"}
        for row in rows:
            grit = row.final_grit_um or values.get("final_grit_um")
            if segment := known.get(fold(row.serial)):
                grit = row.final_grit_um or segment.final_grit_um
                faults = _differences(segment, row)
                outcome = "fault" if faults else "unchanged"
                self.faults += faults
            elif grit is None:
                outcome = "fault"
                self.faults.append(Fault("This is required.", "final_grit_um", row=row.line))
            else:
                outcome = "started"
                self.new.append(
                    SegmentEntry(
                        serial=row.serial,
                        fleet=self.fleet.code,
                        final_grit_um=grit,
                        position=row.position,
                        line=row.line,
                    )
                )
            self.preview.rows.append(
                {
                    "row": row.line,
                    "serial": row.serial,
                    "position": row.position,
                    "final_grit_um": grit,
                    "outcome": outcome,
                }
            )

    def store(self, actor: User) -> StoredImport:
        try:
            start_segments(rows=self.new, actor=actor)
        except Refusal as refusal:
            if not self.faults:
                raise
            raise Invalid(faults=sorted([*self.faults, *refusal.faults], key=lambda fault: fault.row or 0)) from None
        if self.faults and all(fault.code for fault in self.faults):
            raise Conflict(faults=self.faults, code="duplicate")
        if self.faults:
            raise Invalid(faults=self.faults)
        summary = f"{counted(len(self.new), 'segment')} started"
        if unchanged := len(self.preview.rows) - len(self.new):
            summary += f", {unchanged:,} unchanged"
        return StoredImport(
            f"{summary}.", reverse("fleet-segments", args=[self.fleet.code]), made={"segments": len(self.new)}
        )


def _differences(segment: Segment, row: SegmentRow) -> list[Fault]:
    """Where a row disagrees with the segment that is on record."""
    found = {}
    if row.position and fold(row.position) != fold(segment.position or ""):
        found["position"] = f"at {segment.position}" if segment.position else "as a spare"
    if row.final_grit_um and not math.isclose(row.final_grit_um, segment.final_grit_um):
        found["final_grit_um"] = f"with {segment.final_grit_um:g} µm"
    return [
        Fault(f"{segment} is on record {words}. Change that on its page.", name, row=row.line, code="duplicate")
        for name, words in found.items()
    ]
