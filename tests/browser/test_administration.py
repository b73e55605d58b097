import httpx
from playwright.sync_api import expect


def test_an_admin_adds_a_person_and_a_token_and_revokes_it(server, sign_in):
    page = sign_in(server, "admin")
    page.goto("/people/")
    page.get_by_role("link", name="Add a person").click()
    page.get_by_label("Name", exact=True).fill("integration")
    page.get_by_label("Integrator").check()
    page.get_by_role("button", name="Add").click()
    row = page.get_by_role("row", name="integration")
    expect(row.get_by_role("cell", name="integrator", exact=True)).to_be_visible()

    page.goto("/tokens/new")
    page.get_by_label("Person").select_option("integration")
    page.get_by_role("button", name="Make token").click()
    secret = page.locator("#token").inner_text()

    def ask():
        return httpx.get(f"{server.url}/api/v1/me/", headers={"Authorization": f"Bearer {secret}"}, trust_env=False)

    assert ask().json() == {"username": "integration", "roles": ["integrator"]}
    page.get_by_role("link", name="Back to tokens").click()
    page.get_by_role("link", name=secret[:11]).click()
    page.get_by_role("button", name="Revoke").click()
    expect(page.get_by_role("row", name=secret[:11]).locator(".tag")).to_have_text("revoked")
    assert ask().status_code == 401


def test_the_api_page_works_under_the_content_security_policy(server, sign_in):
    page = sign_in(server, "integrator")
    page.goto("/api/v1/docs/")
    page.locator("[data-tag=me]").click()
    page.locator("[data-path='/api/v1/me/']").click()
    page.get_by_role("button", name="Try it out").click()
    page.get_by_role("button", name="Execute").click()
    expect(page.locator(".live-responses-table")).to_contain_text('"integrator"')


def test_an_injected_script_does_not_run(server, sign_in, complaints):
    page = sign_in(server, "integrator")
    with page.expect_console_message():
        page.evaluate("""() => document.body.append(
            Object.assign(document.createElement("script"), {textContent: "document.title = 'ran'"}))""")
    assert page.title().endswith(" · BondTrack")
    assert "Content Security Policy" in complaints.pop()
