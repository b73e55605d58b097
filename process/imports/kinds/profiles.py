"""A stylus trace, as the etched depth and roughness of a pad's site."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any

from django import forms

from process.imports.kinds.pads import PadsImporter
from process.imports.sources import SourceFile
from process.imports.uploads import Upload
from process.readers import FileReading, Options, PadNames, Profile, Unreadable, read_profile, thin
from process.recipes.definition import Step
from process.rules import wording
from process.rules.errors import Fault
from process.rules.inputs import CODE_LENGTH
from process.web.forms import NumberField
from process.web.shapes import Figure

DEPTH, ROUGHNESS = "depth_um", "roughness_um"
ALL_PADS = "all"
ENDS = {f"region{number}_{end}_mm": f"Region {number} {end}, mm" for number in (1, 2) for end in ("from", "to")}
_FIRST_END = next(iter(ENDS))


class ProfileImporter(PadsImporter):
    key = "profile"
    noun = "stylus profile"
    about = "One trace across the edge of an etched site. It gives the depth and the roughness."
    takes = f"{DEPTH} for each pad"
    button = "Profile file"
    template = "profile"
    is_of_one_segment = True
    region_faults: Sequence[Fault] = ()

    @classmethod
    def fits(cls, step: Step) -> bool:
        return any(field.key == DEPTH and field.scope == "pad" for field in step.entered)

    @property
    def from_file(self) -> Collection[str]:
        return {DEPTH, ROUGHNESS} & {field.key for field in self.step.entered if field.scope == "pad"}

    def fields(self, uploads: Sequence[Upload]) -> dict[str, forms.Field]:
        about = f"The pad that was traced. If it stands for others, list them with commas, or give {ALL_PADS}."
        return {
            "pads": forms.CharField(label="Pad", required=False, max_length=4000, help_text=about),
            **super().fields(uploads),
        }

    def own_fields(self) -> dict[str, forms.Field]:
        return {name: NumberField(label=label, required=False) for name, label in ENDS.items()} | super().own_fields()

    def options(self, options: Options, values: Mapping[str, Any]) -> Options:
        if not all(name in values for name in ENDS):
            return options
        first_from, first_to, second_from, second_to = (values[name] for name in ENDS)
        return replace(options, regions_mm=((first_from, first_to), (second_from, second_to)))

    def read(self, data: bytes, options: Options) -> FileReading:
        """The trace. Regions that cannot be used are refused in `plan`, so that there is a plot to choose others on."""
        try:
            return read_profile(data, options)
        except Unreadable as refusal:
            if any(fault.field != "regions_mm" for fault in refusal.faults):
                raise
            self.region_faults = [replace(fault, field=_FIRST_END) for fault in refusal.faults]
            return read_profile(data, replace(options, regions_mm=None))

    def plan(self, sources: Sequence[SourceFile], values: Mapping[str, Any]) -> None:
        self.begin(sources, values)
        profile, preview = sources[0].reading, self.preview
        ends = [end for region in sorted(profile.regions_mm) for end in region]
        preview.hints |= {name: wording.number(end) for name, end in zip(ENDS, ends, strict=True)}
        found = f"Step {wording.number(profile.step_um, 4)} µm, Ra {wording.number(profile.roughness_um, 3)} µm"
        preview.figure = _figure(profile)
        preview.figure_words = f"{found}. Check that both regions are level. Drag along the plot to move the nearer one"
        faults = list(self.region_faults)
        typed = [name for name in ENDS if name in values]
        if 0 < len(typed) < len(ENDS):
            faults += [Fault("Give all four ends, or none.", name) for name in ENDS if name not in typed]
        elif not (typed or profile.has_clear_step):
            faults.append(Fault("No clear step was found. Mark the two regions yourself.", _FIRST_END))
        pads = self._pads(faults)
        self.provenance += " Levelled on {} to {} and {} to {} mm.".format(*map(wording.number, ends))
        if len(pads) > 1:
            self.provenance += f" One trace stands for {len(pads)} pads."
        measured = {DEPTH: round(profile.step_um, 6), ROUGHNESS: round(profile.roughness_um, 6)}
        self.review({pad: {key: measured[key] for key in self.from_file} for pad in pads}, {}, faults)

    def _pads(self, faults: list[Fault]) -> list[str]:
        """The pads that the trace stands for. What is wrong with their names is added to `faults`."""
        names, text = PadNames(self.history.pads), self.values.get("pads", "")
        if not text and (pad := names.find(self.uploads[0].stem)):
            self.preview.hints["pads"] = pad
            self.preview.notes.append(f"Took pad {pad} from the file's name.")
            return [pad]
        if text.lower() == ALL_PADS:
            return self.history.progress.open_pads(self.step.key) or list(self.history.pads)
        # Split at spaces too, or `A01 A02` would be one name that ends with a pad's.
        listed = [text] if text in self.history.pads else re.findall(r"[^\s,;]+", text)
        found = {name: names.find(name) for name in listed}
        if not found:
            faults.append(Fault("Name the pad that was traced.", "pads"))
        unknown = (name[:CODE_LENGTH] for name, pad in found.items() if pad is None)
        faults += [Fault(f"Segment {self.segment} has no such pad.", "pads", name) for name in unknown]
        return [pad for pad in self.history.pads if pad in found.values()]


def _figure(profile: Profile) -> Figure:
    shown = thin(profile.levelled_um)
    # Plotly lets a drag select only where a trace has markers.
    line = {"mode": "lines+markers", "marker": {"size": 1}, "hoverinfo": "x+y"}
    line |= {"x": profile.distance_mm[shown].tolist(), "y": profile.levelled_um[shown].tolist()}
    upper, etched = profile.regions_mm
    shapes = [_region(upper, "upper", "#dcebfa"), _region(etched, "etched", "#fde8d2")]
    axes = {"xaxis": {"title": {"text": "Distance, mm"}}, "yaxis": {"title": {"text": "Levelled height, µm"}}}
    return {"data": [line], "layout": {**axes, "shapes": shapes, "dragmode": "select", "selectdirection": "h"}}


def _region(ends_mm: tuple[float, float], words: str, colour: str) -> Figure:
    return {
        "type": "rect",
        "yref": "paper",
        "x0": ends_mm[0],
        "x1": ends_mm[1],
        "y0": 0,
        "y1": 1,
        "layer": "below",
        "fillcolor": colour,
        "line": {"width": 0},
        "label": {"text": words, "textposition": "middle center"},
    }
