import json
from datetime import timedelta

import pytest

from process.ledger.models import Event
from process.recipes.processes import process_names
from process.rules.errors import Conflict
from process.supplies.models import Lot, Mix
from process.supplies.services import add_lot, correct_lot
from process.travelers.mix_processes import mix_processes, settled_version
from process.travelers.services.mixes import correct_mix
from tests.pages import elements, text
from tests.shop import LATER
from tests.versions import FIRST, SECOND, publish_version

WEIGHED = {"code": "M", "lot": "AD-1", "base_g": 50, "accelerator_g": 70}


@pytest.fixture
def two(shop):
    """S-1 follows the first process and S-2 the second, which has the same ratio. Both are ready to bond."""
    publish_version(name="EA 9394")
    shop.start("S-2")
    for step in ("mask", "etch", "clean", "locate", "prime"):
        for serial in ("S-1", "S-2"):
            shop.record(serial, step)
    return shop


def process(mix):
    """The mix's process, on which the query for many mixes and the one for a single mix must agree."""
    mix.refresh_from_db()
    found = mix_processes(Mix.objects.all())[mix.pk]
    assert process_names()[settled_version(mix) or mix.recipe_id] == found
    return found


def settlements():
    events = Event.objects.filter(kind="mix.process_settled", fleet="").order_by("number")
    return [(event.subject, json.loads(event.content)["data"]["process"]["to"]) for event in events]


def test_the_first_bond_decides_and_the_other_process_is_then_stopped(two):
    mix = two.mix()
    assert process(mix) == SECOND
    two.record("S-1", "bond", mix=mix.code)
    assert (process(mix), settlements()) == (FIRST, [(mix.code, FIRST)])
    with pytest.raises(Conflict) as refused:
        two.record("S-2", "bond", mix=mix.code)
    assert refused.value.code == "other_process"
    done = two.record("S-2", "bond", mix=mix.code, deviation="Done already", performed_at=mix.mixed_at)
    assert (done.history.status, process(mix), len(settlements())) == ("on_hold", FIRST, 1)


def test_a_first_bond_of_the_expected_process_announces_nothing(two):
    mix = two.mix()
    two.record("S-2", "bond", mix=mix.code)
    assert (process(mix), settlements()) == (SECOND, [])


def test_a_named_version_settles_the_process_before_any_bond(two):
    mix = two.mix(recipe_version=1)
    with pytest.raises(Conflict) as refused:
        two.record("S-2", "bond", mix=mix.code)
    assert (refused.value.code, process(mix)) == ("other_process", FIRST)


def test_versions_of_one_process_share_a_mix(shop):
    publish_version(work_life_minutes=120)
    shop.run("S-1", before="bond")
    mix = shop.mix(recipe_version=2)
    assert (shop.record("S-1", "bond", mix=mix.code).record.result, settlements()) == ("pass", [])


def test_a_mended_bond_stays_the_first_and_one_that_is_corrected_away_does_not(two):
    mix, spare = two.mix(), two.mix()
    two.record("S-1", "bond", mix=mix.code)
    two.record("S-2", "bond", mix=mix.code, deviation="Done already")
    two.correct("S-1", "bond", note="Mended")
    assert process(mix) == FIRST
    two.correct("S-1", "bond", mix=spare.code)
    assert (process(mix), process(spare)) == (SECOND, FIRST)
    assert settlements() == [(mix.code, FIRST), (mix.code, SECOND), (spare.code, FIRST)]


def test_a_withdrawn_bond_settles_nothing(two):
    mix = two.mix()
    done = two.record("S-1", "bond", mix=mix.code)
    two.correct("S-1", "bond", withdraw=list(done.record.pads))
    assert (process(mix), settlements()[-1]) == (SECOND, (mix.code, SECOND))


def test_a_correction_to_a_mix_of_another_process_meets_the_gate(two):
    other = two.mix(recipe_version=2)
    two.record("S-1", "bond")
    with pytest.raises(Conflict) as refused:
        two.correct("S-1", "bond", mix=other.code)
    assert refused.value.code == "other_process"


