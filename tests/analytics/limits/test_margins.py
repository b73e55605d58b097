import pytest

from analytics.limits.criteria import criteria_of
from analytics.limits.current import current_limits
from analytics.limits.services import set_criteria
from analytics.releases.margin import margin_rule
from process.ledger import jobs
from process.ledger.models import Event
from process.ledger.verification import verify_rows
from process.rules.errors import Conflict
from tests.coupons import add_coupon, add_paper_coupons
from tests.factories import make_fleet
from tests.pages import elements, text

SETTINGS = "fleets/SECTOR/strength-settings/"
ZERODUR = {"glass_material": "zerodur", "glass_surface": "d64 etched", "service_years": 50, "failure_probability": 0.01}


def verdict(fleet):
    return margin_rule(current_limits(fleet), ["pad-bonding/1"])


@pytest.mark.slow
def test_release_needs_a_design_stress_and_a_current_margin_on_each(fleet, engineer):
    def judged(**values):
        set_criteria(fleet=fleet, **values, reason="Review", actor=engineer)
        assert (verdict(fleet).passed, verdict(fleet).pending) == (False, True)
        jobs.run_all()
        assert not verdict(fleet).pending
        return verdict(fleet)

    assert not judged(tensile_stress_mpa=1).passed
    add_paper_coupons(fleet, engineer)
    assert "no design stress" in judged(tensile_stress_mpa=None).message
    passed = judged(tensile_stress_mpa=1)
    assert passed.passed
    assert passed.evidence["loads"][0]["margin"] == pytest.approx(6.606 / 4 - 1, abs=2e-4)
    assert not judged(shear_stress_mpa=1.06).passed  # 4 × 1.06 is over 4.220
    assert judged(shear_stress_mpa=1.05).passed
    verify_rows()


@pytest.mark.slow
def test_the_glass_has_its_own_margin_without_the_adhesives_safety_factor(engineer, signed_in):
    fleet = make_fleet(engineer, installed_segments=492)
    add_paper_coupons(fleet, engineer)
    set_criteria(fleet=fleet, tensile_stress_mpa=0.5, **ZERODUR, reason="Review", actor=engineer)
    jobs.run_all()
    glass = current_limits(fleet)["glass"]
    assert glass["design_strength_mpa"] == pytest.approx(7.885, abs=5e-4)
    assert glass["margin"] == pytest.approx(7.885 / 0.5 - 1, abs=1e-3)
    assert (glass["loads"][0]["governs"], verdict(fleet).passed) == ("adhesive", True)
    assert "7.885 MPa" in text(signed_in(engineer).get("/fleets/SECTOR/"))

    weak = {"glass_strength_mpa": 10, "glass_weibull_modulus": 5, "glass_corrosion_constant": 15}
    set_criteria(fleet=fleet, glass_material=None, glass_surface=None, **weak, reason="Other glass", actor=engineer)
    jobs.run_all()
    limits = current_limits(fleet)
    assert (limits["loads"][0]["enough"], limits["glass"]["loads"][0]["governs"]) == (True, "glass")
    assert not verdict(fleet).passed
    assert "glass" in verdict(fleet).message
    assert Event.objects.filter(kind="limits.margin_negative").count() == 1


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"safety_factor": 2, "reason": ""}, "reason"),
        ({"confidence": 95}, "confidence"),
        ({"safety_factor": 0.25}, "safety_factor"),
        ({"tensile_stress_mpa": 0}, "tensile_stress_mpa"),
        ({"governing": []}, "governing"),
        ({"governing": ["mine"]}, "governing"),
        ({**ZERODUR, "glass_material": "Window"}, "glass_material"),
        ({**ZERODUR, "glass_strength_mpa": 50}, "glass_strength_mpa"),
        ({**ZERODUR, "service_years": None}, "service_years"),
        ({**ZERODUR, "failure_probability": 1}, "failure_probability"),
    ],
)
def test_bad_settings_name_their_field_and_change_nothing(api, fleet, engineer, change, field):
    answer = api(engineer).patch(SETTINGS, {"reason": "Review", **change})
    assert (answer.status_code, [fault["field"] for fault in answer.json()["errors"]]) == (400, [field])
    assert criteria_of(fleet).version == 0


