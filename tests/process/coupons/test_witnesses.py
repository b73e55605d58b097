import pytest

from tests.coupons import make_mix
from tests.pages import elements, rows, text


@pytest.fixture
def mix(engineer, operator):
    return make_mix(engineer, operator, "M-1")


def test_the_mix_page_registers_lists_and_labels_its_coupons(mix, fleet, operator, signed_in):
    client = signed_in(operator)
    form = {"fleet": "SECTOR", "load": "tensile", "geometry": "butt", "count": 2}
    for _ in range(2):
        client.post("/mixes/M-1/coupons/new", form)
    assert client.post("/mixes/M-1/coupons/new", {**form, "serials": "X1"}).status_code == 400
    page = client.post("/mixes/M-1/coupons/new", {**form, "serials": "X1\r\nX/2\r\n"}, follow=True)
    serials = ["M-1-T1", "M-1-T2", "M-1-T3", "M-1-T4", "X1", "X/2"]
    assert list(mix.coupons.order_by("pk").values_list("serial", flat=True)) == serials
    assert [row[0] for row in rows(page, "[aria-label=Coupons]")] == serials
    assert text(page, "a[href='/fleets/SECTOR/coupons/X~2/result/']") == "Enter result"
    [link] = elements(page, "a[href^='/labels/?kind=coupon']")
    labels = text(client.get(link["href"], follow=True), "body").split()
    assert set(serials) <= set(labels)
