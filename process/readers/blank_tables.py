"""The header row of a blank table of each kind."""

from collections.abc import Sequence

from process.readers.headers import parse_header
from process.readers.pad_values import PadField
from process.readers.units import find_unit

_HEADERS = {
    "coupons": "serial load geometry strength_mpa peak_load_n area_mm2 mix failure_mode tested_at purpose process",
    "curve": "time_s extension_mm force_n",
    "points": "name x_mm y_mm z_mm",
    "pad_pattern": "name kind x_mm y_mm z_mm diameter_mm",
    "climate": "timestamp temperature_c humidity_pct",
    "profile": "distance_mm height_um",
    "segments": "serial position final_grit_um",
    "layout": "position x_mm y_mm",
    "pad_values": "pad",
}
TEMPLATE_KINDS = tuple(_HEADERS)


def template_header(kind: str, fields: Sequence[PadField] = ()) -> list[str]:
    """The headings of a blank table. `fields` are those of the step, for `pad_values`."""
    return [*_HEADERS[kind].split(), *map(_heading, fields)]


def _heading(field: PadField) -> str:
    """A field's key, with its unit unless the key ends in it."""
    unit = find_unit(field.unit)
    return field.key if unit in (None, parse_header(field.key).unit) else f"{field.key} ({field.unit})"
