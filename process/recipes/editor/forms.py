"""A form for each part of a draft."""

from typing import get_args

from django import forms

from process.recipes.definition import FORMAT, GIVEN, MaterialName, TomlTable
from process.recipes.editor.inputs import (
    ProseField,
    choice_input,
    key_input,
    number_input,
    offered_input,
    source_input,
    ticks_input,
)
from process.recipes.editor.part_form import PartForm, flatten, nest
from process.recipes.editor.parts import PartKind, rename_step
from process.recipes.formulas import FORMULAS
from process.recipes.wording import FIELD_TYPES
from process.web.forms import CodeField
from process.web.shapes import FormValues

# The empty rows that follow a list of stages or instruments.
SPARE_ROWS = 2


class RecipeForm(PartForm):
    kept = ("adhesive", "steps")

    code = CodeField(help_text="Under another code, it is published as a recipe of its own.")
    name = forms.CharField(max_length=200)
    description = ProseField(required=False)

    def table(self, values: FormValues) -> TomlTable:
        return {"format": FORMAT, **nest(values)}


class AdhesiveForm(PartForm):
    kept = ("cure_schedules",)

    name = forms.CharField(max_length=200)
    base_parts = number_input("Base, parts by weight", required=True)
    accelerator_parts = number_input("Accelerator, parts by weight", required=True)
    ratio_tolerance_pct = number_input("Ratio tolerance, ±%", required=True)
    work_life_minutes = number_input("Work life, minutes", required=True)
    handling_hours = number_input("Time to handling strength, h", required=True)
    notes = ProseField(required=False)


class ScheduleForm(PartForm):
    name = forms.CharField(max_length=200)
    source = source_input()

    def complete(self) -> None:
        labels = {
            "hours": "Least time, h",
            "min_c": "From, °C",
            "max_c": "Up to, °C",
            "tolerance_c": "Counts below, °C",
        }
        for row in range(len(self.part.table.get("stages", ())) + SPARE_ROWS):
            self.fields |= {f"stages__{row}__{name}": number_input(label) for name, label in labels.items()}

    def heading(self, name: str) -> str:
        match name.split("__"):
            case ["stages", row, "hours"]:
                return f"Stage {int(row) + 1} (blank for none)"
        return ""


class RecipeStepForm(PartForm):
    kept = ("fields",)
    sections = {
        "gates__qualification": "Gates",
        "max_wait__after": "Longest wait",
        "gates__instruments__0__kind": "Instruments (blank for none)",
    }

    key = key_input()
    name = forms.CharField(max_length=200)
    after = ticks_input("Comes after")
    instructions = ProseField(required=False)
    hazards = ProseField(required=False)
    during_hold = forms.BooleanField(label="May be recorded during a hold", required=False)
    gates__qualification = forms.BooleanField(label="Needs a current qualification", required=False)
    gates__mix = forms.BooleanField(label="Needs a mix, and so bonds the pads", required=False)
    gates__lots = ticks_input("Needs a lot of", get_args(MaterialName))
    gates__optional_lots = ticks_input("May name a lot of", get_args(MaterialName))
    max_wait__after = offered_input("After step")
    max_wait__hours = number_input("Hours")
    max_wait__source = source_input()
    max_wait__restart = ticks_input("Doing these again restarts the clock")

    def complete(self) -> None:
        step = self.part.table
        others = self._other_step_keys()
        self.offer("after", others)
        self.offer("max_wait__after", others, "no longest wait")
        self.offer("max_wait__restart", others)
        entered = [field["key"] for field in step.get("fields", ()) if "key" in field and "formula" not in field]
        instruments = step.get("gates", {}).get("instruments", ())
        for row in range(len(instruments) + SPARE_ROWS):
            prefix = f"gates__instruments__{row}"
            self.fields[f"{prefix}__kind"] = key_input("Kind of instrument", required=False)
            self.fields[f"{prefix}__when"] = offered_input("Needed with")
            self.offer(f"{prefix}__when", entered, "every record")

    def table(self, values: FormValues) -> TomlTable:
        step = nest(values)
        if not values["max_wait__after"] and values["max_wait__hours"] is None:
            del step["max_wait"]
        self._follow_new_key(step["key"])
        return step

    def _follow_new_key(self, new: str) -> None:
        """Make the other steps name this one by its new key, unless one of them has the old key or the new."""
        old = self.part.table.get("key")
        other_keys = self._other_step_keys()
        if old and old not in other_keys and new not in other_keys:
            rename_step(self.part.recipe, old, new)

    def _other_step_keys(self) -> list[str]:
        return [step["key"] for step in self.part.recipe["steps"] if step is not self.part.table and "key" in step]


