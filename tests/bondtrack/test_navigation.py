"""Where links lead."""

import pytest

from process.ledger.jobs import head_number
from tests.coupons import add_coupon
from tests.factories import make_fleet
from tests.pages import elements, texts

# The ways to the engineer's questions. A link inside a closed menu would take two clicks, so the menu is left out.
WAYS = [
    ["/fleets/SECTOR/map/", "/segments/S-1/", "/segments/S-1/pads/A01/"],
    ["/fleets/SECTOR/pace/"],
    ["/fleets/SECTOR/charts/", "/fleets/SECTOR/charts/bondline_mm/"],
    ["/trace/"],
    ["/fleets/SECTOR/drivers/"],
    ["/recipes/", "/recipes/pad-bonding/1/", "/recipes/pad-bonding/1/copy/"],
    ["/ledger/"],
]


def links(client, address):
    return {link["href"] for link in elements(client.get(address, follow=True), "main a[href]")}


def test_each_of_the_engineers_questions_is_within_three_clicks_of_home(shop, signed_in):
    client = signed_in(shop.engineer)
    for way in WAYS:
        for here, there in zip(["/", *way], way, strict=False):
            assert there in links(client, here)


@pytest.mark.parametrize(("page", "tab"), [("", "Strength"), ("snapshots/", "Strength"), ("coupons/new", "Coupons")])
def test_a_fleets_page_marks_one_tab(fleet, engineer, signed_in, page, tab):
    assert texts(signed_in(engineer).get(f"/fleets/SECTOR/{page}"), "main [aria-current=page]") == [tab]


def test_an_event_leads_to_its_own_object_and_says_if_that_is_simulated(fleet, engineer, signed_in):
    client, trial = signed_in(engineer), make_fleet(engineer, "TRIAL", simulated=True)
    for each in (fleet, trial):
        add_coupon(each, engineer, "T1", 14)
    for number, each in ((head_number() - 1, fleet), (head_number(), trial)):
        assert f"/fleets/{each.code}/coupons/T1/" in links(client, f"/ledger/{number}/")
        assert ("simulated" in texts(client.get(f"/ledger/{number}/"), "main .tag")) == each.simulated
