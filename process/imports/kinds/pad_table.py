"""A spreadsheet of a step's values, with a pad in each row."""

from collections.abc import Mapping, Sequence
from typing import Any

from process.fleets.patterns import MOST_PADS
from process.imports.kinds.pads import PadsImporter
from process.imports.sources import SourceFile
from process.readers import FileReading, Options, PadField, PadNames, read_pad_values, template_header
from process.recipes.definition import Step
from process.rules import wording
from process.rules.errors import Fault, TooLarge
from process.rules.inputs import CODE_LENGTH


class PadTableImporter(PadsImporter):
    key = "pad_values"
    noun = "pad values"
    about = "A step's values, with a pad in each row. The blank template lists the pads and the step's columns."
    takes = "values for each pad"
    button = "Spreadsheet"
    most_records = MOST_PADS

    @classmethod
    def fits(cls, step: Step) -> bool:
        return any(field.scope == "pad" for field in step.entered)

    def _columns(self) -> list[PadField]:
        return [
            PadField(field.key, field.label, field.unit or None, "integer" if field.type == "whole" else field.type)
            for field in self.step.entered
            if field.scope == "pad"
        ]

    def blank_table(self) -> tuple[list[str], list[list[Any]]]:
        header = template_header(self.key, self._columns())
        pads = self.history.progress.open_pads(self.step.key) or self.history.pads
        blanks = [None] * (len(header) - 1)
        return header, [[pad, *blanks] for pad in pads]

    def read(self, data: bytes, options: Options) -> FileReading:
        return read_pad_values(data, self._columns(), options)

    def plan(self, sources: Sequence[SourceFile], values: Mapping[str, Any]) -> None:
        self.begin(sources, values)
        rows, names = sources[0].reading.rows, PadNames(self.history.pads)
        if len(rows) > MOST_PADS:
            raise TooLarge(f"That is {len(rows):,} pads. A segment has at most {MOST_PADS}.")
        given, faults, renamed = {}, [], []
        lines: dict[str, int] = {}
        for row in rows:
            if (pad := names.find(row.pad)) is None:
                faults.append(Fault(f"Segment {self.segment} has no such pad.", None, row.pad[:CODE_LENGTH], row.line))
            elif pad in lines:
                faults.append(Fault(f"The pad is also in row {lines[pad]}. Keep one.", None, pad, row.line))
            else:
                given[pad], lines[pad] = row.values, row.line
                if row.pad != pad:
                    renamed.append(f"{row.pad} as {pad}")
        if renamed:
            self.preview.notes.append(f"Took {wording.listed(renamed)}.")
        if absent := [pad for pad in self.history.progress.open_pads(self.step.key) if pad not in given]:
            self.preview.notes.append(f"The file has no values for {wording.listed(absent)}.")
        self.review(given, lines, faults)