def test_each_change_of_settings_is_a_version(api, fleet, engineer, operator):
    client, change = api(engineer), {"governing": ["fleet_normal"], "reason": "The board chose it"}
    assert api(operator).patch(SETTINGS, change).status_code == 403
    client.patch(SETTINGS, change)
    assert client.patch(SETTINGS, change).json()["code"] == "unchanged"
    assert client.patch(SETTINGS, {"safety_factor": 3, "reason": "Agreed"}).json()["governing"] == ["fleet_normal"]
    assert [row["reason"] for row in client.get(f"{SETTINGS}versions/").json()["results"]] == [
        "Agreed",
        change["reason"],
    ]
    add_paper_coupons(fleet, engineer)
    jobs.run_all()
    assert client.get("fleets/SECTOR/limits/").json()["loads"][0]["limit_mpa"] == pytest.approx(8.473, abs=5e-4)


def test_the_settings_form_opens_on_what_it_saved(fleet, engineer, signed_in):
    set_criteria(fleet=fleet, **ZERODUR, glass_medium="water", reason="Review", actor=engineer)
    before, client, address = criteria_of(fleet).values, signed_in(engineer), f"/{SETTINGS}"
    shown = {field.name: field.value() or "" for field in client.get(address).context["form"]}
    assert client.post(address, {**shown, "shear_stress_mpa": "0,4", "reason": "Earthquake"}).status_code == 302
    assert criteria_of(fleet).values == {**before, "shear_stress_mpa": 0.4}


def test_reading_the_limits_is_one_query_more_than_an_empty_request(api, fleet, engineer, django_assert_num_queries):
    add_coupon(fleet, engineer, "T1", 14)
    jobs.run_all()
    client = api(engineer)
    client.get("me/")
    with django_assert_num_queries(2):
        assert client.get("fleets/sector/limits/").json()["stale"] is False


def test_a_limited_token_reads_only_its_own_fleets_limits(api, fleet, engineer):
    make_fleet(engineer, "OTHER")
    client = api(engineer, fleets=["OTHER"])
    assert client.get("fleets/OTHER/limits/").json()["stale"] is True
    jobs.run_all()
    routes = ["limits/", "limits/what-if/", "limits/plan/", "limits/lot-acceptance/", "snapshots/", "snapshots/1/"]
    routes += ["snapshots/1/coupons/", "strength-settings/", "strength-settings/versions/"]
    assert {client.get(f"fleets/SECTOR/{route}").status_code for route in routes} == {404}


def test_a_segment_is_released_only_once_its_witness_and_both_margins_hold(shop, fleet, engineer):
    def refusal():
        jobs.run_all()
        with pytest.raises(Conflict) as refused:
            shop.release("S-1", waivers={})
        return str(refused.value)

    shop.run("S-1")
    add_paper_coupons(fleet, engineer)
    set_criteria(fleet=fleet, tensile_stress_mpa=1, **ZERODUR, reason="Review", actor=engineer)
    assert "Mix M-1 has no witness" in refusal()
    add_coupon(fleet, engineer, "W", 14, mix="M-1")
    # The adhesive would carry 11 MPa with no safety factor and a basis value. The glass, at 10.7 MPa, would not.
    lenient = {"safety_factor": 1, "governing": ["basis_normal"]}
    set_criteria(fleet=fleet, tensile_stress_mpa=11, **lenient, reason="Review", actor=engineer)
    assert "glass" in refusal()
    set_criteria(fleet=fleet, tensile_stress_mpa=10, reason="Review", actor=engineer)
    jobs.run_all()
    shop.release("S-1", waivers={})


def test_a_settings_page_left_open_cannot_undo_a_later_change(fleet, engineer, signed_in):
    client = signed_in(engineer)
    page = client.get(f"/{SETTINGS}")
    assert [box["value"] for box in elements(page, "[name=based_on]")] == ["0"]
    entries = {field.name: "" if field.value() is None else field.value() for field in page.context["form"]}
    set_criteria(fleet=fleet, shear_stress_mpa=2, reason="Earthquake", actor=engineer)
    answer = client.post(f"/{SETTINGS}", entries | {"tensile_stress_mpa": "1", "reason": "Handling"})
    assert (answer.status_code, criteria_of(fleet).shear_stress_mpa) == (409, 2)
