"""What a recipe says: format 1 of the recipe file, as typed and frozen objects. No Django."""

from functools import cached_property
from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, StringConstraints
from pydantic import Field as Limits

from process.recipes.formulas import FORMULAS, rounded

FORMAT = 1
# What a window or a formula may name beside fields, and whether it is known per segment or per pad.
GIVEN = {"final_grit_um": "segment", "pad_diameter_mm": "pad"}

KEY_PATTERN = r"^[a-z][a-z0-9_]*$"
CODE_PATTERN = r"^[a-z0-9][a-z0-9_-]*$"

# A recipe file or one of its tables, as TOML reads it. It may be incomplete or wrong: `Definition` is the checked form.
TomlTable = dict[str, Any]

Key = Annotated[str, StringConstraints(pattern=KEY_PATTERN, max_length=48)]
Name = Annotated[str, StringConstraints(min_length=1, max_length=200, pattern=r"^[^\x00-\x1f]*$")]
Prose = Annotated[str, StringConstraints(max_length=4000, pattern=r"^[^\x00]*$")]
BoundedNumber = Annotated[float, Limits(strict=True, ge=-1e12, le=1e12)]
Positive = Annotated[float, Limits(strict=True, gt=0, le=1e6)]
YesOrNo = Annotated[bool, Limits(strict=True)]
LimitSource = Literal["published", "shop"]
MaterialName = Literal["etchant", "primer", "adhesive", "beads", "pad"]
Value = float | bool | str


class FrozenTable(BaseModel):
    """The base of a recipe's tables: one cannot change, and takes no unknown entry."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, str_strip_whitespace=True)


class Relative(FrozenTable):
    """A bound of `times` × `of` + `plus`."""

    of: Key
    times: BoundedNumber = 1.0
    plus: BoundedNumber = 0.0


def _resolved(bound: float | Relative | None, given: dict[str, float]) -> float | None:
    if bound is None or isinstance(bound, float):  # several times as fast as asking pydantic about `Relative`
        return bound
    return rounded(bound.times * given[bound.of] + bound.plus)


class Window(FrozenTable):
    """The values of a field that pass, and what follows `otherwise`.

    Bounds are inclusive. `max_source` is for a window whose two bounds have different sources.
    """

    min: BoundedNumber | Relative | None = None
    max: BoundedNumber | Relative | None = None
    equals: YesOrNo | None = None
    otherwise: Literal["repeat", "nonconformance"]
    source: LimitSource = "shop"
    max_source: LimitSource | None = None

    def bounds(self, given: dict[str, float]) -> tuple[float | None, float | None]:
        """The least and the most that pass, for a segment or pad with these `GIVEN` sizes."""
        return _resolved(self.min, given), _resolved(self.max, given)


class Possible(FrozenTable):
    """What a reading can physically be. Anything else is a slip, and is refused."""

    min: BoundedNumber | None = None
    above: BoundedNumber | None = None
    max: BoundedNumber | None = None


class Field(FrozenTable):
    """One value that a step records, for the segment or for each pad. It is entered, unless it has a `formula`."""

    key: Key
    label: Name
    scope: Literal["segment", "pad"]
    type: Literal["number", "whole", "boolean", "text"] = "number"
    unit: Annotated[str, StringConstraints(max_length=16, pattern=r"^[^\x00-\x1f]*$")] = ""
    help: Prose = ""
    optional: YesOrNo = False
    default: BoundedNumber | None = None
    unique: YesOrNo = False
    possible: Possible = Possible()
    window: Window | None = None
    formula: Key | None = None
    inputs: dict[Key, Key] = {}

    @property
    def is_numeric(self) -> bool:
        return self.type in ("number", "whole")

    @property
    def is_required(self) -> bool:
        return not (self.optional or self.formula or self.default is not None)

    def impossible(self, value: float) -> str | None:
        """Why no reading can be this number, if none can."""
        possible = self.possible
        unit = f" {self.unit}".rstrip()
        if self.type == "whole" and value != int(value):
            return f"{value:g} is not a whole number."
        if possible.min is not None and value < possible.min:
            return f"{value:g} is not possible: the least is {possible.min:g}{unit}."
        if possible.above is not None and value <= possible.above:
            return f"{value:g} is not possible: it must be above {possible.above:g}{unit}."
        if possible.max is not None and value > possible.max:
            return f"{value:g} is not possible: the most is {possible.max:g}{unit}."
        return None

    @cached_property
    def sources(self) -> dict[str, str]:
        """For each input of the formula, the field that gives it: the one of that name, unless `inputs` says."""
        names = FORMULAS[self.formula].inputs if self.formula in FORMULAS else ()
        return {name: self.inputs.get(name, name) for name in names}


class InstrumentGate(FrozenTable):
    """A kind of calibrated instrument that a step needs: always, or only if the field `when` has a value."""

    kind: Key
    when: Key | None = None


class Gates(FrozenTable):
    """What must hold before a step is recorded. A step that needs a `mix` bonds the pads."""

    qualification: YesOrNo = False
    mix: YesOrNo = False
    lots: tuple[MaterialName, ...] = ()
    optional_lots: tuple[MaterialName, ...] = ()
    instruments: tuple[InstrumentGate, ...] = ()


class MaxWait(FrozenTable):
    """The longest time after another step. Doing `restart` again, in order, restarts the clock."""

    after: Key
    hours: Positive
    source: LimitSource = "shop"
    restart: tuple[Key, ...] = ()


class Step(FrozenTable):
    """One operation of a recipe. `after` are the keys of the steps that must be done first."""

    key: Key
    name: Name
    after: tuple[Key, ...] = ()
    instructions: Prose = ""
    hazards: Prose = ""
    during_hold: YesOrNo = False
    gates: Gates = Gates()
    max_wait: MaxWait | None = None
    fields: Annotated[tuple[Field, ...], Limits(max_length=40)] = ()

    @cached_property
    def wait_field(self) -> Field | None:
        """The step's wait as a field, so that it is stored, judged and charted like any other value."""
        wait = self.max_wait
        if wait is None:
            return None
        window = Window(max=wait.hours, otherwise="nonconformance", source=wait.source)
        label = f"Wait after {wait.after}"
        return Field.model_construct(key=f"{self.key}_wait_hours", label=label, scope="pad", unit="h", window=window)

    @cached_property
    def entered(self) -> tuple[Field, ...]:
        """The fields that a person fills in."""
        return tuple(field for field in self.fields if not field.formula)

    @cached_property
    def measured(self) -> tuple[Field, ...]:
        """Every field that a record of this step may hold, entered or derived."""
        return (*self.fields, self.wait_field) if self.wait_field else self.fields

    @cached_property
    def cure_field(self) -> Field | None:
        return next((field for field in self.fields if field.formula == "cure"), None)


