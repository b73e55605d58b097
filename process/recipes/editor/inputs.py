"""The kinds of input that the editor's forms are made of."""

from collections.abc import Iterable
from typing import Any

from django import forms

from process.recipes.wording import SOURCES
from process.web.forms import CodeField, NoteField, NumberField


class ProseField(NoteField):
    """A text of several lines, with the line ends that a recipe file has."""

    def to_python(self, value: Any) -> Any:
        return (super().to_python(value) or "").replace("\r\n", "\n")


def number_input(label: str, *, required: bool = False) -> NumberField:
    return NumberField(label=label, required=required)


def key_input(label: str = "Key", *, required: bool = True) -> CodeField:
    return CodeField(label=label, required=required, help_text="Lower-case letters, digits and _.")


def choice_input(label: str, words: dict[str, str]) -> forms.ChoiceField:
    """A choice among the keys of `words`. It is optional if one of them is empty."""
    return forms.ChoiceField(label=label, choices=words.items(), required="" not in words)


def offered_input(label: str) -> forms.ChoiceField:
    """An optional choice among what the draft has, which `PartForm.offer` fills in."""
    return forms.ChoiceField(label=label, required=False)


def source_input() -> forms.ChoiceField:
    return choice_input("Source", {name: SOURCES[name] for name in ("shop", "published")})


def ticks_input(label: str, names: Iterable[str] = ()) -> forms.MultipleChoiceField:
    choices = [(name, name) for name in names]
    return forms.MultipleChoiceField(label=label, choices=choices, required=False, widget=forms.CheckboxSelectMultiple)
