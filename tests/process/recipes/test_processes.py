import pytest

from process.ledger.models import Event
from process.recipes import drafts
from process.recipes.models import Recipe
from process.recipes.processes import process_names, process_of
from process.recipes.services import newest_version, shipped_text
from tests.pages import elements, rows, text
from tests.versions import FIRST, SECOND, forget_processes, publish_version

pytestmark = pytest.mark.usefixtures("fleet")
ADHESIVE = 'name = "3M 2216 B/A Gray"'


@pytest.mark.parametrize(
    ("change", "process"),
    [
        ({}, FIRST),
        ({"name": "3m 2216 b/a GRAY", "work_life_minutes": 60}, FIRST),
        ({"base_parts": 100, "accelerator_parts": 140}, FIRST),
        ({"accelerator_parts": 6}, SECOND),
        ({"name": "EA 9394"}, SECOND),
    ],
)
@pytest.mark.parametrize("stored", [True, False], ids=["stored", "from 1.0.0"])
def test_the_adhesive_and_its_ratio_decide_the_process(change, process, stored):
    version = publish_version(**change)
    if not stored:
        forget_processes()
    assert process_of(Recipe.objects.get(pk=version.pk)) == process


def test_a_version_joins_a_process_that_release_1_0_0_began_under_any_code():
    publish_version("other", name="EA 9394")
    publish_version(name="EA 9394")
    forget_processes()
    publish_version("third", name="EA 9394")
    publish_version()
    assert list(process_names().values()) == [FIRST, "other/1", "other/1", "other/1", FIRST]


def test_a_version_prefers_its_own_code_then_its_base_then_the_newest():
    first = newest_version()
    publish_version("primed", coupons_carry_over=False)
    assert process_of(publish_version()) == FIRST
    assert process_of(publish_version("primed", based_on=first)) == "primed/1"
    assert process_of(publish_version("copied", based_on=first)) == FIRST
    publish_version(coupons_carry_over=False)
    assert process_of(publish_version("imported")) == "pad-bonding/3"


def draft_with(engineer, old, new):
    return drafts.import_draft(text=shipped_text().replace(old, new), actor=engineer)


@pytest.mark.parametrize(
    ("name", "said", "process"),
    [("EA 9394", None, SECOND), ("3M 2216 B/A Grey", True, FIRST), ("3M 2216 B/A Gray", False, SECOND)],
)
def test_the_publisher_may_say_whether_coupons_carry_over(api, engineer, quality, name, said, process):
    draft = draft_with(engineer, ADHESIVE, f'name = "{name}"')
    client = api(quality)
    published = client.post(f"recipe-drafts/{draft.pk}/publish/", {"revision": 1, "coupons_carry_over": said})
    assert (published.status_code, published.json()["process"]) == (201, process)
    listed = client.get("recipes/", process=process).json()["results"]
    assert [row["version"] for row in listed] == ([2] if process == SECOND else [2, 1])
    assert f'"process":"{process}"' in Event.objects.filter(kind="recipe.published").latest("number").content


def test_a_recipe_with_no_forebear_has_no_coupons_to_carry_over(api, engineer, quality):
    draft = draft_with(engineer, 'code = "pad-bonding"', 'code = "new"')
    refused = api(quality).post(f"recipe-drafts/{draft.pk}/publish/", {"revision": 1, "coupons_carry_over": True})
    assert (refused.status_code, refused.json()["errors"][0]["field"]) == (400, "coupons_carry_over")
    assert not Recipe.objects.filter(code="new").exists()


@pytest.mark.parametrize(
    ("name", "foreseen", "other_answer", "otherwise"),
    [("EA 9394", SECOND, "true", FIRST), ("3M 2216 B/A Gray", FIRST, "false", SECOND)],
)
def test_the_page_says_the_process_and_takes_the_other_answer(
    signed_in, engineer, quality, name, foreseen, other_answer, otherwise
):
    draft = draft_with(engineer, ADHESIVE, f'name = "{name}"')
    client, address = signed_in(quality), f"/recipe-drafts/{draft.pk}/publish/"
    page = client.get(address)
    assert text(page, "#process strong") == foreseen
    answers = elements(page, "[name=coupons_carry_over]")
    assert [(box["value"], box.has_attr("checked")) for box in answers] == [("", True), (other_answer, False)]
    published = client.post(address, {"revision": 1, "replaces": 1, "coupons_carry_over": other_answer}, follow=True)
    assert text(published, "#process strong") == otherwise
    assert rows(client.get("/recipes/"), "main")[0][3] == otherwise
