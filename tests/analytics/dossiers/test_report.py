import re

import pytest

from analytics.dossiers.report.content import load_report_content
from analytics.dossiers.report.document import report_pdf
from analytics.limits import snapshots
from analytics.limits.current import current_limits
from analytics.limits.services import answer_doubt, review_coupon_flags, set_criteria
from analytics.releases.reviews import review_releases
from analytics.verdicts.services import decide_lot
from process.coupons.entries import CouponEntry
from process.coupons.models import Coupon
from process.coupons.services import record_coupons, set_exclusion
from process.fleets.services import change_fleet
from process.ledger.jobs import run_all, run_now
from process.ledger.models import Head
from process.people.services import add_user
from process.quality.models import Nonconformance
from process.supplies.models import Lot
from tests.analytics.dossiers.evidence import as_release_1_0_0_left_it, decide
from tests.coupons import add_coupon, add_paper_coupons
from tests.dossiers import body, pdf_pages, poppler
from tests.factories import make_fleet
from tests.pages import elements
from tests.versions import FIRST, SECOND, publish_version

LISTS = [
    "Exclusions and reinstatements",
    "Corrections of coupons",
    "Decisions on mixes and lots",
    "Dispositions of the pads of rejected mixes",
    "Reviews of flagged coupons",
    "Answered doubts",
    "Waivers",
    "Reviews of flagged releases",
    "Changes of settings",
    "Changes of the pad count and the recipe",
]
HEADINGS = ["Mixes that have not passed", "Verdicts on adhesive lots", "Coupons that count, by mix"]
HEADINGS += ["Coupons that do not count", *LISTS, "Hashes and signatures"]


class Report:
    """A fleet's report, with its text in the order that it was drawn, so that each cell is in one piece."""

    def __init__(self, fleet, *, after_job=True):
        if after_job:
            run_now(snapshots.JOB)
        self.pdf = report_pdf(load_report_content(fleet))
        pages = poppler("pdftotext", "-raw", "-", "-", pdf=self.pdf).split("\f")[:-1]
        self.pages = [" ".join(page.split()) for page in pages]
        self.first = self.pages[0]
        self.text = " ".join(self.pages)

    def section(self, heading):
        following = HEADINGS[HEADINGS.index(heading) + 1]
        return " ".join(self.pages[1:]).partition(heading)[2].partition(following)[0].strip()


def missing(text, *expected):
    return [words for words in expected if words not in text]


def paper_fleet(fleet, operator, engineer, **settings):
    add_paper_coupons(fleet, operator)
    set_criteria(fleet=fleet, **{"tensile_stress_mpa": 0.5, **settings}, reason="Design", actor=engineer)


def test_the_data_tab_leads_to_the_report_and_a_limited_token_gets_only_its_own(
    fleet, api, signed_in, integrator, engineer
):
    make_fleet(engineer, "OTHER")
    client = signed_in(integrator)
    [link] = elements(client.get("/fleets/SECTOR/data/"), "main a[href$='/report/']")
    limited = api(integrator, fleets=["SECTOR"], read_only=True)
    for response in client.get(link["href"]), limited.get("fleets/SECTOR/report/"):
        assert response["Content-Type"] == "application/pdf"
        assert "Strength report: SECTOR" in pdf_pages(body(response))[0]
    assert limited.get("fleets/OTHER/report/").status_code == 404


def test_the_first_page_answers_and_the_last_is_signed_under_the_hashes(fleet, operator, engineer):
    paper_fleet(fleet, operator, engineer)
    report = Report(fleet)
    # The paper's tensile coupons give 6.606 MPa by the Weibull method, and 6.606 / (4 × 0.5) − 1 is 2.30.
    claim = "In tension, all 2,214 pads are stronger than 6.606 MPa, with 95 % confidence, by “Weibull, all pads”."
    margin = "tensile 6.606 Weibull, all pads 0.5 4 2 +230 % yes"
    assert missing(report.first, "Verdict: enough", claim, margin, "Open doubts None.") == []
    process = [f"Process {FIRST}", "pad-bonding v1", "3M 2216 B/A Gray 5 : 7"]
    drawn = ["Limit 6.606 MPa", "Required 2.000 MPa"]
    methods = ["Weibull, all pads 6.606 governs", "Hu et al. 2024 6.668 could govern"]
    assert missing(report.pages[1], *process, *drawn, *methods, "Weibull fit (Anderson-Darling) passed") == []
    assert "T1: 13.2 T2: 14.3 T3: 14.5" in report.section("Coupons that count, by mix")
    snapshot, head = fleet.snapshots.get(), Head.objects.get()
    hashes = [f"The snapshot 1 {snapshot.sha256}", f"newest event {head.number} {head.hash}"]
    assert missing(report.pages[-1], *hashes, "Signed as Name Signature Date") == []
    assert not re.search("SIMULATED|STALE|fleet_weibull|hu2024", report.text)


