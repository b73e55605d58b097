from tests.dossiers import body, pdf_pages


def test_the_page_and_the_route_give_the_report(released, api, signed_in, integrator):
    code = released.fleet.code
    for response in api(integrator).get(f"fleets/{code}/report/"), signed_in(integrator).get(f"/fleets/{code}/report/"):
        assert response["Content-Type"] == "application/pdf"
        assert f"Strength report: {code} Verdict:" in pdf_pages(body(response))[0]
