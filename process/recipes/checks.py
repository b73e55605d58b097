"""What makes a recipe impossible to run, though it has the right shape. No Django."""

from collections import Counter
from collections.abc import Iterator

from process.recipes.definition import GIVEN, Definition, Field, Relative, Step, Window
from process.recipes.formulas import FORMULAS
from process.rules.errors import Fault
from process.rules.wording import listed

# The two ends of any likely grit in µm, or pad diameter in mm.
_LIKELY_SIZES = (0.001, 1000.0)


def recipe_faults(recipe: Definition) -> Iterator[Fault]:
    """Every fault of a recipe, each at its place, such as `steps.etch.fields.cycles.window`."""
    step_keys = Counter(step.key for step in recipe.steps)
    field_keys = Counter(list(GIVEN))
    for step in recipe.steps:
        field_keys.update(field.key for field in step.measured)

    for step in recipe.steps:
        step_place = f"steps.{step.key}"
        if step_keys[step.key] > 1:
            yield Fault("Two steps have this key.", step_place)
        yield from _step_faults(recipe, step, step_place)
        for field in step.fields:
            place = f"{step_place}.fields.{field.key}"
            if field_keys[field.key] > 1:
                yield Fault("Another field has this key.", place)
            yield from _field_faults(field, place)
            yield from _window_faults(field, f"{place}.window")
            yield from _formula_faults(recipe, step, field, place)
    for number, schedule in enumerate(recipe.adhesive.cure_schedules, 1):
        if any(stage.max_c is not None and stage.max_c < stage.min_c for stage in schedule.stages):
            yield Fault("A stage's band is inverted: max_c is below min_c.", f"adhesive.cure_schedules.{number}")


def _step_faults(recipe: Definition, step: Step, place: str) -> Iterator[Fault]:
    earlier = recipe.earlier[step.key]
    if unknown := [key for key in step.after if key not in recipe.step_by_key]:
        yield Fault(f"There is no step {listed(unknown)}.", f"{place}.after")
    if step.key in earlier:
        cycle = [key for key in recipe.step_by_key if key in earlier and step.key in recipe.earlier[key]]
        yield Fault(f"The prerequisites form a cycle, through {listed(cycle)}.", f"{place}.after")
    yield from _wait_faults(recipe, step, f"{place}.max_wait")
    entered = {field.key for field in step.entered}
    for gate in step.gates.instruments:
        if gate.when and gate.when not in entered:
            yield Fault(f"This step has no entered field {gate.when}.", f"{place}.gates.instruments")


def _wait_faults(recipe: Definition, step: Step, place: str) -> Iterator[Fault]:
    wait = step.max_wait
    if wait is None:
        return
    strays = [key for key in (wait.after, *wait.restart) if key not in recipe.earlier[step.key]]
    if strays:
        yield Fault(f"{listed(strays)} does not come before this step.", place)
        return
    # A step that is gone is the fault of whichever step still comes after it.
    if not wait.restart or wait.after not in recipe.step_by_key:
        return
    if wait.after not in wait.restart or not recipe.onward[wait.after].issuperset(wait.restart):
        yield Fault(f"Name {wait.after}, and only steps that follow it.", f"{place}.restart")


def _field_faults(field: Field, place: str) -> Iterator[Fault]:
    possible = field.possible
    floors = [bound for bound in (possible.min, possible.above) if bound is not None]
    if floors and possible.max is not None and max(floors) > possible.max:
        yield Fault("The range is inverted: its least is above its max.", f"{place}.possible")
    if field.default is not None:
        if field.formula or not field.is_numeric:
            yield Fault("Only an entered number has a default.", f"{place}.default")
        elif reason := field.impossible(field.default):
            yield Fault(reason, f"{place}.default")
    if field.unique and (field.type != "text" or field.scope != "pad"):
        yield Fault("Only a pad's text field can be unique.", f"{place}.unique")


def _window_faults(field: Field, place: str) -> Iterator[Fault]:
    window = field.window
    if window is None:
        return
    bounds = [bound for bound in (window.min, window.max) if bound is not None]
    if field.type == "text":
        yield Fault("A text field has no window.", place)
    elif field.type == "boolean" and (bounds or window.equals is None):
        yield Fault("A yes-or-no field's window has equals, and no min or max.", place)
    elif field.is_numeric and (not bounds or window.equals is not None):
        yield Fault("A number's window has a min, a max or both, and no equals.", place)
    usable = [name for name, scope in GIVEN.items() if scope in ("segment", field.scope)]
    if any(isinstance(bound, Relative) and bound.of not in usable for bound in bounds):
        yield Fault(f"A bound of this field can depend only on {listed(usable)}.", place)
    elif _is_inverted(window):
        yield Fault("The window is inverted: min is above max.", place)


def _is_inverted(window: Window) -> bool:
    """Whether min is above max. Bounds that depend on the segment or pad must be so at every likely size."""
    for size in _LIKELY_SIZES:
        low, high = window.bounds(dict.fromkeys(GIVEN, size))
        if low is None or high is None or low <= high:
            return False
    return True


def _formula_faults(recipe: Definition, step: Step, field: Field, place: str) -> Iterator[Fault]:
    if field.formula is None:
        if field.inputs:
            yield Fault("Only a field with a formula has inputs.", f"{place}.inputs")
        return
    formula = FORMULAS.get(field.formula)
    if formula is None:
        yield Fault(f"There is no formula {field.formula}. Known: {', '.join(FORMULAS)}.", f"{place}.formula")
        return
    if field.type != "number":
        yield Fault("A derived field is a number.", f"{place}.type")
    if strays := [name for name in field.inputs if name not in formula.inputs]:
        yield Fault(f"{field.formula} takes {listed(formula.inputs)}, not {listed(strays)}.", f"{place}.inputs")
    if "pad_kind" in formula.needs and field.scope != "pad":
        yield Fault(f"{field.formula} is worked out for each pad.", f"{place}.scope")
    if field.formula == "cure" and not (field.scope == "segment" and step.after and recipe.adhesive.cure_schedules):
        message = "A cure is a segment field, of a step that follows another, and needs a cure schedule."
        yield Fault(message, f"{place}.formula")
    scopes = _numbers_before(recipe, step, field)
    for name, source in field.sources.items():
        is_needed = name not in formula.optional or name in field.inputs
        if is_needed and source not in scopes:
            message = f"{field.formula} needs {name}, but no number {source} comes before this field."
            yield Fault(message, f"{place}.inputs")
        elif scopes.get(source) == "pad" and field.scope == "segment":
            yield Fault(f"A segment field cannot be derived from the pad field {source}.", f"{place}.inputs")


def _numbers_before(recipe: Definition, step: Step, field: Field) -> dict[str, str]:
    """The scope of each number that a derived field may take, by its key. A cure takes none from an earlier step."""
    before: list[Field] = []
    if field.formula != "cure":
        for key, other_step in recipe.step_by_key.items():
            if key in recipe.earlier[step.key]:
                before += other_step.fields
    before += step.entered
    before += step.fields[: step.fields.index(field)]
    by_key = {other.key: other for other in before}
    return GIVEN | {key: other.scope for key, other in by_key.items() if other.is_numeric}
