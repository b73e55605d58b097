import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import IntegrityError

from process.ledger.verification import verify_rows
from process.recipes.models import Draft, Recipe
from process.recipes.services import shipped_text
from process.travelers.models import Traveler
from tests.factories import make_user
from tests.pages import rows, text, texts

FAULTY = [
    ('after = ["mask"]', 'after = ["clean"]', "steps.etch.after"),
    ('formula = "wedge"', 'formula = "eval"', "steps.inspect.fields.wedge_pct.formula"),
    ("min = 6, max = 8", "min = 8, max = 6", "steps.clean.fields.rinse_ph.window"),
]
WIDER = shipped_text().replace("min = 6, max = 8", "min = 6, max = 8.5")


@pytest.fixture
def author(api, engineer):
    return api(engineer)


def start(client, **body):
    return f"recipe-drafts/{client.post('recipe-drafts/', body or {'recipe': 'pad-bonding'}).json()['id']}/"


def save(client, draft, text, revision=1):
    return client.send("PUT", draft, {"revision": revision, "text": text})


def publish(client, draft, revision=1, **more):
    return client.post(f"{draft}publish/", {"revision": revision, **more})


def test_a_published_change_is_for_new_segments_and_running_travelers_keep_their_version(author, api, quality, shop):
    draft = start(author)
    change = {"place": "steps.clean.fields.rinse_ph.window.max", "before": "8", "after": "8.5"}
    assert save(author, draft, WIDER).json()["changes"] == [change]
    published = publish(api(quality), draft, 2).json()
    assert [published[key] for key in ("version", "author", "published_by")] == [2, "engineer", "quality"]
    shop.start("S-2")
    assert list(Traveler.objects.order_by("pk").values_list("recipe__version", flat=True)) == [1, 2]
    assert [row["version"] for row in author.get("recipes/", current="true").json()["results"]] == [2]
    assert (
        save(author, draft, WIDER, 2).json()["code"] == publish(api(quality), draft, 2).json()["code"] == "draft_closed"
    )
    assert verify_rows()


def test_nobody_who_worked_on_a_draft_may_publish_it(author, api, operator):
    second, third = (api(make_user("engineer", "quality", name=name)) for name in ("second", "third"))
    draft = start(author)
    save(second, draft, WIDER)
    save(third, draft, WIDER, 2)  # changes nothing
    assert {publish(client, draft, 2).json()["code"] for client in (author, second)} == {"second_person_needed"}
    assert publish(api(operator), draft, 2).status_code == 403
    assert publish(third, draft, 2).status_code == 201


def test_neither_an_editor_nor_a_publisher_acts_on_a_revision_that_they_did_not_see(author, api, quality):
    draft = start(author)
    save(author, draft, WIDER)
    late = [save(author, draft, "lost"), publish(api(quality), draft), author.post(f"{draft}discard/", {"revision": 1})]
    assert {(answer.status_code, answer.json()["code"]) for answer in late} == {(409, "stale_revision")}
    assert (Draft.objects.get().text, Recipe.objects.count()) == (WIDER, 1)


def test_a_version_published_meanwhile_is_not_replaced_unseen(author, api, signed_in, quality):
    first, second = start(author, text=WIDER), start(author)
    publish(api(quality), first)
    assert publish(api(quality), second).json()["code"] == "newer_version"
    page = signed_in(quality).get(f"/{second}publish/")
    assert text(page, ".notice.warning").startswith("The draft did not come from this version")
    undone = rows(page, '[aria-label="Difference from pad-bonding v2"]')
    assert undone == [["steps.clean.fields.rinse_ph.window.max", "8.5", "8"]]
    assert publish(api(quality), second, replaces=2).json()["version"] == 3


@pytest.mark.parametrize(("old", "new", "place"), FAULTY)
def test_a_fault_is_saved_and_shown_but_neither_imported_nor_published(author, api, quality, old, new, place):
    faulty, draft = shipped_text().replace(old, new), start(author)
    faults = save(author, draft, faulty).json()["faults"]
    assert list(faults[0]) == ["message", "field", "pad", "row", "code"]
    assert faults[0]["field"] == place
    for refused in (publish(api(quality), draft, 2), author.post("recipe-drafts/", {"text": faulty})):
        assert (refused.status_code, refused.json()["errors"][0]["field"]) == (400, place)
    assert (Draft.objects.count(), Recipe.objects.count()) == (1, 1)


@pytest.mark.parametrize(
    "typed",
    ["= not TOML", "steps = 5", "steps = [1]", "steps = [{}]", "format = 1", "format = 0x" + "f" * 5000],
    ids=range(6),
)
def test_any_text_can_be_saved_and_its_pages_still_open(author, signed_in, engineer, typed):
    draft = start(author)
    faults = save(author, draft, typed).json()["faults"]
    assert faults
    browser = signed_in(engineer)
    assert len(texts(browser.get(f"/{draft}"), "[role=alert] li")) == len(faults)
    for part in ("recipe", "adhesive", "steps.new"):
        assert browser.get(f"/{draft}edit/{part}/").status_code == (
            200 if typed in ("steps = [{}]", "format = 1") else 409
        )


def test_a_copy_under_a_new_code_is_a_recipe_of_its_own(author, api, quality):
    published = publish(api(quality), start(author, recipe="pad-bonding", version=1, code="Lateral")).json()
    assert (published["code"], published["version"]) == ("lateral", 1)
    assert author.post("recipe-drafts/", {"recipe": "pad-bonding", "code": "lateral"}).json()["code"] == "duplicate"
    assert (
        author.post("recipe-drafts/", {"recipe": "pad-bonding", "code": "a b"}).json()["errors"][0]["field"] == "code"
    )


def test_an_exported_file_imports_with_no_difference_by_the_api_and_the_page(author, signed_in, engineer):
    exported = author.get("recipes/pad-bonding/1/file/").text

    def upload():
        return {"file": SimpleUploadedFile("recipe.toml", exported.replace("\n", "\r\n").encode("cp1252"))}

    imported = author.client.post("/api/v1/recipe-drafts/import/", upload()).json()
    assert (imported["text"], imported["changes"], imported["based_on_version"]) == (exported, [], 1)
    page = signed_in(engineer).post("/recipe-drafts/import", upload(), follow=True)
    assert text(page, "p.empty") == "Nothing differs."
    assert "Assumed the Windows-1252" in text(page, ".warning[role=status]")


def test_a_versions_page_says_which_limits_are_published(signed_in, operator):
    limits = texts(signed_in(operator).get("/recipes/pad-bonding/1/"), ".recipe-fields td div")
    assert {"≥ 16 °C published", "≤ 30 °C shop default", "≥ 3 × final grit µm published"} <= set(limits)


def test_only_an_engineer_is_offered_a_copy(signed_in, operator, engineer):
    def actions(person):
        return texts(signed_in(person).get("/recipes/pad-bonding/1/"), ".heading .actions a")

    assert actions(engineer) == ["Copy to a draft", "Export", "Versions"]
    assert actions(operator) == ["Export", "Versions"]


def test_the_database_refuses_an_unknown_state(author):
    start(author)
    with pytest.raises(IntegrityError, match="known_state"):
        Draft._base_manager.update(state="approved")