@pytest.mark.parametrize(
    ("governing", "claim"),
    [
        ("hu2024", "“Hu et al. 2024” gives a limit of 6.668 MPa for 2,214 pads. That method states no confidence."),
        ("basis_normal", "A basis value does not speak for every pad."),
    ],
)
def test_the_claim_is_no_stronger_than_its_method(fleet, operator, engineer, governing, claim):
    paper_fleet(fleet, operator, engineer, governing=[governing])
    first = Report(fleet).first
    assert claim in first
    assert "all 2,214 pads" not in first


def test_the_claim_says_so_where_run_outs_leave_its_fit_untested(fleet, operator, engineer):
    paper_fleet(fleet, operator, engineer, governing=["fleet_weibull"])
    assert "could not be tested" not in Report(fleet).first
    add_coupon(fleet, operator, "T7", 14.0, failure_mode="run_out")
    report = Report(fleet)
    assert "The fit that it assumes could not be tested." in report.first
    assert "T7: 14 (run out)" in report.section("Coupons that count, by mix")


def test_an_open_doubt_takes_the_confidence_out_of_the_claim(fleet, operator, engineer):
    paper_fleet(fleet, operator, engineer)
    add_coupon(fleet, operator, "T7", 13.9, failure_mode="metal_interface")
    first = Report(fleet).first
    doubt = "A process fault is not reviewed T7 (13.9 MPa) broke at an interface"
    assert missing(first, "Verdict: in doubt", "confidence is not assured, because a doubt is open", doubt) == []
    assert "pads are stronger" not in first


def test_a_withheld_limit_claims_nothing_and_its_answer_is_listed(fleet, operator, engineer, quality):
    strengths = [13.0 + number / 100 for number in range(200)] + [0.5]
    entries = [CouponEntry(f"Q{number}", "tensile", "butt", strength) for number, strength in enumerate(strengths)]
    record_coupons(fleet=fleet, entries=entries, confirm_units=True, actor=operator)
    set_criteria(fleet=fleet, tensile_stress_mpa=0.5, reason="Design", actor=engineer)
    first = Report(fleet).first
    assert missing(first, "Verdict: not enough", "In tension, nothing is claimed.", "tensile WITHHELD", "Q200") == []

    [doubt] = [each for each in current_limits(fleet)["doubts"] if each["code"] == "refuted"]
    answer_doubt(fleet=fleet, doubt_id=doubt["id"], reason="It was dropped", actor=quality)
    report = Report(fleet)
    assert missing(report.section("Answered doubts"), "Q200 (0.5 MPa)", "It was dropped quality") == []
    assert "not assured, because the strengths fail the test of the fit" in report.first


def test_stale_limits_are_marked_and_newer_results_are_kept_apart(fleet, operator, engineer):
    paper_fleet(fleet, operator, engineer)
    run_now(snapshots.JOB)
    add_coupon(fleet, operator, "LATER", 9.0)
    report = Report(fleet, after_job=False)
    assert missing(report.first, "STALE: no current verdict", "not assured, because the limits are stale") == []
    assert "Verdict: enough" not in report.first
    assert all("(STALE)" in page for page in report.pages)
    assert "LATER" not in report.section("Coupons that count, by mix")
    assert "LATER" in report.text.partition("Results since the snapshot")[2]


