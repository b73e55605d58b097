"""The strength page, its tab of methods, and the pages of questions, as each role reads them."""

import json
import re
from datetime import timedelta
from itertools import count
from random import Random

import pytest
from django.utils import timezone

from analytics.limits.current import current_limits
from analytics.limits.services import answer_doubt, set_criteria
from analytics.verdicts.services import decide_mix
from process.coupons.entries import CouponEntry
from process.coupons.services import record_coupons
from process.ledger.jobs import run_all
from process.quality.services import raise_nonconformance
from tests.coupons import PAPER, add_coupon, add_paper_coupons, make_mix
from tests.pages import elements, text, texts
from tests.versions import FIRST, SECOND, publish_version

PAGE = "/fleets/SECTOR/"
HTMX = {"HX-Request": "true"}
SOUND = PAPER["tensile", "butt"]
WEAK = [9.0, 9.4, 9.2]


@pytest.fixture
def designed(fleet, engineer):
    set_criteria(fleet=fleet, tensile_stress_mpa=0.25, reason="Design", actor=engineer)
    return fleet


@pytest.fixture
def sound(designed, engineer):
    """The paper's coupons, which leave no doubt."""
    add_paper_coupons(designed, engineer)
    run_all()
    return designed


@pytest.fixture
def witnessed(designed, engineer, operator):
    """`witnessed("M-1", [14.0, 13.8])` adds a mix, later than any before it, with these tensile witnesses."""
    start, hours = timezone.now() - timedelta(days=30), count()

    def add(code, strengths, lot="GOOD", **more):
        mix = make_mix(engineer, operator, code, lot, mixed_at=start + timedelta(hours=next(hours)))
        entries = [
            CouponEntry(f"{code}-{number}", "tensile", "butt", strength, mix=code, **more)
            for number, strength in enumerate(strengths, 1)
        ]
        record_coupons(fleet=designed, entries=entries, confirm_units=True, actor=engineer)
        return mix

    return add


@pytest.fixture
def standard(witnessed):
    for code in ("Z", "Y", "X", "W"):
        witnessed(code, SOUND)


def links(page, within="main"):
    return {" ".join(link.text.split()): link["href"] for link in elements(page, f"{within} a")}


def traces(page):
    """The first load's traces in the picture, by name."""
    figure = json.loads(elements(page, "#picture figure")[0]["data-figure"])
    return {trace["name"]: trace for trace in figure["data"] if trace["xaxis"] == "x"}


def first_open(fleet, code):
    return next(doubt for doubt in current_limits(fleet)["doubts"] if doubt["open"] and doubt["code"] == code)


def test_with_no_design_stress_it_says_so_and_leads_to_the_settings(fleet, engineer, signed_in):
    run_all()
    page = signed_in(engineer).get(PAGE)
    assert text(page, "#verdict h2") == "Not enough"
    assert text(page, "#verdict header p") == "No design stress is set, so there is no margin."
    assert links(page, "#verdict")["Set a design stress"] == f"{PAGE}strength-settings/"
    assert text(page, "#tensile .figure") == "None yet"


def test_it_is_green_only_while_the_limits_are_current(sound, engineer, signed_in):
    client = signed_in(engineer)
    page = client.get(PAGE)
    assert text(page, "#verdict.good h2") == "Enough"
    assert text(page, "#tensile .tag.good") == "enough"
    assert not elements(page, ".processes")
    poll = elements(page, "#freshness")[0]["hx-get"]
    assert client.get(poll, headers=HTMX).status_code == 204

    add_coupon(sound, engineer, "T7", 14.0)
    update = client.get(poll, headers=HTMX)
    assert text(update, "#tensile .tag") == "stale"
    assert not elements(update, ".good")


def test_a_failed_mix_and_its_lot_lead_to_their_decisions_and_traces(standard, witnessed, quality, signed_in):
    witnessed("M/1", WEAK, lot="A&B")
    run_all()
    page = signed_in(quality).get(PAGE)
    assert text(page, "#verdict h2") == "In doubt"
    assert text(page, "#tensile .tag") == "in doubt"
    assert not elements(page, "main .good")
    assert links(page, ".doubts > li:nth-last-child(2)") == {
        "Decide lot": f"{PAGE}lot-verdicts/A&B/",
        "Trace": "/trace/?kind=lot&code=A%26B",
    }
    assert links(page, ".doubts > li:last-child") == {
        "Decide mix": f"{PAGE}mix-verdicts/M~1/",
        "Trace": "/trace/?kind=mix&code=M%2F1",
    }


