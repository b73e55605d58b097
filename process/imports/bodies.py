"""What the import route takes, for the OpenAPI document. The form in `choices.py` checks it."""

from typing import Any

from rest_framework import serializers

from process.attachments.api import File
from process.imports.kinds import IMPORTERS
from process.readers.options import DATE_ORDERS, DECIMAL_MARKS
from process.rules.specimens import GEOMETRIES, LOADS, PURPOSES
from process.web.serializers import Body, Code, Moment, Text


def _optional(field_class: Any, about: str, **more: Any) -> Any:
    return field_class(required=False, help_text=about, **more)


class NewImport(Body):
    """Files to import, and how to read them.

    It also takes names that depend on the file and the recipe, and refuses those that the kind does not use.

    `column.MEANING` is a column's `index`, its header, or `none`. `unit.MEANING` overrides a column's unit.
    `value.FIELD` is a step's value that the file lacks. `serial.N` names the coupon of the Nth curve, from 1.
    """

    takes_others = True

    kind = serializers.ChoiceField(list(IMPORTERS))
    file = File(help_text="Repeat it for several curves or climate logs.")
    dry_run = _optional(serializers.BooleanField, "Answer with the preview, and store nothing.")
    fleet = _optional(Code, "Required for coupons, curves, segments and layout.")
    segment = _optional(Code, "Required for the kinds that record a step: points, profile, climate and pad_values.")
    step = _optional(Code, "By default, the next step that takes this kind.")

    decimal_mark = _optional(serializers.ChoiceField, "By default, decided from the file.", choices=DECIMAL_MARKS)
    date_order = _optional(serializers.ChoiceField, "By default, decided from the file.", choices=DATE_ORDERS)
    sheet = _optional(Text, "Of a workbook.", max_length=200)
    header_line = _optional(serializers.IntegerField, "Picks one of several tables.", min_value=1, max_value=10**7)
    unit = _optional(Text, "Of the columns that state none.", max_length=20)
    encoding = _optional(Text, "Such as gbk or cp1252.", max_length=40)

    load = _optional(serializers.ChoiceField, "For coupons that have none.", choices=list(LOADS))
    geometry = _optional(serializers.ChoiceField, "For coupons that have none.", choices=list(GEOMETRIES))
    area_mm2 = _optional(serializers.FloatField, "For coupons that have none.")
    mix = _optional(Code, "For coupons that have none, or a step that uses one.")
    purpose = _optional(serializers.ChoiceField, "For coupons that state none.", choices=list(PURPOSES))
    process = _optional(Code, "For coupons that state none.")
    serial_prefix = _optional(Code, "Goes before each serial of a coupon table.")
    confirm_units = _optional(serializers.BooleanField, "Strengths that were queried as a unit slip are right.")
    reason = _optional(Text, "Turns values that differ from the record into a correction.")

    final_grit_um = _optional(serializers.FloatField, "For segments that have none.")
    code = _optional(Code, "Of a new pad pattern. By default, the file's name.")
    name = _optional(Text, "Of a new pad pattern.", max_length=200)
    diameter_mm = _optional(serializers.FloatField, "For a pattern's pads that have none.")

    lots = _optional(serializers.ListField, "Used in the step. Repeat the field for several.", child=Code())
    instruments = _optional(serializers.ListField, "Used in the step. Repeat the field for several.", child=Code())
    performed_at = _optional(Moment, "Of the step. By default, now.")
    note = _optional(Text, "For the step's record.")
    deviation = _optional(Text, "Why the step was done despite a gate.")
    only_open = _optional(serializers.BooleanField, "Leave out the pads that have done the step.")
    pads = _optional(Text, "That a profile stands for, with commas, or `all`. By default, the pad in the file's name.")
    region1_from_mm = _optional(serializers.FloatField, "A profile's two level regions. Give all four ends, or none.")
    region1_to_mm = serializers.FloatField(required=False)
    region2_from_mm = serializers.FloatField(required=False)
    region2_to_mm = serializers.FloatField(required=False)
    start = _optional(Moment, "Of the first reading, in a climate log with no dates.")