def test_with_no_snapshot_or_no_coupon_nothing_is_claimed_and_each_list_says_none(fleet):
    assert "No limits have been computed" in Report(fleet, after_job=False).first
    report = Report(fleet)
    assert missing(report.first, "Verdict: not enough", "no design stress", "In shear, nothing is claimed.") == []
    assert {report.section(heading)[:5] for heading in HEADINGS[:-1]} == {"None."}


def test_a_snapshot_of_method_version_1_prints_as_pooled_and_stale(released):
    as_release_1_0_0_left_it(released.fleet)
    report = Report(released.fleet, after_job=False)
    assert missing(report.first, "STALE", "All processes, pooled", "6.668 MPa", "was not searched for doubts") == []
    assert "T1: 13.2" in report.section("Coupons that count, by mix")


def test_each_process_has_its_own_claim(released):
    publish_version(name="Another epoxy")
    report = Report(released.fleet)
    new, _, old = report.first.partition(f"Process {SECOND}")[2].partition(f"Process {FIRST}")
    assert ("In tension, nothing is claimed." in new, "6.668 MPa" in old) == (True, True)
    assert "Another epoxy" in report.pages[1]


def test_each_coupon_that_does_not_count_says_why(six_mixes):
    fleet, operator = six_mixes.fleet, six_mixes.operator
    add_coupon(fleet, operator, "TRY", 9.0, purpose="trial")
    add_coupon(fleet, operator, "LOT", 12.0, mix="E", purpose="lot_acceptance")
    set_exclusion(coupon=Coupon.objects.get(serial="A1"), excluded=True, reason="Slipped", actor=six_mixes.quality)
    decide(six_mixes, "D", "reject")
    report = Report(fleet)
    expected = [
        "TRY tensile, butt 9 Its purpose is trial",
        "LOT E tensile, butt 12 Its purpose is lot acceptance",
        "A1 A tensile, butt 13.2 It is excluded.",
        "D1 D tensile, butt 13.9 Its mix is rejected.",
    ]
    assert missing(report.section("Coupons that do not count"), *expected) == []
    counted = report.section("Coupons that count, by mix")
    assert "C AD-1 passed C1: 14.8" in counted
    assert not re.search("TRY|LOT|A1:|D1:", counted)
    assert "17 count, 5 do not" in report.first


def test_every_decision_is_listed_with_who_and_why(released):
    fleet, operator, quality = released.fleet, released.operator, released.quality
    for excluded, reason in (True, "Grips slipped"), (False, "They had not"):
        set_exclusion(coupon=Coupon.objects.get(serial="T2"), excluded=excluded, reason=reason, actor=quality)
    add_coupon(fleet, operator, "T3", 14.6, reason="Misread")
    add_coupon(fleet, operator, "T4", purpose="trial", reason="Another primer")
    add_coupon(fleet, operator, "W-2", 9.0, purpose="trial", reason="Never a witness")
    add_coupon(fleet, operator, "T7", 13.9, failure_mode="metal_interface")
    run_now(snapshots.JOB)
    review_coupon_flags(fleet=fleet, serials=["T7"], reason="A greasy stub", actor=quality)
    decide(released, "M-2", "reject", "Streaky")
    decide_lot(fleet=fleet, lot=Lot.objects.get(code="AD-1"), decision="accept", reason="Certified", actor=quality)
    set_criteria(fleet=fleet, safety_factor=1, reason="New budget", actor=released.engineer)
    change_fleet(fleet=fleet, installed_segments=10, actor=released.engineer)
    report = Report(fleet)

    expected = {
        "Exclusions and reinstatements": [
            "T2 Excluded (tensile, 14.3 MPa, mix M-1) Grips slipped quality",
            "They had not quality",
        ],
        "Corrections of coupons": [
            "T3 strength from 14.5 MPa to 14.6 MPa Misread operator",
            "T4 purpose from witness to trial Another primer operator",
            "W-2 purpose from witness to trial, before or with its first result",
        ],
        "Decisions on mixes and lots": ["Mix M-2 Rejected Streaky quality", "Lot AD-1 Accepted Certified quality"],
        "Reviews of flagged coupons": ["T7 Failure mode of a process fault", "A greasy stub quality"],
        "Waivers": ["The witness rule: Mix M-2 has no witness", "W-2 is still curing quality"],
        "Changes of settings": ["Version 2 the safety factor from 4 to 1 New budget engineer"],
        "Changes of the pad count and the recipe": ["Pad count from 2,214 to 270", "engineer"],
    }
    assert [words for title, all_of in expected.items() for words in missing(report.section(title), *all_of)] == []
    assert report.section("Corrections of coupons").count("T4") == 1


