import pytest
from django.db import IntegrityError, transaction

from analytics.calculators.models import Material
from analytics.calculators.services import install_shipped_materials
from process.ledger.models import Event
from process.ledger.verification import verify_rows
from tests.pages import elements, rows, text, texts

TITANIUM = {"name": "Ti <6Al/4V>", "kind": "metal", "cte": 8.6, "cte_source": "Mill certificate"}
ADDRESS = "materials/ti <6al~4v>/"


def test_an_engineers_material_is_ledgered_and_offered_by_the_calculators(api, signed_in, engineer):
    assert api(engineer).post("materials/", TITANIUM).status_code == 201
    assert api(engineer).patch(ADDRESS, {"cte": 8.8}).json()["cte"] == 8.8
    kinds = Event.objects.filter(actor="engineer", subject_type="material").order_by("number").values_list("kind")
    assert list(kinds) == [("material.added",), ("material.changed",)]
    verify_rows()
    page = signed_in(engineer).get("/calculators/athermal/", {"pick_metal": TITANIUM["name"]})
    assert elements(page, "#id_cte_cell")[0]["value"] == "8.8"
    assert TITANIUM["name"] in texts(page, "#pick_metal option")


def test_only_an_engineer_extends_the_table(api, signed_in, quality, engineer):
    assert api(quality).post("materials/", TITANIUM).status_code == 403
    assert signed_in(quality).get("/materials/new").status_code == 403
    button = "a[href='/materials/new']"
    assert texts(signed_in(engineer).get("/materials/"), button) == ["Add a material"]
    page = signed_in(quality).get("/materials/")
    assert (text(page, "h1"), texts(page, button)) == ("Materials", [])


@pytest.mark.parametrize(("change", "field"), [({"cte_source": ""}, "cte_source"), ({"cte": 8.6e-6}, "cte")])
def test_a_value_needs_its_source_and_range_and_a_refused_change_stores_nothing(api, engineer, change, field):
    client = api(engineer)
    assert client.post("materials/", TITANIUM | change).json()["errors"][0]["field"] == field
    client.post("materials/", TITANIUM)
    assert client.patch(ADDRESS, change).json()["errors"][0]["field"] == field
    assert TITANIUM.items() <= client.get(ADDRESS).json().items()


def test_shipped_materials_are_installed_once_and_neither_changed_nor_replaced(api, engineer):
    before = Event.objects.count(), Material.objects.count()
    install_shipped_materials()
    assert (Event.objects.count(), Material.objects.count()) == before
    assert api(engineer).patch("materials/zerodur/", {"cte": 1}).status_code == 409
    assert api(engineer).post("materials/", TITANIUM | {"name": "Zerodur"}).status_code == 409


def test_the_pages_add_and_change_a_material(signed_in, engineer):
    client = signed_in(engineer)
    refused = client.post("/materials/new", TITANIUM | {"poisson": "0.34"})
    assert text(refused, ".field:has([name=poisson_source]) .errorlist").startswith("Say where the value comes from")
    listed = client.post("/materials/new", TITANIUM, follow=True)
    assert [TITANIUM["name"], "metal", "8.6", "Mill certificate"] in [row[:4] for row in rows(listed)]
    changed = client.post(f"/{ADDRESS}change/", TITANIUM | {"cte": "8,8"}, follow=True)
    assert texts(changed, ".facts dd")[:2] == ["metal", "8.8 Mill certificate"]


@pytest.mark.django_db
def test_the_database_refuses_an_unknown_kind():
    install_shipped_materials()
    with pytest.raises(IntegrityError, match="known_kind"), transaction.atomic():
        Material.objects.update(kind="other")