class RecipeFieldForm(PartForm):
    """The form of one field. A bound is its number, plus a multiple of a size that is known for the segment or pad."""

    sections = {
        "window__otherwise": "Window",
        "window__min__plus": "Minimum",
        "window__max__plus": "Maximum",
        "possible__min": "Physically possible: anything else is refused as a slip",
        "formula": "Derived value",
    }

    key = key_input()
    label = forms.CharField(max_length=200)
    scope = choice_input("Measured for", {"pad": "each pad", "segment": "the segment"})
    type = choice_input("Type", FIELD_TYPES)
    unit = forms.CharField(max_length=16, required=False)
    default = number_input("Default")
    optional = forms.BooleanField(label="May be left out", required=False)
    unique = forms.BooleanField(label="Each text is used once", required=False)
    help = ProseField(label="Help for the operator", required=False)
    window__otherwise = choice_input(
        "If outside", {"nonconformance": "raise a nonconformance", "repeat": "repeat the step"}
    )
    window__source = source_input()
    window__max_source = choice_input(
        "Source of the maximum", {"": "the same", "shop": "shop default", "published": "published"}
    )
    window__equals = choice_input("A yes-or-no must be", {"": "–", "True": "yes", "False": "no"})
    window__min__plus = number_input("Value")
    window__min__times = number_input("Plus this many")
    window__min__of = offered_input("Times")
    window__max__plus = number_input("Value")
    window__max__times = number_input("Plus this many")
    window__max__of = offered_input("Times")
    possible__min = number_input("At least")
    possible__above = number_input("Above")
    possible__max = number_input("At most")
    formula = offered_input("Formula")

    def read(self) -> FormValues:
        field = self.part.table
        values = super().read() | flatten(field.get("inputs", {}), f"inputs__{field.get('formula')}__")
        for bound in ("window__min", "window__max"):
            if bound in values:
                values[f"{bound}__plus"] = values[bound]
            elif f"{bound}__of" in values:
                values.setdefault(f"{bound}__times", 1)
        return values

    def complete(self) -> None:
        self.offer("window__min__of", GIVEN, "–")
        self.offer("window__max__of", GIVEN, "–")
        self.offer("formula", FORMULAS, "none: it is entered")
        keys = [*self._other_field_keys(), *GIVEN]
        for formula_name, formula in FORMULAS.items():
            for name in formula.inputs:
                self.fields[f"inputs__{formula_name}__{name}"] = offered_input(name)
                self.offer(f"inputs__{formula_name}__{name}", keys, "the field of this name")

    def _other_field_keys(self) -> list[str]:
        keys = []
        for step in self.part.recipe["steps"]:
            for field in step.get("fields", ()):
                if "key" in field and field is not self.part.table:
                    keys.append(field["key"])
        return keys

    def heading(self, name: str) -> str:
        match name.split("__"):
            case ["inputs", formula, input_name] if input_name == FORMULAS[formula].inputs[0]:
                return f"Inputs of {formula}"
        return super().heading(name)

    def clean(self) -> FormValues | None:
        for bound in ("window__min", "window__max"):
            if self.cleaned_data.get(f"{bound}__times") is not None and not self.cleaned_data.get(f"{bound}__of"):
                self.add_error(f"{bound}__of", "Choose the size to multiply, or clear the box before this one.")
        return super().clean()

    def table(self, values: FormValues) -> TomlTable:
        field = nest(values)
        window = field["window"]
        for side in ("min", "max"):
            if side in window and "of" not in window[side]:
                window[side] = window[side]["plus"]
            elif window.get(side, {}).get("times") == 1:
                del window[side]["times"]  # the default, which `read` shows
        if "equals" in window:
            window["equals"] = window["equals"] == "True"
        if not window.keys() & {"min", "max", "equals"}:
            del field["window"]
        inputs_by_formula = field.pop("inputs", {})
        if inputs := inputs_by_formula.get(values["formula"]):
            field["inputs"] = inputs
        if field["type"] == "number":
            del field["type"]
        return field


PART_FORMS: dict[PartKind, type[PartForm]] = {
    PartKind.RECIPE: RecipeForm,
    PartKind.ADHESIVE: AdhesiveForm,
    PartKind.SCHEDULE: ScheduleForm,
    PartKind.STEP: RecipeStepForm,
    PartKind.FIELD: RecipeFieldForm,
}
