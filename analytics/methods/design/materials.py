"""Expansion and stiffness of materials, each value with its source."""

from dataclasses import dataclass
from functools import cache

from analytics.methods.design.ranges import ADHESIVE_CTE, PART_CTE, POISSON, Range
from analytics.methods.design.table_files import read_table
from process.rules.errors import Invalid

KINDS = ("optic", "metal", "adhesive")
MODULUS = Range(0.01, 1_500_000, "MPa")


@dataclass(frozen=True, kw_only=True)
class Material:
    """An optic's, a metal's or an adhesive's properties, each with its source.

    `cte` is in 10⁻⁶/K. A value that no source gives is None. Making one checks it, shipped or not.
    """

    name: str
    kind: str
    cte: float | None = None
    cte_source: str = ""
    poisson: float | None = None
    poisson_source: str = ""
    modulus_mpa: float | None = None
    modulus_source: str = ""

    def __post_init__(self) -> None:
        if not self.name.strip():
            raise Invalid("Give the material a name.", field="name")
        if self.kind not in KINDS:
            raise Invalid(f"There is no kind {self.kind!r}. Choose from {', '.join(KINDS)}.", field="kind")
        if self.cte is not None:
            allowed = ADHESIVE_CTE if self.kind == "adhesive" else PART_CTE
            allowed.check(cte=self.cte)
        if self.poisson is not None:
            POISSON.check(poisson=self.poisson)
        if self.modulus_mpa is not None:
            MODULUS.check(modulus_mpa=self.modulus_mpa)
        values = {"cte_source": self.cte, "poisson_source": self.poisson, "modulus_source": self.modulus_mpa}
        for source, value in values.items():
            if value is not None and not getattr(self, source).strip():
                raise Invalid("Say where the value comes from, such as a data sheet and its date.", field=source)


@cache
def shipped_materials() -> tuple[Material, ...]:
    """The materials that come with BondTrack."""
    return tuple(
        Material(
            name=row["name"],
            kind=row["kind"],
            cte=_number(row["cte"]),
            cte_source=row["cte_source"],
            poisson=_number(row["poisson"]),
            poisson_source=row["poisson_source"],
            modulus_mpa=_number(row["modulus_mpa"]),
            modulus_source=row["modulus_source"],
        )
        for row in read_table("materials")
    )


def _number(cell: str) -> float | None:
    return float(cell) if cell else None
