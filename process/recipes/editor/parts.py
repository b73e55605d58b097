"""The parts of a draft that have a form each, found by an address such as `steps.2.fields.new`. No Django."""

import re
from dataclasses import dataclass
from enum import Enum, auto

from process.recipes.definition import TomlTable
from process.rules.errors import NotFound


class PartKind(Enum):
    """What a part of a draft is."""

    RECIPE = auto()
    ADHESIVE = auto()
    SCHEDULE = auto()
    STEP = auto()
    FIELD = auto()

    @property
    def noun(self) -> str:
        return _NOUNS[self]


_NOUNS = {
    PartKind.RECIPE: "recipe",
    PartKind.ADHESIVE: "adhesive",
    PartKind.SCHEDULE: "cure schedule",
    PartKind.STEP: "step",
    PartKind.FIELD: "field",
}
# A row of a list: its number, or `new` for one to be added.
_ROW = r"([1-9][0-9]?|new)"
_ADDRESSES = {
    PartKind.RECIPE: r"recipe",
    PartKind.ADHESIVE: r"adhesive",
    PartKind.SCHEDULE: rf"adhesive\.cure_schedules\.{_ROW}",
    PartKind.STEP: rf"steps\.{_ROW}",
    PartKind.FIELD: rf"steps\.[1-9][0-9]?\.fields\.{_ROW}",
}


@dataclass(frozen=True)
class DraftPart:
    """One table of a draft's `recipe`, and the list of `siblings` that it is in, if it is in one.

    Changing `table` or `siblings` changes `recipe`. A new part is already there, empty and last.
    """

    kind: PartKind
    recipe: TomlTable
    table: TomlTable
    siblings: list[TomlTable] | None = None
    is_new: bool = False

    @property
    def name(self) -> str:
        return self.table.get("label") or self.table.get("name") or self.table.get("key") or ""

    @property
    def position(self) -> int:
        """Its number among its siblings, from 1."""
        return next(number for number, other in enumerate(self.siblings or (), 1) if other is self.table)

    @property
    def is_removable(self) -> bool:
        return bool(self.siblings) and not self.is_new

    def remove(self) -> None:
        if self.siblings:
            del self.siblings[self.position - 1]

    def move(self, position: int) -> None:
        if self.siblings:
            self.remove()
            self.siblings.insert(position - 1, self.table)


def find_part(recipe: TomlTable, address: str) -> DraftPart:
    """The part at an address. One that ends in `new` adds an empty part to `recipe`."""
    kind = _kind_at(address)
    table = recipe
    siblings = None
    if kind in (PartKind.ADHESIVE, PartKind.SCHEDULE):
        table = recipe.setdefault("adhesive", {})
    for name, row in re.findall(rf"(\w+)\.{_ROW}\b", address):
        siblings = table.setdefault(name, [])
        if row == "new":
            table = {}
            siblings.append(table)
        elif int(row) <= len(siblings):
            table = siblings[int(row) - 1]
        else:
            raise NotFound(f"The draft no longer has this {kind.noun}.")
    return DraftPart(kind, recipe, table, siblings, is_new=address.endswith("new"))


def _kind_at(address: str) -> PartKind:
    for kind, pattern in _ADDRESSES.items():
        if re.fullmatch(pattern, address):
            return kind
    raise NotFound("A draft has no such part.")


def address_of(place: str, recipe: TomlTable) -> str:
    """The address of the part that holds a fault's place.

    For `steps.etch.fields.cycles.window` that is `steps.2.fields.1`, if those are the step's and the field's numbers.
    """
    names = place.split(".")
    match names:
        case ["adhesive", "cure_schedules", number, *_]:
            return f"adhesive.cure_schedules.{number}"
        case ["adhesive", *_]:
            return "adhesive"
        case ["steps"]:
            return "steps.new"
        case ["steps", step_name, *within]:
            return _address_in_steps(recipe["steps"], step_name, within)
    return "recipe"


def _address_in_steps(steps: list[TomlTable], step_name: str, within: list[str]) -> str:
    step_number = _number_of(steps, step_name)
    if step_number is None:
        return "recipe"
    match within:
        case ["fields", field_name, *_]:
            fields = steps[step_number - 1].get("fields", [])
            if field_number := _number_of(fields, field_name):
                return f"steps.{step_number}.fields.{field_number}"
    return f"steps.{step_number}"


def _number_of(rows: list[TomlTable], name: str) -> int | None:
    """The number of the row that a place names by its key, or else by its number. Of two with one key, the later."""
    numbers = {row.get("key") or str(number): number for number, row in enumerate(rows, 1)}
    return numbers.get(name)


def rename_step(recipe: TomlTable, old: str, new: str) -> None:
    """Make the other steps name a step by its new key."""
    for step in recipe["steps"]:
        wait = step.get("max_wait", {})
        for keys in (step.get("after", []), wait.get("restart", [])):
            keys[:] = [new if key == old else key for key in keys]
        if wait.get("after") == old:
            wait["after"] = new
