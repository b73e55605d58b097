from datetime import datetime, timedelta

import pytest
from django.utils import timezone

from process.ledger.verification import verify_rows
from process.qualifications.validity import is_qualified
from tests.pages import text, texts

GRANT = {"user": "Operator", "step": "Bond", "expires_on": "2099-01-01"}


def test_a_grant_holds_on_its_first_and_last_day_for_its_holder_alone(api, quality, operator, engineer):
    api(quality).post("qualifications/", GRANT | {"valid_from": "2098-12-31"})
    first_moment = datetime(2098, 12, 31, tzinfo=timezone.get_current_timezone())
    offsets = [timedelta(seconds=-1), timedelta(0), timedelta(days=2, seconds=-1), timedelta(days=2)]
    assert [is_qualified(operator, "bond", first_moment + offset) for offset in offsets] == [False, True, True, False]
    assert not is_qualified(engineer, "bond", first_moment)


def test_a_grant_holds_from_today_for_its_step_alone(api, quality, operator):
    answer, now = api(quality).post("qualifications/", GRANT), timezone.now()
    assert (answer.status_code, answer.json()["valid_from"]) == (201, str(timezone.localdate()))
    assert is_qualified(operator, "bond", now)
    assert not is_qualified(operator, "bond", now - timedelta(days=2))
    assert not is_qualified(operator, "etch", now)


@pytest.mark.parametrize(("field", "value"), [("step", "bnod"), ("user", "nobody"), ("expires_on", "2020-01-01")])
def test_bad_input_names_its_field(api, quality, operator, field, value):
    answer = api(quality).post("qualifications/", GRANT | {field: value})
    assert (answer.status_code, answer.json()["errors"][0]["field"]) == (400, field)


def test_only_quality_grants_and_a_limited_token_reads_none(api, operator, fleet):
    assert api(operator).post("qualifications/", GRANT).status_code == 403
    assert api(operator, fleets=["SECTOR"]).get("qualifications/").status_code == 403


def test_revoking_ends_renewals_too_and_leaves_earlier_work_qualified(api, quality, operator):
    client = api(quality)
    first, *_ = (client.post("qualifications/", GRANT | {"step": step}).json() for step in ("bond", "bond", "etch"))
    before = timezone.now()
    assert client.post(f"qualifications/{first['id']}/revoke/", {"reason": "Retraining"}).json()["state"] == "revoked"
    assert is_qualified(operator, "bond", before)
    assert not is_qualified(operator, "bond", timezone.now())
    assert [row["step"] for row in client.get("qualifications/", state="current").json()["results"]] == ["etch"]
    assert client.post(f"qualifications/{first['id']}/revoke/", {"reason": "Again"}).status_code == 409
    assert "agree" in verify_rows()


def test_the_pages_grant_and_revoke(signed_in, quality, operator):
    client = signed_in(quality)
    typed = {"user": "operator", "step": "etch", "valid_from": "2020-01-01", "expires_on": "2099-01-01"}
    granted = client.post("/qualifications/new", typed, follow=True)
    assert text(granted, "[role=status]") == "Qualified operator for etch through 2099-01-01."
    page = f"/qualifications/{operator.qualifications.get().pk}/"
    assert text(client.get(page), f'a[href="{page}revoke/"]') == "Revoke"
    assert texts(signed_in(operator).get(page), ".heading .actions a") == ["Trace", "Ledger"]
    assert is_qualified(operator, "etch", timezone.now())
    client.post(f"{page}revoke/", {"reason": "Left the shop"})
    assert not is_qualified(operator, "etch", timezone.now())
