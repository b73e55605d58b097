from typing import Any

from django.db.models import QuerySet

from analytics.calculators.models import Material
from analytics.methods.design.materials import KINDS
from process.web.listing import Column, Listing


class MaterialListing(Listing):
    """The materials table."""

    name = "Material"
    columns = (
        Column("name", "Material", link=("material",)),
        Column("kind", "Kind", filter=True, choices=KINDS),
        Column("cte", "CTE, 10⁻⁶/K", float, null=True),
        Column("cte_source", "Source of CTE"),
        Column("poisson", "Poisson's ratio", float, null=True),
        Column("poisson_source", "Source of ratio"),
        Column("modulus_mpa", "Modulus, MPa", float, null=True),
        Column("modulus_source", "Source of modulus"),
        Column("shipped", "Shipped", bool, filter=True),
    )
    search = ("name",)
    ordering = "key"

    def rows(self) -> QuerySet[Any]:
        return Material.objects.all()
