from playwright.sync_api import expect


def choose(page, label, option, shows):
    """htmx wires a new form a moment after it appears, which only a script is quick enough to notice."""
    page.get_by_label(label, exact=True).select_option(option)
    expect(page.locator("#answer")).to_contain_text(shows)
    expect(page.locator(".htmx-settling")).to_have_count(0)


def test_typing_updates_the_answer_the_plots_and_the_address(server, sign_in):
    page = sign_in(server, "engineer")
    page.goto("/calculators/athermal/")
    width, cte = page.get_by_label("Bond width"), page.get_by_label("Metal CTE")
    width.fill("12.03")
    expect(page.locator(".figure")).to_have_text("1.067 mm")
    expect(page.locator(".plot[data-drawn]")).to_have_count(2)
    expect(width).to_be_focused()
    page.reload()
    expect(page.locator(".figure")).to_have_text("1.067 mm")

    cte.fill("2.3e-5")
    expect(page.locator("#error_cte_cell")).to_contain_text("type 23.")
    expect(page.locator(".figure")).to_have_count(0)
    choose(page, "Fill from the table: Metal", "Aluminium alloy", "Recommended")
    expect(cte).to_have_value("23.6")


def test_choosing_a_glass_offers_its_own_surfaces(server, sign_in):
    page = sign_in(server, "engineer")
    page.goto("/calculators/glass/?years=1")
    choose(page, "Material", "N-BK7", "N-BK7, SiC 600")
    choose(page, "Surface", "D 64", "8.522 MPa")
    choose(page, "Material", "Your own values", "your own glass")
    expect(page.get_by_label("Weibull modulus")).to_be_visible()


def test_no_answer_stays_on_show_when_the_server_cannot_be_reached(server, sign_in, complaints):
    page = sign_in(server, "engineer")
    page.goto("/calculators/design-stress/")
    expect(page.locator("#answer")).to_be_visible()
    page.context.set_offline(True)
    page.get_by_label("Load n").fill("3")
    expect(page.get_by_role("alert")).to_contain_text("The server did not answer")
    expect(page.locator("#answer")).to_be_hidden()
    page.context.set_offline(False)
    page.get_by_role("button", name="Calculate").click()
    expect(page.locator(".figure")).to_have_text("0.344 MPa")
    expect(page.locator(".figure")).to_be_visible()
    expect(page.locator("#unanswered")).to_be_hidden()
    complaints[:] = [each for each in complaints if "htmx:" not in each and "DISCONNECTED" not in each]
