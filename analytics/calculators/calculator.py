"""A calculator, declared once. Its page and its API route take the same query, and give the same answer."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar

from analytics.methods.design.ranges import Range
from process.rules.errors import Fault, Invalid
from process.rules.inputs import clean_text, parse_number
from process.web.shapes import Context, FormValues

LONGEST_ENTRY = 100

# What an address gives for each input, before it is read.
TypedTexts = dict[str, str]
# For each picker's option, the inputs that it fills. None empties one.
PickerFills = dict[str, dict[str, float | None]]


@dataclass(frozen=True)
class Input:
    """One input of a calculator: a number within `allowed`, or else a choice among `options`.

    `options` maps each value to its words. Changing a choice forgets the inputs that it `resets`.
    """

    name: str
    label: str
    allowed: Range | None = None
    required: bool = True
    help: str = ""
    options: Mapping[str, str] = field(default_factory=dict)
    resets: tuple[str, ...] = ()

    def read(self, text: str) -> float | str | None:
        """The value that was typed, or None for an optional input that is empty."""
        if not text and not self.required:
            return None
        if self.allowed is None:
            return clean_text(text, self.name, required=True, limit=LONGEST_ENTRY)
        try:
            value = parse_number(clean_text(text, self.name, required=True, limit=LONGEST_ENTRY), self.name)
        except Invalid as refusal:
            raise Invalid(f"{refusal.faults[0].message} Give a value {self.allowed}.", field=self.name) from None
        self.allowed.check(**{self.name: value})
        return value


@dataclass(frozen=True)
class Picker:
    """A list on the page that fills inputs from a table."""

    name: str
    label: str
    fills: Callable[[], PickerFills]


@dataclass(frozen=True)
class Section:
    """Inputs that belong together. An `optional` section is left out as a whole, or given with all that it requires."""

    title: str
    inputs: Sequence[Input]
    pickers: Sequence[Picker] = ()
    optional: bool = False

    def own(self, values: FormValues) -> FormValues:
        """Those of a calculator's values that are this section's."""
        return {each.name: values[each.name] for each in self.inputs}


class Calculator:
    """The base of a calculator: its inputs, its answer, and what its page shows.

    `answer` is the dataclass that `compute` gives. The page opens on `example`, which `example_note` explains.
    """

    slug: ClassVar[str]
    title: ClassVar[str]
    summary: ClassVar[str]
    example: ClassVar[Mapping[str, Any]]
    example_note: ClassVar[str]
    sections: ClassVar[Sequence[Section]]
    answer: ClassVar[type]

    def compute(self, values: FormValues) -> Any:
        """The answer. `values` has every input, None where it was left out."""
        raise NotImplementedError

    def context(self, answer: Any) -> Context:
        """What the page shows beside the answer: plots and tables."""
        return {}

    def opening(self, typed: TypedTexts) -> TypedTexts:
        """The page's entries: the example's stand in for those that the address does not name."""
        return {name: entry_text(value) for name, value in self.example.items()} | typed

    def shown(self, typed: TypedTexts) -> Sequence[Section]:
        """The page's sections, where they depend on a choice."""
        return self.sections

    @property
    def inputs(self) -> dict[str, Input]:
        """Those of every section, by name."""
        return {each.name: each for section in self.sections for each in section.inputs}

    def calculate(self, typed: TypedTexts) -> Any:
        """The answer to what was typed. Refuses all bad entries at once."""
        values: FormValues = dict.fromkeys(self.inputs)
        faults: list[Fault] = []
        for section in self.sections:
            if section.optional and not any(typed.get(each.name) for each in section.inputs):
                continue
            for each in section.inputs:
                try:
                    values[each.name] = each.read(typed.get(each.name, ""))
                except Invalid as refusal:
                    faults += refusal.faults
        if faults:
            raise Invalid(faults=faults)
        return self.compute(values)


def entry_text(value: object) -> str:
    """A value as one would type it into an input."""
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return f"{value:.15g}"
    return str(value)
