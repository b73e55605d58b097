from itertools import chain

from django.urls import URLPattern, path

from analytics.calculators import api, material_pages, views
from analytics.calculators.calculator import Calculator


def _calculator_paths(calculator: Calculator) -> list[URLPattern]:
    """A calculator's page and its route."""
    address = f"calculators/{calculator.slug}/"
    name = f"calculator-{calculator.slug}"
    return [
        path(address, views.calculator_page, {"calculator": calculator}, name=name),
        path(f"api/v1/{address}", api.calculator_endpoint(calculator).as_view(), name=f"api-{name}"),
    ]


urlpatterns = [
    path("calculators/", views.calculators_page, name="calculators"),
    *chain.from_iterable(_calculator_paths(calculator) for calculator in views.CALCULATORS),
    path("materials/", material_pages.MaterialsPage.as_view(), name="materials"),
    path("materials/new", material_pages.NewMaterialPage.as_view(), name="material-new"),
    path("materials/<code:name>/", material_pages.material_page, name="material"),
    path("materials/<code:name>/change/", material_pages.ChangeMaterialPage.as_view(), name="material-change"),
    path("api/v1/calculators/glass-tables/", api.GlassTablesEndpoint.as_view(), name="api-glass-tables"),
    path("api/v1/materials/", api.MaterialListEndpoint.as_view(), name="api-materials"),
    path("api/v1/materials/<code:name>/", api.MaterialDetailEndpoint.as_view(), name="api-material"),
]
