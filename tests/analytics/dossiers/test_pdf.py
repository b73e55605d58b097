import re

from analytics.limits.services import review_coupon_flags
from process.coupons.services import set_exclusion
from process.ledger.jobs import run_all
from process.ledger.models import Event, Head
from process.people.services import add_user
from process.quality.services import raise_nonconformance
from process.travelers.services.segments import correct_grit
from tests.analytics.dossiers.evidence import as_release_1_0_0_left_it
from tests.coupons import add_coupon
from tests.dossiers import attach_to_record, body, pdf_pages, pdf_text, poppler
from tests.factories import make_fleet

NAMES = ["张伟", "張家豪", "髙橋さくら", "김민준", "Жанна", "Ωμέγα", "Nguyễn", "Łukasz", "Çağrı"]


def test_the_pdf_holds_the_whole_traveler(released, signed_in, integrator):
    photo = attach_to_record(released, "S-1", "mask.jpg", b"a photo")
    coupon = add_coupon(released.fleet, released.operator, "W-3", 14.0, mix="M-2")
    set_exclusion(coupon=coupon, excluded=True, reason="The grips slipped", actor=released.quality)
    correct_grit(segment="S-1", final_grit_um=8.5, reason="Misread the grinder's log", actor=released.engineer)
    response = signed_in(integrator).get("/segments/S-1/pdf/")
    text = pdf_text(body(response))

    assert response["Content-Type"] == "application/pdf"
    expected = [
        *("Segment S-1", "A01 axial 0 130 25 1 M-1", "A07 (attempt 2) 0.262", "0.173 OUTSIDE"),
        *("A03 0.111", "A03 -0.077", "Corrected by record", ": Typo", "Replaced by later work or rework for A07"),
        *("HF-1 etchant", "M-2 AD-1 50 70", "TRK-1 tracker", "A new attempt from clean, for A07", "Reason: Reviewed"),
        *("T1 M-1 tensile, butt 13.2", "W-3 is excluded: The grips slipped", "tensile 6.668", "Stale:"),
        *("Signed with their password by quality", "Waiver of witness: W-2 is still curing", "from 9.0 to 8.5"),
        *(photo.sha256, Head.objects.get().hash, Event.objects.filter(subject="S-1").latest("number").hash),
    ]
    assert [words for words in expected if words not in text] == []
    assert "SIMULATED" not in text


def test_names_in_any_script_print_in_embedded_fonts_and_markup_prints_as_typed(shop, api, integrator):
    person = add_user(username="张伟", full_name=" ".join(NAMES), roles=["operator"], actor=None)
    typed = '<b>bold</b> <img src="x"/> &amp; <font name="none"> </para> 5 < 6 (a\\b)'
    shop.start("镜/<i>7")
    shop.record("镜/<i>7", "mask", actor=person, note=f"{typed}\nRene\u0301e \x07 😀")
    pdf = body(api(integrator).get("segments/镜~<i>7/pdf/"))

    text = pdf_text(pdf)
    assert [words for words in [*NAMES, typed, "镜/<i>7", "Renée [U+0007] [U+1F600]"] if words not in text] == []
    embedded = [line.split()[-5] for line in poppler("pdffonts", "-", pdf=pdf).splitlines()[2:]]
    assert set(embedded) == {"yes"}


def test_the_longest_notes_run_over_pages_and_every_page_says_that_the_data_is_simulated(shop, api, integrator):
    shop.fleet = make_fleet(shop.engineer, "SIM", simulated=True)
    shop.start("S-2")
    shop.record("S-2", "mask", note="\n".join(f"n{line}" for line in range(150)))
    raise_nonconformance(segment="S-2", description="Щ" * 2000 + "镜" * 2000, actor=shop.quality)
    correct_grit(
        segment="S-2", final_grit_um=8, reason="\n".join(f"r{line}" for line in range(150)), actor=shop.engineer
    )
    pages = pdf_pages(body(api(integrator).get("segments/S-2/pdf/")))

    text = " ".join(pages)
    assert re.findall(r"\bn(\d+)\b", text) == re.findall(r"\br(\d+)\b", text) == [str(line) for line in range(150)]
    assert (text.count("Щ"), text.count("镜")) == (2000, 2000)
    for number, page in enumerate(pages, 1):
        assert "SIMULATED DATA" in page
        assert f"Page {number} of {len(pages)}" in page


def test_a_value_just_outside_its_window_is_not_rounded_onto_it(shop, api, integrator):
    shop.run("S-1", before="inspect")
    shop.record("S-1", "inspect", at_pads={"A05": {"bondline_mm": 0.3000001}})
    assert "A05 0.3000001" in pdf_text(body(api(integrator).get("segments/S-1/pdf/")))


def test_the_pdf_has_the_process_each_mixs_verdict_and_each_coupons_purpose(released, api, integrator):
    add_coupon(released.fleet, released.operator, "TRY", 9.0, mix="M-2", purpose="trial")
    run_all()
    text = pdf_text(body(api(integrator).get("segments/S-1/pdf/")))
    expected = [
        *("Process pad-bonding/1", "M-1 pad-bonding/1 yes passed", "M-2 pad-bonding/1 yes pending"),
        *("T1 M-1 tensile, butt 13.2 witness", "TRY M-2 tensile, butt 9 trial", "tensile 6.668 Hu et al. 2024"),
    ]
    assert [words for words in expected if words not in text] == []
    assert "hu2024" not in text


def test_a_release_keeps_the_doubt_that_it_was_made_under_when_its_flag_closes_by_itself(released, api, integrator):
    add_coupon(released.fleet, released.operator, "T7", 13.9, failure_mode="metal_interface")
    released.start("S-2")
    released.run("S-2")
    run_all()
    released.release("S-2")
    review_coupon_flags(fleet=released.fleet, serials=["T7"], reason="A greasy stub", actor=released.quality)
    run_all()

    release = api(integrator).get("segments/S-2/as-built/").json()["release"]
    assert [doubt["code"] for doubt in release["limits"]["doubts"]] == ["process_fault"]
    text = pdf_text(body(api(integrator).get("segments/S-2/pdf/")))
    assert "Released under an open doubt: T7 (13.9 MPa) broke at an interface" in text
    assert "No person reviewed it." in text
    assert not re.search("Reviewed by|FLAGGED FOR REVIEW|Open doubt", text)


def test_a_release_and_a_snapshot_of_release_1_0_0_still_print(released, api, integrator):
    as_release_1_0_0_left_it(released.fleet)
    text = pdf_text(body(api(integrator).get("segments/S-1/pdf/")))
    assert text.count("tensile 6.668 Hu et al. 2024") == 2
