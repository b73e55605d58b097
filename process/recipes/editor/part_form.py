"""What the editor's forms share. A form's field `a__b` is the entry `b` of the part's table `a`."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, ClassVar

from django import forms

from process.recipes.definition import TomlTable
from process.recipes.editor.parts import DraftPart
from process.web.shapes import FormValues


class RevisionForm(forms.Form):
    """A form that carries the revision of the draft that it was made from."""

    revision = forms.IntegerField(widget=forms.HiddenInput)


def flatten(table: TomlTable, prefix: str = "") -> FormValues:
    """A table's values by the names of a form's fields. The tables in a list are numbered from 0."""
    values: FormValues = {}
    for name, value in table.items():
        if isinstance(value, dict):
            values |= flatten(value, f"{prefix}{name}__")
        elif isinstance(value, list) and value and isinstance(value[0], dict):
            numbered = {str(number): row for number, row in enumerate(value)}
            values |= flatten(numbered, f"{prefix}{name}__")
        else:
            values[f"{prefix}{name}"] = value
    return values


def nest(values: FormValues) -> TomlTable:
    """The reverse of `flatten`, without what was left blank. Numbered rows become a list."""
    table: TomlTable = {}
    for name, value in values.items():
        # `is`, because a zero equals False and is not blank.
        if value is False or value in (None, "", []):
            continue
        *parents, last = name.split("__")
        inner = table
        for parent in parents:
            inner = inner.setdefault(parent, {})
        inner[last] = value
    return _with_lists(table)


def _with_lists(value: Any) -> Any:
    """The value, with a list in place of each table whose keys are all numbers."""
    if not isinstance(value, dict):
        return value
    table = {name: _with_lists(inner) for name, inner in value.items()}
    if table and all(name.isdigit() for name in table):
        return list(table.values())
    return table


@dataclass(frozen=True)
class FieldGroup:
    """The fields under one heading of a form. `start` is the name of the first, and empty above every heading."""

    start: str
    heading: str
    fields: list[forms.BoundField]


class PartForm(RevisionForm):
    """The base of a form that edits one part of a draft.

    `sections` maps the field that starts a group to its heading. `kept` are the entries that other forms edit.
    """

    sections: ClassVar[dict[str, str]] = {}
    kept: ClassVar[tuple[str, ...]] = ()

    def __init__(self, *, part: DraftPart, initial: FormValues, **kwargs: Any) -> None:
        self.part = part
        super().__init__(initial=initial | self.read(), **kwargs)
        if part.siblings:
            self.fields["position"] = forms.IntegerField(
                label="Place in the list", min_value=1, max_value=len(part.siblings), initial=part.position
            )
            self.order_fields(["position"])
        self.complete()

    def read(self) -> FormValues:
        """The part as the form's initial values."""
        return flatten(self.part.table)

    def complete(self) -> None:
        """Add the fields and choices that depend on the draft."""

    def offer(self, name: str, names: Iterable[str], blank: str = "") -> None:
        """Set a field's choices. `blank` is the words for choosing none.

        What is chosen now stays on offer even if it is gone, so that saving drops nothing unasked.
        """
        chosen = self.initial.get(name) or []
        if isinstance(chosen, str):
            chosen = [chosen]
        choices = [(each, each) for each in dict.fromkeys([*names, *chosen])]
        if blank:
            choices.insert(0, ("", blank))
        self.fields[name].choices = choices  # type: ignore[attr-defined]

    def table(self, values: FormValues) -> TomlTable:
        """The form's values as the part's table, without the `kept` entries."""
        return nest(values)

    def apply(self) -> None:
        """Write a valid form into the part, and so into its recipe."""
        values = {name: self.cleaned_data[name] for name in self.fields if name not in ("revision", "position")}
        edited = self.part.table
        written = self.table(values) | {name: edited[name] for name in self.kept if name in edited}
        edited.clear()
        edited.update(written)
        self.part.move(self.cleaned_data.get("position", 1))

    def groups(self) -> list[FieldGroup]:
        groups = [FieldGroup(start="", heading="", fields=[])]
        for field in self.visible_fields():
            if heading := self.heading(field.name):
                groups.append(FieldGroup(start=field.name, heading=heading, fields=[]))
            groups[-1].fields.append(field)
        return groups

    def heading(self, name: str) -> str:
        """The heading of the group that this field starts, or empty if it starts none."""
        return self.sections.get(name, "")
