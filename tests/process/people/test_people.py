import pytest
from django.contrib.auth import authenticate

from process.ledger.models import Event
from process.ledger.verification import verify_rows
from process.people.models import User
from process.web.idempotency import request_fingerprint
from tests.factories import PASSWORD, make_user

NEW = "another-long-phrase"


def test_an_admin_adds_a_person_who_can_sign_in(api, admin):
    answer = api(admin).post("people/", {"username": "Pat", "roles": ["quality", "operator"], "password": NEW})
    assert (answer.status_code, answer.json()["roles"]) == (201, ["operator", "quality"])
    assert authenticate(username=" pat ", password=NEW).username == "Pat"
    assert NEW not in answer.text + Event.objects.latest("number").content


@pytest.mark.parametrize(
    ("body", "status", "field"),
    [
        ({"username": "ADMIN"}, 409, "username"),
        ({"username": "a\tb"}, 400, "username"),
        ({"roles": []}, 400, "roles"),
        ({"roles": ["boss"]}, 400, "roles"),
        ({"password": "short"}, 400, "password"),
        ({"password": "password123"}, 400, "password"),
    ],
)
def test_a_bad_person_is_refused_by_field(api, admin, body, status, field):
    answer = api(admin).post("people/", {"username": "pat", "roles": ["operator"], **body})
    assert (answer.status_code, answer.json()["errors"][0]["field"]) == (status, field)
    assert User.objects.count() == 1


def test_a_change_of_roles_acts_at_once_and_is_on_record(api, admin, operator):
    theirs = api(operator)
    assert api(admin).patch("people/operator/", {"roles": ["integrator"]}).status_code == 200
    assert theirs.get("me/").json()["roles"] == ["integrator"]
    assert Event.objects.filter(kind="user.changed", actor="admin", subject="operator").count() == 1
    assert verify_rows()


def test_an_inactive_person_loses_sign_ins_and_tokens(api, signed_in, admin, operator):
    token, browser = api(operator), signed_in(operator)
    assert api(admin).patch("people/operator/", {"active": False}).json()["state"] == "inactive"
    assert token.get("me/").status_code == 401
    assert browser.get("/fleets/").status_code == 302
    assert authenticate(username="operator", password=PASSWORD) is None


@pytest.mark.parametrize("change", [{"active": False}, {"roles": ["operator"]}])
def test_the_last_admin_stays_an_admin(api, admin, change):
    client = api(admin)
    assert client.patch("people/admin/", change).json()["code"] == "last_admin"
    make_user("admin", name="second")
    assert client.patch("people/admin/", change).status_code == 200


def test_a_change_with_a_weak_password_stores_none_of_it(signed_in, admin, operator):
    form = {"roles": "quality", "is_active": "on", "password": "short"}
    assert signed_in(admin).post("/people/operator/", form).status_code == 400
    assert User.objects.get(pk=operator.pk).roles == ["operator"]


def test_an_admin_who_edits_a_person_keeps_their_password(signed_in, admin, operator):
    assert signed_in(admin).post("/people/operator/", {"roles": "quality", "is_active": "on"}).status_code == 302
    assert authenticate(username="operator", password=PASSWORD).roles == ["quality"]


def test_changing_ones_password_ends_only_the_other_sign_ins(signed_in, operator):
    here, elsewhere = signed_in(operator), signed_in(operator)
    form = {"current_password": PASSWORD, "password": NEW, "password_again": NEW}
    assert here.post("/password/", form).status_code == 302
    assert (here.get("/fleets/").status_code, elsewhere.get("/fleets/").status_code) == (200, 302)
    assert authenticate(username="operator", password=NEW) == operator


@pytest.mark.parametrize("slip", [{"current_password": "wrong"}, {"password_again": "other"}])
def test_a_password_change_needs_the_old_one_and_the_new_one_twice(signed_in, operator, slip):
    form = {"current_password": PASSWORD, "password": NEW, "password_again": NEW, **slip}
    response = signed_in(operator).post("/password/", form)
    assert (response.status_code, list(response.context["form"].errors)) == (400, list(slip))
    assert authenticate(username="operator", password=PASSWORD) == operator


def test_a_stored_fingerprint_cannot_confirm_a_guessed_password():
    assert request_fingerprint(
        "/", {"current_password": "a", "password": "b", "password_again": "b"}
    ) == request_fingerprint("/", {})