def test_failed_mixes_share_their_lots_row_and_no_doubt_is_lost_in_the_fold(
    designed, standard, witnessed, quality, signed_in
):
    for number in range(12):
        witnessed(f"BAD-{number}", WEAK, lot=f"LOT-{number // 3}")
    run_all()
    page = signed_in(quality).get(PAGE)
    assert len(elements(page, "#verdict > .doubts > li")) == 4
    assert text(page, "#mixes-of-LOT-0 > summary") == "3 mixes of lot LOT-0 failed, and are undecided"
    doubts = [doubt["text"] for doubt in current_limits(designed)["doubts"]]
    assert len(doubts) >= 16
    assert sorted(texts(page, ".doubts > li > p")) == sorted(doubts)
    folded = len(elements(page, "#more-doubts .doubts > li > p"))
    assert text(page, "#more-doubts > summary") == f"{folded} more open doubts"


def test_the_picture_has_mixes_in_order_of_mixing_and_a_shape_for_each_verdict(
    designed, standard, witnessed, quality, signed_in
):
    mixes = {code: witnessed(code, WEAK) for code in ("<b>C", "B", "A")}
    witnessed("TRIAL", [5.0], purpose="trial")
    run_all()
    decide_mix(fleet=designed, mix=mixes["<b>C"], decision="reject", reason="Weak", actor=quality)
    decide_mix(fleet=designed, mix=mixes["B"], decision="use_as_is", reason="Will do", actor=quality)
    run_all()
    drawn = traces(signed_in(quality).get(PAGE))
    assert drawn.pop("required stress")["y"] == [4 * 0.25] * 2
    assert drawn.pop("limit")["y"] == [current_limits(designed)["loads"][0]["limit_mpa"]] * 2
    places = {name: set(trace["x"]) for name, trace in drawn.items()}
    assert places == {"passed": {0, 1, 2, 3}, "rejected, left out": {4}, "used as is": {5}, "failed": {6}}
    assert drawn["passed"]["text"][0] == "Z-1"
    assert drawn["rejected, left out"]["y"] == WEAK
    assert "<b>" not in json.dumps(drawn)
    assert len({trace["marker"]["symbol"][0] for trace in drawn.values()}) == 4


def test_a_picture_of_many_coupons_is_thinned_and_keeps_the_extremes(designed, engineer, signed_in):
    random = Random(1)
    strengths = [random.weibullvariate(14, 30) for _ in range(2000)]
    entries = [CouponEntry(f"T{number}", "tensile", "butt", strength) for number, strength in enumerate(strengths)]
    record_coupons(fleet=designed, entries=entries, actor=engineer)
    run_all()
    page = signed_in(engineer).get(PAGE)
    shown = traces(page)["no mix"]["y"]
    assert (min(shown), max(shown)) == pytest.approx((min(strengths), max(strengths)))
    assert len(shown) < 1000
    assert text(page, "#picture small").endswith(f"{len(shown)} of 2,000.")


@pytest.fixture
def refuted(designed, engineer):
    random = Random(2)
    entries = [CouponEntry(f"T{n}", "tensile", "butt", random.weibullvariate(14, 30)) for n in range(600)]
    record_coupons(fleet=designed, entries=entries, actor=engineer)
    run_all()
    add_coupon(designed, engineer, "LOW", 0.5, confirm_units=True)
    run_all()
    return first_open(designed, "refuted")


def test_a_refuted_limit_reads_withheld_and_only_quality_is_offered_the_answer(refuted, engineer, quality, signed_in):
    page = signed_in(quality).get(PAGE)
    assert text(page, "#verdict header p") == "The tensile limit is withheld."
    assert text(page, "#tensile .figure") == "Withheld"
    assert {"withheld limit", "limit"} & set(traces(page)) == {"withheld limit"}
    assert links(page, "#verdict > .doubts > li:first-child") == {
        "Coupon LOW": f"{PAGE}coupons/LOW/",
        "Answer": f"{PAGE}doubts/{refuted['id']}/answer/",
    }
    page = signed_in(engineer).get(PAGE)
    assert text(page, "#verdict > .doubts > li:first-child .actions") == "Someone with the quality role answers this."
    history = signed_in(engineer).get(f"{PAGE}methods/")
    assert texts(history, "[aria-label='Moves of the limit'] tbody tr:first-child td")[2:4] == ["withheld", "none"]


def test_an_answered_doubt_is_folded_with_who_and_why(refuted, designed, quality, signed_in):
    answer_doubt(fleet=designed, doubt_id=refuted["id"], reason="<i>Dropped", actor=quality)
    run_all()
    page = signed_in(quality).get(PAGE)
    assert text(page, "#answered:not([open]) .typed") == "<i>Dropped"
    assert text(page, "#answered strong").startswith("quality answered, ")