@pytest.mark.parametrize("mended", [{"recipe_version": 2}, {"lot": "EA"}], ids=["other process", "wrong product"])
def test_a_corrected_mix_holds_the_bond_that_a_gate_would_have_stopped(two, mended):
    add_lot(code="EA", material="adhesive", product="EA 9394", expires_on=LATER, actor=two.engineer)
    mix = two.mix()
    two.record("S-1", "bond", mix=mix.code)
    assert len(correct_mix(mix=mix, reason="Typo", actor=two.operator, **mended)) == 1
    assert process(mix) == (SECOND if "recipe_version" in mended else FIRST)


def test_the_step_form_offers_only_mixes_of_its_process(two, signed_in):
    for code, version in [("OLD", 1), ("NEW", 2), ("FREE", None)]:
        two.mix(code=code, recipe_version=version, mixed_at=None)
    page = signed_in(two.operator).get("/segments/S-1/steps/bond/")
    assert {offer["data-offer"] for offer in elements(page, "[data-offer]")} == {"OLD", "FREE"}


@pytest.mark.parametrize(
    ("more", "version", "in_ratio"),
    [
        ({}, 1, True),
        ({"accelerator_g": 50}, 2, True),
        ({"accelerator_g": 60}, 2, False),
        ({"recipe_version": 2}, 2, False),
    ],
)
def test_the_ratio_is_judged_by_the_named_version_or_the_newest_that_it_meets(shop, api, more, version, in_ratio):
    publish_version(accelerator_parts=5)
    mix = api(shop.operator).post("mixes/", WEIGHED | more).json()
    assert (mix["recipe_version"], mix["in_ratio"], mix["process"]) == (version, in_ratio, f"pad-bonding/{version}")


def test_corrected_weights_find_their_version_but_no_later_one(shop):
    publish_version(accelerator_parts=5)
    mix = shop.mix(accelerator_g=7.0)
    publish_version(name="EA 9394")
    correct_mix(mix=mix, accelerator_g=70.0, reason="Typo", actor=shop.operator)
    assert (process(mix), mix.in_ratio, settlements()) == (FIRST, True, [(mix.code, FIRST)])


def test_a_mix_of_a_named_product_is_not_taken_for_a_newer_adhesive(two):
    correct_lot(lot=Lot.objects.get(code="AD-1"), product="3m 2216 b/a gray", reason="Label", actor=two.engineer)
    mix = two.mix()
    assert process(mix) == FIRST
    with pytest.raises(Conflict) as refused:
        two.record("S-2", "bond", mix=mix.code)
    assert refused.value.code == "wrong_product"
    assert two.record("S-1", "bond", mix=mix.code, performed_at=mix.mixed_at + timedelta(minutes=5)).raised == []


def test_an_unknown_version_is_refused(shop, api):
    refused = api(shop.operator).post("mixes/", WEIGHED | {"recipe_version": 10**12})
    assert (refused.status_code, refused.json()["errors"][0]["field"]) == (400, "recipe_version")


def test_the_page_names_a_version_and_shows_the_process(two, signed_in, api):
    client = signed_in(two.operator)
    form = client.get("/mixes/new?version=1&lot=AD-1")
    page = client.post("/mixes/new" + elements(form, "form#mix")[0]["action"], WEIGHED, follow=True)
    assert text(page, "#process") == FIRST
    assert text(client.get(f"/mixes/{two.mix().code}/"), "#process") == f"{SECOND} until its first bond decides"
    assert [row["code"] for row in api(two.operator).get("mixes/", process=FIRST).json()["results"]] == ["M"]


def test_a_lot_takes_a_product_and_its_correction(shop, api, signed_in):
    client = api(shop.engineer)
    lot = {"code": "L", "material": "adhesive", "expires_on": "2099-01-01", "product": "EA 9349"}
    assert client.post("lots/", lot).json()["product"] == "EA 9349"
    assert client.post("lots/L/corrections/", {"product": "EA 9394", "reason": "Typo"}).json()["product"] == "EA 9394"
    assert text(signed_in(shop.engineer).get("/lots/L/"), "ins") == "EA 9394"
