"""Each process has its own limits, and a pad is released on those of its own."""

from process.ledger.jobs import run_all
from process.ledger.models import Event
from tests.programme import SOUND, sound_strengths
from tests.versions import FIRST, SECOND, publish_version


def by_process(programme):
    return {each["process"]: each for each in programme.limits()["processes"]}


def test_a_new_adhesive_is_not_released_on_the_old_ones_coupons(programme):
    programme.segment("S-1")
    old_limit = programme.limit()
    publish_version(name="EA 9394")
    assert programme.quality.get(f"{programme.at}limits/").json()["stale"]
    programme.segment("S-2", [14.0])
    limits = programme.limits()
    assert (limits["process"], programme.limit(), limits["verdict"]) == (SECOND, None, "not_enough")
    assert (programme.unmet("S-1"), programme.unmet("S-2")) == ([], ["witness", "margin"])
    assert by_process(programme)[FIRST]["loads"][0]["limit_mpa"] == old_limit
    assert not Event.objects.filter(kind="limits.margin_negative")

    programme.coupons(None, sound_strengths(30))
    assert (programme.unmet("S-2"), programme.limits()["verdict"]) == ([], "enough")
    assert [each["populations"][0]["n"] for each in by_process(programme).values()] == [31, 63]
    evidence = programme.release("S-1")["releases"][0]["rules"][-1]["evidence"]
    assert (evidence["process"], evidence["loads"][0]["limit_mpa"], evidence["coupons"]) == (FIRST, old_limit, 63)


def test_a_version_of_the_same_process_shares_its_coupons(programme):
    publish_version(work_life_minutes=60)
    programme.segment("S-2")
    assert (list(by_process(programme)), programme.unmet("S-2")) == ([FIRST], [])


def test_a_publisher_can_end_a_process(programme):
    publish_version(coupons_carry_over=False)
    programme.segment("S-2", [14.0])
    assert programme.unmet("S-2") == ["witness", "margin"]


def test_a_first_bond_on_an_older_traveler_takes_the_mixs_coupons_to_that_process(programme):
    shop = programme.shop
    shop.run("S-1", before="bond")
    publish_version(coupons_carry_over=False)
    programme.coupons(programme.new_mix("LIVE"), SOUND)
    assert programme.mix("LIVE")["process"] == SECOND
    shop.record("S-1", "bond", mix="LIVE")
    assert programme.quality.get(f"{programme.at}limits/").json()["stale"]
    run_all()
    assert (programme.mix("LIVE")["process"], by_process(programme)[SECOND]["populations"]) == (FIRST, [])


def test_an_older_process_that_loses_its_margin_flags_its_own_releases_and_the_fleet_is_not_enough(programme):
    programme.segment("S-1")
    publish_version(name="EA 9394")
    programme.coupons(None, sound_strengths(30))
    programme.segment("S-2")
    for serial in ("S-1", "S-2"):
        programme.release(serial)
    programme.coupons(None, [1, 2, 1.5], process=FIRST)
    limits = programme.limits()
    assert (limits["enough"], limits["verdict"], by_process(programme)[FIRST]["enough"]) == (True, "not_enough", False)
    assert ("margin" in programme.flags("S-1"), programme.flags("S-2")) == (True, [])
    assert programme.today("margin_negative") == ["SECTOR"]


def test_a_pad_of_another_process_past_the_gate_brings_that_process_into_use_until_it_is_scrapped(programme):
    shop = programme.shop
    publish_version("trial-bonding", name="EA 9394")
    shop.run("S-1", before="bond")
    programme.coupons(programme.new_mix("OTHER", recipe="trial-bonding", recipe_version=1), [1.0, 1.2, 1.5])
    assert (by_process(programme)["trial-bonding/1"]["in_use"], programme.limits()["verdict"]) == (False, "enough")
    [raised] = shop.record("S-1", "bond", mix="OTHER", deviation="The only pot").raised
    run_all()
    assert (by_process(programme)["trial-bonding/1"]["in_use"], programme.limits()["verdict"]) == (True, "not_enough")
    shop.dispose(raised, "scrap")
    run_all()
    assert programme.limits()["verdict"] == "enough"


def test_an_ordinary_bond_disposition_or_release_makes_no_limits_stale(programme):
    shop = programme.shop
    shop.run("S-1", before="bond")
    programme.coupons(programme.new_mix("LIVE"), SOUND)
    snapshot = programme.limits()["snapshot"]["number"]
    shop.dispose(shop.record("S-1", "bond", mix="LIVE", values={"room_humidity_pct": 80}).raised[0], "use_as_is")
    shop.run("S-1")
    shop.release("S-1", {})
    assert programme.limits()["snapshot"]["number"] == snapshot
    run_all()
    assert programme.limits()["snapshot"]["number"] == snapshot


def test_the_coupons_of_a_leftover_lot_do_not_count_for_a_new_adhesive_of_the_same_ratio(programme):
    programme.segment("S-1")
    publish_version(name="EA 9394")
    programme.coupons(programme.new_mix("LEFTOVER", "AD-1"), SOUND)
    programme.coupons(programme.new_mix("NEW", "AD-9"), [13.5])
    assert (programme.mix("LEFTOVER")["process"], programme.mix("NEW")["process"]) == (FIRST, SECOND)
    assert by_process(programme)[SECOND]["populations"][0]["n"] == 1