def test_a_process_fault_leads_to_its_review(sound, engineer, operator, signed_in):
    add_coupon(sound, engineer, "PEELED", 14.0, failure_mode="glass_interface")
    run_all()
    assert links(signed_in(engineer).get(PAGE), ".doubts")["Review"] == f"{PAGE}flag-reviews/new?serials=PEELED"
    assert text(signed_in(operator).get(PAGE), ".doubts .actions") == "An engineer or quality reviews this."


def test_an_outlier_shows_the_limit_without_it(sound, engineer, signed_in):
    add_coupon(sound, engineer, "HIGH", 19.0)
    run_all()
    client = signed_in(engineer)
    # The paper's six tensile coupons give 6.606 MPa: see the tutorial.
    without = "Without it, the tensile limit would be 6.606 MPa;"
    assert without in text(client.get(f"{PAGE}coupons/HIGH/"), ".notice.warn")
    [lazy] = elements(client.get(PAGE), "#outliers [hx-get]")
    assert text(client.get(lazy["hx-get"]), "strong") == "6.606 MPa"


def test_releases_under_review_are_counted(shop, sound, engineer, signed_in):
    shop.run("S-1")
    add_coupon(sound, engineer, "PEELED", 14.0, failure_mode="glass_interface")
    run_all()
    assert "1 release under review" not in links(signed_in(engineer).get(PAGE))
    shop.release("S-1")
    assert links(signed_in(engineer).get(PAGE))["1 release under review"] == f"{PAGE}release-reviews/"
    raised = raise_nonconformance(segment="S-1", description="Pad knocked", pads=["A02"], actor=engineer)
    shop.dispose(raised.pk, "rework", step="clean")
    run_all()
    assert "1 release under review" not in links(signed_in(engineer).get(PAGE))


def test_it_leads_with_the_process_of_new_segments_and_can_show_another(shop, sound, engineer, signed_in):
    publish_version(name="Another epoxy")
    run_all()
    client = signed_in(engineer)
    page = client.get(PAGE)
    assert text(page, "#verdict header p") == f"There is no tensile limit of process {SECOND} yet."
    assert texts(page, ".processes a") == [f"Process {SECOND} new segments not enough", f"Process {FIRST} enough"]
    assert text(page, "#tensile .figure") == "None yet"

    older = client.get(PAGE, {"process": FIRST})
    assert text(older, "#tensile .figure").startswith("6.606 MPa")
    assert traces(older)["no mix"]["y"] == SOUND
    assert "process=pad-bonding%2F1" in elements(older, "#freshness")[0]["hx-get"]
    assert texts(client.get(f"{PAGE}methods/", {"process": FIRST}), "[data-method=hu2024] .number")[0] == "6.668 MPa"
    assert client.get(PAGE, {"process": "other/1"}).status_code == 404
    offered = elements(client.get(f"{PAGE}limits/plan/"), "select[name=process] option")
    assert [option["value"] for option in offered] == ["", SECOND, FIRST]


@pytest.mark.parametrize("address", ["", "methods/", "snapshots/1/", "limits/what-if/", "strength-settings/"])
def test_methods_are_called_by_name_and_one_process_is_not_mentioned(sound, engineer, signed_in, address):
    page = signed_in(engineer).get(PAGE + address)
    assert "Weibull, all pads" in text(page) or "Normal, all pads" in text(page)
    assert not re.search(r"hu2024|fleet_\w+|basis_\w+", text(page))
    assert not elements(page, "select[name=process], .processes")


def test_the_planner_says_what_can_be_reached(sound, engineer, signed_in):
    page = signed_in(engineer).get(f"{PAGE}limits/plan/", {"load": "tensile", "target_mpa": 14})
    assert re.search(r"About [\d.]+ MPa can be reached", text(page, "section .lead"))


def test_lot_acceptance_names_its_standard_and_leaves_a_lot_out(standard, witnessed, engineer, signed_in):
    witnessed("V", SOUND, lot="SECOND")
    witnessed("U", SOUND, lot="NEW")
    run_all()
    client, address = signed_in(engineer), f"{PAGE}limits/lot-acceptance/"
    page = client.get(address, {"lot": "NEW"})
    assert texts(page, ".standard a:not([aria-label])") == ["GOOD", "SECOND"]
    assert links(page)["The verdict on NEW"] == f"{PAGE}lot-verdicts/NEW/"
    assert links(page)["Enter this lot's coupons"] == f"{PAGE}coupons/lot-acceptance/new?lot=NEW"
    page = client.get(address + elements(page, "[aria-label='Leave out GOOD']")[0]["href"])
    assert texts(page, ".standard a:not([aria-label])") == ["SECOND"]
