"""What a user can say beside a file. The page and the API take the same names."""

from collections.abc import Mapping
from typing import Any

from django import forms

from process.readers import Options, parse_boolean
from process.rules.errors import Fault, Invalid
from process.web.forms import CodeField
from process.web.shapes import FormValues

COLUMN, UNIT = "column.", "unit."
NO_COLUMN = "none"
AUTOMATIC = "Decide from the file"


def choice(label: str, values: Any, blank: str = "", **more: Any) -> forms.ChoiceField:
    """An optional choice among `values`, which are words, or a mapping of each word to its label."""
    labels = values if isinstance(values, Mapping) else {value: value for value in values}
    return forms.ChoiceField(label=label, choices=[("", blank), *labels.items()], **{"required": False, **more})


class RawCheckbox(forms.CheckboxInput):
    """A checkbox that leaves the text that was sent for its field to read."""

    def value_from_datadict(self, data: Any, files: Any, name: str) -> Any:
        return data.get(name)


class TickField(forms.BooleanField):
    """A tick, or a program's true or false. Django's own field takes `no` for a tick."""

    widget = RawCheckbox(check_test=lambda value: bool(parse_boolean(str(value))) or value == "on")

    def __init__(self, label: str) -> None:
        super().__init__(label=label, required=False)

    def to_python(self, value: Any) -> Any:
        if not value:
            return None
        if value == "on":
            return True
        if (ticked := parse_boolean(value)) is None:
            raise forms.ValidationError("Give true or false.")
        return ticked


class RepeatableInput(forms.TextInput):
    """One box, which gives every value that was sent under its name."""

    def value_from_datadict(self, data: Any, files: Any, name: str) -> list[str]:
        return list(data.getlist(name))

    def format_value(self, value: Any) -> str | None:
        return value[0] if value else None


class CodesField(forms.Field):
    """Codes: one from its box on the page, or several from a program that repeats its name."""

    widget = RepeatableInput(CodeField.widget.attrs)

    def __init__(self, label: str) -> None:
        super().__init__(label=label, required=False)

    def to_python(self, value: Any) -> list[str]:
        codes = [CodeField(required=False).clean(text) for text in value or ()]
        return [code for code in codes if code]


class ChoicesForm(forms.Form):
    """How to read the file, with the `fields` of one kind of import."""

    decimal_mark = choice("Decimal mark", {".": "Point: 1,234.5", ",": "Comma: 1.234,5"}, AUTOMATIC)
    date_order = choice("Date order", {"dmy": "Day first", "mdy": "Month first", "ymd": "Year first"}, AUTOMATIC)
    sheet = forms.CharField(required=False, max_length=200, strip=False)
    header_line = forms.IntegerField(label="Row of the header", required=False, min_value=1, max_value=10**7)
    unit = forms.CharField(label="Unit of columns that state none", required=False, max_length=20)
    encoding = forms.CharField(
        required=False, max_length=40, help_text="If letters look wrong: gbk, shift_jis, cp1252…"
    )

    def __init__(self, data: Any, fields: Mapping[str, forms.Field]) -> None:
        super().__init__(data, use_required_attribute=False)
        self.fields.update(fields)
        for name in data:
            if name.startswith((COLUMN, UNIT)):
                self.fields[name] = forms.CharField(required=False, max_length=200)

    def values(self) -> FormValues:
        """The values that are given and well formed."""
        self.is_valid()
        return {name: value for name, value in self.cleaned_data.items() if value not in (None, "", [])}

    def refuse_errors(self) -> None:
        if self.errors:
            raise Invalid(faults=[Fault(str(text), name[:80]) for name, texts in self.errors.items() for text in texts])

    def options(self) -> Options:
        values = self.values()
        columns = {meaning: _column(text) for meaning, text in _with_prefix(COLUMN, values).items()}
        settings: FormValues = {name: values.get(name) for name in self.base_fields}
        return Options(columns=columns, units=_with_prefix(UNIT, values), **settings)


def _with_prefix(prefix: str, values: FormValues) -> dict[str, str]:
    """The values whose names have this prefix, by the rest of their names."""
    return {name.removeprefix(prefix): value for name, value in values.items() if name.startswith(prefix)}


def _column(text: str) -> int | str | None:
    """A chosen column: its index, its header, or None for one that is not in the file."""
    if text == NO_COLUMN:
        return None
    if text.isascii() and text.isdigit():
        return int(text)
    return text
