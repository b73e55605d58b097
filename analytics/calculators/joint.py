"""The inputs that describe a ring of adhesive, and the pickers that fill them from the materials table."""

from analytics.calculators.calculator import Input, Picker, PickerFills, Section
from analytics.calculators.models import Material
from analytics.methods.design import Joint
from analytics.methods.design.ranges import ADHESIVE_CTE, PART_CTE, POISSON, SIZE
from process.rules.errors import Invalid
from process.web.shapes import FormValues

ARRANGEMENTS = {"false": "A lens in a metal cell", "true": "A metal insert in a mirror"}

GEOMETRY = Section(
    "Joint",
    (
        Input("insert", "Arrangement", required=False, options=ARRANGEMENTS),
        Input("radius_mm", "Inner part's radius r, mm", SIZE),
        Input("width_mm", "Bond width L, mm", SIZE),
    ),
)


def _from_table(kind: str, label: str, **columns: str) -> Picker:
    """A picker of the materials of one kind. `columns` maps each input that it fills to the table's column.

    A value that the table lacks empties its input, so that another material's is not left standing.
    """

    def fills() -> PickerFills:
        rows = Material.objects.filter(kind=kind).order_by("key").values_list("name", *columns.values())
        return {name: dict(zip(columns, values, strict=True)) for name, *values in rows}

    return Picker(kind, label, fills)


MATERIALS = Section(
    "Materials",
    (
        Input("cte_optic", "Glass CTE, 10⁻⁶/K", PART_CTE),
        Input("cte_cell", "Metal CTE, 10⁻⁶/K", PART_CTE),
        Input("cte_adhesive", "Adhesive CTE, 10⁻⁶/K", ADHESIVE_CTE),
        Input("poisson", "Adhesive Poisson's ratio ν", POISSON),
    ),
    (
        _from_table("optic", "Glass", cte_optic="cte"),
        _from_table("metal", "Metal", cte_cell="cte"),
        _from_table("adhesive", "Adhesive", cte_adhesive="cte", poisson="poisson", modulus_mpa="modulus_mpa"),
    ),
)


def read_joint(values: FormValues) -> Joint:
    """The joint that the inputs of `GEOMETRY` and `MATERIALS` describe."""
    if values["insert"] not in (None, *ARRANGEMENTS):
        raise Invalid("Give true or false.", field="insert")
    arguments = GEOMETRY.own(values) | MATERIALS.own(values)
    arguments["insert"] = values["insert"] == "true"
    return Joint(**arguments)