class Stage(FrozenTable):
    """One stage of a cure: at least `hours` from `min_c` less `tolerance_c`, up to `max_c`."""

    min_c: BoundedNumber
    max_c: BoundedNumber | None = None
    tolerance_c: Annotated[BoundedNumber, Limits(ge=0)] = 0.0
    hours: Positive

    @property
    def lowest_c(self) -> float:
        return rounded(self.min_c - self.tolerance_c)


class Schedule(FrozenTable):
    """One way to cure the adhesive: stages that are met in order."""

    name: Name
    source: LimitSource = "shop"
    stages: Annotated[tuple[Stage, ...], Limits(min_length=1, max_length=10)]


class Adhesive(FrozenTable):
    """A two-part adhesive: its ratio by weight, its times, and the ways to cure it."""

    name: Name
    base_parts: Positive
    accelerator_parts: Positive
    ratio_tolerance_pct: Positive
    work_life_minutes: Positive
    handling_hours: Positive
    notes: Prose = ""
    cure_schedules: Annotated[tuple[Schedule, ...], Limits(max_length=20)] = ()

    def accelerator_g(self, base_g: float) -> float:
        """The accelerator that this much base calls for."""
        return base_g * self.accelerator_parts / self.base_parts

    def ratio_error_pct(self, base_g: float, accelerator_g: float) -> float:
        """How far the accelerator is from what the base calls for."""
        return round(100 * (accelerator_g / self.accelerator_g(base_g) - 1), 9)

    def in_ratio(self, base_g: float, accelerator_g: float) -> bool:
        return abs(self.ratio_error_pct(base_g, accelerator_g)) <= self.ratio_tolerance_pct


class Definition(FrozenTable):
    """A whole recipe. Reading one checks its shape; `checks.py` says whether it could be run."""

    format: Literal[1]
    code: Annotated[str, StringConstraints(pattern=CODE_PATTERN, max_length=48)]
    name: Name
    description: Prose = ""
    adhesive: Adhesive
    steps: Annotated[tuple[Step, ...], Limits(min_length=1, max_length=40)]

    @cached_property
    def step_by_key(self) -> dict[str, Step]:
        return {step.key: step for step in self.steps}

    @cached_property
    def field_by_key(self) -> dict[str, Field]:
        return {field.key: field for step in self.steps for field in step.measured}

    @cached_property
    def step_of_field(self) -> dict[str, str]:
        """The key of each field's step, by the field's key."""
        return {field.key: step.key for step in self.steps for field in step.measured}

    @cached_property
    def earlier(self) -> dict[str, frozenset[str]]:
        """For each step, all that must come before it."""
        after = {step.key: step.after for step in self.steps}
        return {key: _prerequisites(key, after) for key in after}

    @cached_property
    def onward(self) -> dict[str, frozenset[str]]:
        """For each step, itself and all that come after it."""
        onward = {}
        for key in self.earlier:
            later = [other for other, prerequisites in self.earlier.items() if key in prerequisites]
            onward[key] = frozenset([key, *later])
        return onward

    @cached_property
    def in_order(self) -> tuple[Step, ...]:
        """Each step after those that it needs, and otherwise as written."""
        placed: dict[str, Step] = {}
        for _ in self.steps:
            step = next(step for step in self.steps if step.key not in placed and set(step.after) <= placed.keys())
            placed[step.key] = step
        return tuple(placed.values())


def _prerequisites(key: str, after: dict[str, tuple[str, ...]]) -> frozenset[str]:
    """All that a step comes after, directly or not. In a faulty recipe that may be itself, or an unknown step."""
    found: set[str] = set()
    waiting = list(after[key])
    while waiting:
        other = waiting.pop()
        if other not in found:
            found.add(other)
            waiting += after.get(other, ())
    return frozenset(found)
