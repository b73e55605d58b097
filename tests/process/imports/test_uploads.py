import os
from pathlib import Path

import pytest
from django.http import QueryDict

from process.fleets.models import Fleet
from process.imports import uploads
from process.imports.bodies import NewImport
from process.imports.choices import ChoicesForm
from process.imports.kinds import IMPORTERS, open_importer
from process.imports.models import Import, ImportKind
from process.ledger.jobs import run_now
from process.readers import MAX_BYTES
from tests.factories import make_fleet, make_user
from tests.pages import elements, text, texts
from tests.process.imports.sending import confirm, places, send, upload

TABLE = "serial,load,geometry,strength_mpa\nT1,tensile,butt,14\n"
PLACE = {"fleet": {"fleet": "SECTOR"}, "segment": {"segment": "S-1"}, "": {}}


@pytest.fixture
def both(shop):
    return make_user("operator", "engineer", name="both")


def test_a_limited_token_reaches_only_its_own_fleets(api, both):
    make_fleet(both, "OTHER")
    number = send(api(both), "coupons", TABLE, fleet="SECTOR").json()["id"]
    limited = api(both, fleets=["OTHER"])
    assert places(send(limited, "coupons", TABLE, fleet="SECTOR")) == [(None, "fleet")]
    assert places(send(limited, "pad_values", TABLE, segment="S-1")) == [(None, "segment")]
    assert send(limited, "pad_pattern", TABLE).status_code == 403
    assert (limited.get(f"imports/{number}/").status_code, limited.get("imports/").json()["results"]) == (404, [])
    assert send(limited, "coupons", TABLE.replace("T1", "T2"), fleet="OTHER").status_code == 201


def test_each_kind_needs_the_role_of_its_service(api, shop, signed_in):
    assert send(api(shop.operator), "segments", TABLE, fleet="SECTOR").status_code == 403
    assert send(api(shop.engineer), "points", TABLE, segment="S-1").status_code == 403
    assert send(api(shop.operator, read_only=True), "coupons", TABLE, fleet="SECTOR").status_code == 403
    assert signed_in(shop.quality).get("/imports/new?kind=coupons").status_code == 403


@pytest.mark.parametrize("kind", IMPORTERS)
def test_a_wrong_file_gets_a_message_on_the_page_and_from_the_api(api, signed_in, both, kind):
    client, browser, place = api(both), signed_in(both), PLACE[IMPORTERS[kind].target]
    for content in (b"\x89PNG\r\n\x1a\n" + bytes(range(256)), b"PK\x03\x04cut short", "Dear all,\nsee you soon.\n"):
        assert send(client, kind, content, **place).status_code == 400
        assert "cannot be imported yet" in text(
            browser.get(upload(browser, kind, content, **place)), "main .notice.error"
        )
    assert "empty" in send(client, kind, b"", **place).json()["detail"]


def test_bad_fields_are_refused_by_name(api, both):
    client = api(both)
    for name, value in [("colour", "red"), ("area_mm2", "nan"), ("mix", "a\0b"), ("dry_run", "maybe")]:
        assert places(send(client, "coupons", TABLE, fleet="SECTOR", **{name: value})) == [(None, name)]
    for fields in ({"column.colour": "1"}, {"column.strength": "99"}, {"unit.strength": "kg"}, {"encoding": "rot13"}):
        assert send(client, "coupons", TABLE, fleet="SECTOR", **fields).status_code == 400
    assert client.post("imports/", {"kind": "coupons"}).status_code == 415


@pytest.mark.slow
def test_uploads_past_the_limits_are_refused(api, both):
    client = api(both)
    assert send(client, "coupons", b"x" * (MAX_BYTES + 1), fleet="SECTOR").status_code == 413
    assert (
        "limited to 2,000 rows"
        in send(client, "segments", "serial\n" + "S-1\n" * 500_000, fleet="SECTOR").json()["detail"]
    )
    assert send(client, "curves", {f"{n}.csv": "x" for n in range(101)}, fleet="SECTOR").status_code == 413


def test_a_retry_with_its_key_gets_the_first_answer(api, both):
    client = api(both)
    first, second = (send(client, "coupons", TABLE, "key", fleet="SECTOR") for _ in range(2))
    assert (second.status_code, second.json()) == (201, first.json())


def test_a_double_tap_imports_once_and_the_import_has_its_page(signed_in, both):
    browser = signed_in(both)
    address = upload(browser, "coupons", {"<b>x.csv": TABLE}, fleet="SECTOR")
    assert confirm(browser, address).status_code == 302
    page = browser.post(address, {"confirm": "again"}, follow=True)
    assert "adds nothing" in texts(page, "main .notice")[-1]
    assert (elements(page, "main b"), Import.objects.count()) == ([], 1)
    assert "<b>x.csv" in texts(browser.get("/imports/"), "main tbody a")


def test_what_was_not_previewed_is_not_stored(signed_in, both):
    browser = signed_in(both)
    page = browser.post(upload(browser, "coupons", TABLE, fleet="SECTOR"), {"confirm": "of another preview"})
    assert ("changed the preview" in text(page, "main .notice.success"), Import.objects.count()) == (True, 0)


def test_a_waiting_upload_is_its_owners_alone_and_expires(signed_in, both, shop, settings):
    browser = signed_in(both)
    address = upload(browser, "coupons", TABLE, fleet="SECTOR")
    assert signed_in(shop.operator).get(address).status_code == 404
    run_now(uploads.JOB)
    assert browser.get(address).status_code == 200
    os.utime(next(Path(settings.ATTACHMENTS_DIR).glob(f".*{address.split('/')[3]}")), (0, 0))
    run_now(uploads.JOB)
    assert browser.get(address).status_code == 404


def test_the_api_documents_each_fixed_field_of_each_kind(shop):
    place = {"fleet": "SECTOR", "segment": "S-1"}
    forms = (
        ChoicesForm(QueryDict(), open_importer(kind, place, Fleet.objects.all()).fields([]))
        for kind in IMPORTERS.values()
    )
    names = {name for form in forms for name in form.fields if "." not in name}
    assert set(NewImport().fields) == names | {"kind", "file", "dry_run", "fleet", "segment", "step"}


def test_the_database_takes_an_import_of_every_kind_that_has_an_importer():
    assert ImportKind.values == list(IMPORTERS)
