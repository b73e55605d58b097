import csv
import io
from datetime import UTC, datetime

import pytest
from django.urls import get_resolver
from openpyxl import load_workbook

from process.people.services import change_user
from process.web import exports
from process.web.listing import time_bound
from process.web.lists import ListPage
from tests.bondtrack.test_access import walk
from tests.factories import make_fleet
from tests.pages import elements, texts

NAMES = ["=1+1", "+1", "-1", "@SUM(A1)", '<i>"a", b</i>', "100%_\x07\uffff"]


@pytest.fixture(autouse=True)
def fleets(engineer):
    for place, name in enumerate(NAMES):
        make_fleet(engineer, f"F{place}", name=name, installed_segments=10 - place // 2)


def codes(response):
    return [row["code"] for row in response.json()["results"]]


def download(client, kind, **query):
    return b"".join(client.get("/fleets/", {"export": kind, **query}).streaming_content)


def test_following_next_gives_every_row_once_even_among_ties(api, engineer):
    client, seen = api(engineer).client, []
    address = "/api/v1/fleets/?limit=1&sort=installed_segments"
    while address:
        response = client.get(address)
        seen, address = seen + codes(response), response.json()["next"]
    assert seen == ["F4", "F5", "F2", "F3", "F0", "F1"]


def test_search_and_filters_match_text_as_typed(api, engineer):
    client = api(engineer)
    assert codes(client.get("fleets/", q="sum(")) == ["F3"]
    assert codes(client.get("fleets/", q="%")) == ["F5"]
    assert len(codes(client.get("fleets/", pad_pattern=" WHIFFLETREE-27"))) == 6
    assert codes(client.get("fleets/", pad_pattern="other")) == []


@pytest.mark.parametrize(
    "query", [{"limit": "0"}, {"limit": "1001"}, {"offset": "-1"}, {"sort": "key"}, {"q": "\x00"}, {"colour": "red"}]
)
def test_a_bad_parameter_is_named(api, engineer, query):
    response = api(engineer).get("fleets/", **query)
    assert (response.status_code, response.json()["errors"][0]["field"]) == (400, *query)


def test_until_a_day_includes_that_day_in_the_sites_zone(settings):
    settings.TIME_ZONE = "Pacific/Honolulu"
    assert time_bound("2026-03-01", "since") == datetime(2026, 3, 1, 10, tzinfo=UTC)
    assert time_bound("2026-03-01", "until") == datetime(2026, 3, 2, 10, tzinfo=UTC)


def test_a_page_shows_markup_as_text(signed_in, admin):
    change_user(user=admin, full_name=NAMES[4], actor=admin)
    page = signed_in(admin).get("/people/", {"q": "<i>"})
    assert texts(page, "main tbody td:nth-child(2)") == [NAMES[4]]
    assert [box["value"] for box in elements(page, "main input[name=q]")] == ["<i>"]
    assert elements(page, "i") == []


@pytest.mark.parametrize(
    ("sort", "marked", "next_sort"), [("username", "ascending", "-username"), ("-username", "descending", "username")]
)
def test_a_page_marks_its_sort_and_its_filter_and_keeps_the_filter_in_its_links(
    signed_in, admin, sort, marked, next_sort
):
    page = signed_in(admin).get("/people/", {"state": "active", "sort": sort})
    [heading] = elements(page, "main th[aria-sort]")
    assert (heading.get_text(), heading["aria-sort"]) == ("Name", marked)
    assert heading.a["href"] == f"?state=active&sort={next_sort}"
    assert texts(page, "main option[selected]") == ["active"]
    assert texts(page, "main tbody td:first-child") == sorted(["admin", "engineer"], reverse=marked == "descending")


def test_formula_text_stays_text_in_csv(signed_in, engineer):
    rows = list(csv.DictReader(io.StringIO(download(signed_in(engineer), "csv").decode("utf-8-sig"))))
    assert [row["name"] for row in rows] == ["'=1+1", "'+1", "'-1", "'@SUM(A1)", *NAMES[4:]]


def test_a_negative_number_stays_a_number_and_a_heading_stays_text_in_csv():
    assert b"".join(exports.csv_chunks(["=x"], [[-1.5]])).decode("utf-8-sig").split() == ["'=x", "-1.5"]


def test_formula_text_stays_text_in_xlsx(signed_in, engineer):
    sheet = load_workbook(io.BytesIO(download(signed_in(engineer), "xlsx"))).active
    assert [(cell.value, cell.data_type) for cell in sheet["B"][1:6]] == [(name, "s") for name in NAMES[:5]]
    assert sheet["C2"].value == 10


def test_an_export_has_the_filter_but_not_the_paging(signed_in, engineer):
    exported = download(signed_in(engineer), "csv", q="+1", limit=1).decode("utf-8-sig")
    assert [row["code"] for row in csv.DictReader(io.StringIO(exported))] == ["F0", "F1"]


def test_an_xlsx_export_past_its_limit_is_refused_not_cut_short(signed_in, engineer, monkeypatch):
    monkeypatch.setattr(exports, "XLSX_ROWS", 5)
    assert signed_in(engineer).get("/fleets/", {"export": "xlsx"}).status_code == 413


def test_every_list_page_has_a_filter_and_a_search_if_it_shows_text():
    listings = [route.view.listing for route in walk(get_resolver().url_patterns) if is_list_page(route.view)]
    assert len(listings) > 20
    for each in listings:
        assert any(column.filter for column in each.columns), each.name
        assert each.search or not any(column.label and column.type is str for column in each.columns), each.name


def is_list_page(view):
    return isinstance(view, type) and issubclass(view, ListPage)
