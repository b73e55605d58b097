import pytest

from process.fleets.models import Fleet
from process.ledger.jobs import head_number
from tests.factories import make_user

FLEET = {"code": "A", "name": "First", "installed_segments": 82, "pad_pattern": "whiffletree-27"}


def test_the_same_key_and_body_repeat_the_first_answer(api, engineer):
    client = api(engineer)
    first, events = client.post("fleets/", FLEET, key="k"), head_number()
    again = client.post("fleets/", dict(reversed(FLEET.items())), key="k")
    assert (again.status_code, again.json()) == (201, first.json())
    assert (first.get("Idempotent-Replayed"), again["Idempotent-Replayed"]) == (None, "true")
    assert head_number() == events


def test_the_same_key_with_another_body_is_a_conflict(api, engineer):
    client = api(engineer)
    client.post("fleets/", FLEET, key="k")
    answer = client.post("fleets/", FLEET | {"code": "B"}, key="k")
    assert (answer.status_code, answer.json()["code"]) == (409, "idempotency_key_reused")
    assert Fleet.objects.count() == 1


def test_a_refused_request_leaves_its_key_free(api, engineer):
    client = api(engineer)
    assert client.post("fleets/", FLEET | {"installed_segments": 0}, key="k").status_code == 400
    assert client.post("fleets/", FLEET, key="k").status_code == 201


def test_keys_are_each_persons_own(api, engineer):
    api(engineer).post("fleets/", FLEET, key="k")
    assert api(make_user("engineer", name="other")).post("fleets/", FLEET | {"code": "B"}, key="k").status_code == 201


@pytest.mark.parametrize("key", ["k" * 256, "ké"])
def test_a_malformed_key_is_refused(api, engineer, key):
    assert api(engineer).post("fleets/", FLEET, key=key).json()["errors"][0]["field"] == "Idempotency-Key"


def test_a_double_tap_on_a_form_acts_once(signed_in, admin):
    client, form = signed_in(admin), {"username": "pat", "roles": "operator", "submission": "s"}
    first, events = client.post("/people/new", form), head_number()
    again = client.post("/people/new", form)
    assert (again.status_code, again["Location"], first["Location"]) == (302, "/people/", "/people/")
    assert head_number() == events