def test_what_else_turned_a_no_into_a_yes_is_listed_with_who_and_why(released):
    fleet = released.fleet
    set_criteria(fleet=fleet, tensile_stress_mpa=5, reason="New loads", actor=released.engineer)
    run_all()
    review_releases(fleet=fleet, cause="margin", finding="Never tilted", actor=released.quality)
    decide(released, "M-2", "reject")
    held = Nonconformance.objects.get(disposition=None)
    released.dispose(held.pk, "use_as_is")
    publish_version(work_life_minutes=60)
    publish_version(name="EA 9394", coupons_carry_over=True)
    report = Report(fleet)

    expected = {
        "Dispositions of the pads of rejected mixes": [
            f"S-1 Use as is: {held}, on the pads of mix M-2 Reviewed quality"
        ],
        "Reviews of flagged releases": ["1 release S-1 Flagged because: In tension", "Never tilted quality"],
        "Changes of the pad count and the recipe": ["pad-bonding v3 has another adhesive or ratio (EA 9394, 5 : 7)"],
    }
    assert [words for title, all_of in expected.items() for words in missing(report.section(title), *all_of)] == []
    assert "v2" not in report.section("Changes of the pad count and the recipe")


@pytest.mark.parametrize("rejected", ["Mix B", "Lot AD-1"])
def test_a_rejection_in_another_fleet_is_stated_with_nothing_of_that_fleet(six_mixes, rejected):
    other = make_fleet(six_mixes.engineer, "SECRET")
    person = add_user(username="secret-person", roles=["quality"], actor=None)
    six_mixes.mix(code="SECRET-MIX")
    for mix in "B", "SECRET-MIX":
        add_coupon(other, six_mixes.operator, f"SECRET-{mix}", 7.77, mix=mix)
    decide(six_mixes, "SECRET-MIX", "reject", "A secret", other, person)
    if rejected == "Mix B":
        decide(six_mixes, "B", "reject", "A secret", other, person)
    else:
        decide_lot(fleet=other, lot=Lot.objects.get(code="AD-1"), decision="reject", reason="A secret", actor=person)
    report = Report(six_mixes.fleet)
    assert f"{rejected} Rejected in another fleet On record in that fleet." in report.section(
        "Decisions on mixes and lots"
    )
    assert "B1 B tensile, butt 13 Its mix is rejected." in report.section("Coupons that do not count")
    assert not re.search(r"secret|\b7\.77\b", report.text, re.IGNORECASE)


def test_no_list_or_reason_is_cut_short_text_stays_text_and_every_page_says_simulated(six_mixes):
    fleet = six_mixes.fleet
    typed = '<b>bold</b> <img src="x"/> &amp;'
    entries = [CouponEntry(f"X{number:03}", "tensile", "butt", 14.0, purpose="trial") for number in range(120)]
    batch = record_coupons(fleet=fleet, entries=entries, simulated=True, actor=six_mixes.operator)
    for coupon in batch.coupons:
        set_exclusion(coupon=coupon, excluded=True, reason=f"why{coupon.serial}", actor=six_mixes.quality)
    decide(six_mixes, "D", "reject", "镜" * 3000)
    decide(six_mixes, "E", "reject", "\n".join(f"n{line}" for line in range(300)))
    decide(six_mixes, "F", "reject", typed)
    report = Report(fleet)
    assert re.findall(r"whyX(\d+)", report.text) == [f"{number:03}" for number in range(120)]
    assert re.findall(r"\bn(\d+)\b", report.text) == [str(line) for line in range(300)]
    assert (report.text.count("镜"), typed in report.text) == (3000, True)
    assert all("SIMULATED DATA" in page for page in report.pages)


def test_drawing_it_reads_nothing_more_from_the_database(released, django_assert_num_queries):
    content = load_report_content(released.fleet)
    with django_assert_num_queries(0):
        report_pdf(content)
