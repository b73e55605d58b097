"""Every page of the URL configuration, in Chromium. The `visit` fixture reports console errors and outside loads."""

import re
from unittest.mock import patch

import pytest
from axe_playwright_python.base import AXE_SCRIPT
from django.urls import URLResolver, get_resolver
from playwright.sync_api import expect

NOT_PAGES = {
    "attachment",
    "fleet-report",
    "healthz",
    "home",
    "limits-without",
    "package-content",
    "recipe-draft-file",
    "recipe-file",
    "segment-pdf",
    "segment-strength",
    "sign-out",
    "trace-pads",
}
TRACED = "?kind=lot&code=AD-1"
# The queries that a page needs, or that give it another face.
QUERIES = {
    "fleet-map": ["", "?field=bondline_mm"],
    "import-new": ["?kind=coupons", "?kind=points"],
    "import-preview": ["?kind=coupons&fleet=SECTOR"],
    "labels": ["", "?kind=segment&code=S-1"],
    "limits-lot-acceptance": ["", "?lot=AD-1"],
    "lot-decision": ["?decision=reject"],
    "mix-decision": ["?decision=reject"],
    "search": ["?q=S-", "?q=nothing"],
    "trace": ["", TRACED],
    "trace-coupons": [TRACED],
    "trace-hold": [TRACED],
}
# Further faces of pages, and refusals, with the status of each.
MORE = {
    "/segments/S-3/": 200,
    "/segments/S-2/release/": 200,
    "/segments/S-4/steps/prime/": 200,
    "/segments/S-4/steps/bond/": 200,
    "/no-such-page/": 404,
}
# A page's shapes and plain faults. A shape is an element's tag, class, type and ARIA, and if it has words and a label.
SURVEY = """() => {
  const shape = (node) => [
    node.tagName, node.getAttribute("class"), node.type, node.role, !node.textContent.trim(), !node.labels?.length,
    node.getAttributeNames().filter((name) => /^(aria-|alt$|tabindex$|style$)/.test(name)),
  ].join();
  const shapes = new Set([...document.querySelectorAll("body :not(.plot *)")].map(shape));
  const faults = [];
  if (document.documentElement.scrollWidth > innerWidth) faults.push("wider than a tablet");
  if (!document.querySelector("h1")?.textContent.trim()) faults.push("no heading");
  return [[...shapes], faults];
}"""
# `region` is slow, and never serious.
SERIOUS_FINDINGS = """async () => {
  const options = {resultTypes: ["violations"], selectors: false, preload: false, rules: {region: {enabled: false}}};
  const {violations} = await axe.run(options);
  const serious = violations.filter(({impact}) => ["serious", "critical"].includes(impact));
  return serious.map(({id, help, nodes}) => `${id}, ${help}: ${nodes[0].html.slice(0, 200)}`);
}"""


def routes(patterns, prefix=""):
    for each in patterns:
        if isinstance(each, URLResolver):
            yield from routes(each.url_patterns, f"{prefix}{each.pattern}")
        else:
            yield each.name, f"/{prefix}{each.pattern}"


def addresses(samples):
    """Yields the address of every page, with samples for its parameters.

    A parameter's sample is found by the word before it. A page whose parameter has none is a KeyError.
    """
    for name, route in routes(get_resolver().url_patterns):
        if name in NOT_PAGES or route.startswith("/api/"):
            continue

        def sample(match, name=name):
            word = match[1] or match[2]
            return f"{match[1] or ''}/{samples.get((name, word)) or samples[word]}"

        path = re.sub(r"([\w-]+)?/<\w+:(\w+)>", sample, route)
        yield from (path + query for query in QUERIES.get(name, [""]))


def seed():
    from django.test import override_settings

    from process.feed import transport
    from process.feed.models import Delivery
    from process.feed.services import change_webhook
    from process.imports.uploads import Upload, stage
    from tests.api.world import build

    quick = override_settings(PASSWORD_HASHERS=["django.contrib.auth.hashers.MD5PasswordHasher"])
    with quick, patch.object(transport, "post", return_value=transport.TryResult(204, "204 No Content")):
        world = build()
    delivery = Delivery.objects.first()
    # Paused before the server starts, so that nothing is sent anywhere.
    change_webhook(webhook=delivery.webhook, active=False, actor=world.user)
    table = b"serial,load,geometry,strength_mpa\nT20,tensile,butt,14\n"
    samples = world.own | world.shared
    return samples | {
        "deliveries": delivery.event_id,
        "ledger": samples["events"],
        "previews": stage([Upload("more.csv", table)], world.user),
    }


SAMPLES = {
    "charts": "rinse_ph",
    "doubts": "fit-0",
    "edit": "steps.2.fields.1",
    "instruments": "CMM-1",
    "lot-verdicts": "AD-1",
    "lots": "AD-1",
    "map": "A1",
    "materials": "Shop%20epoxy",
    "mix-verdicts": "M-1",
    "mixes": "M-1",
    "pad-patterns": "whiffletree-27",
    "pads": "A03",
    "people": "operator",
    "recipes": "pad-bonding",
    "remove": "steps.2",
    "snapshots": 1,
    "steps": "mask",
    "version": 1,
    ("step", "segments"): "S-6",
    ("lot-lift-quarantine", "lots"): "AD-2",
    ("coupon-reinstate", "coupons"): "T0",
}


@pytest.fixture(scope="module")
def filled(install_for_file):
    installation = install_for_file(BONDTRACK_ALLOWED_HOSTS="testserver")
    samples = installation.call(seed)
    return installation.start(), SAMPLES | samples


def serious_findings(page):
    page.evaluate(AXE_SCRIPT)
    return [f"{page.url}: {each}" for each in page.evaluate(SERIOUS_FINDINGS)]


def test_every_page_opens_fits_a_tablet_and_has_no_serious_axe_finding(filled, sign_in):
    server, samples = filled
    page = sign_in(server, "everyone")
    statuses = dict.fromkeys(addresses(samples), 200) | MORE
    assert {"/people/new", "/segments/S-1/", "/fleets/SECTOR/map/?field=bondline_mm"} <= set(statuses)
    checked = set()
    faults = []
    for address, status in statuses.items():
        response = page.goto(address)
        if (response.status, response.url) != (status, server.url + address):
            faults.append(f"{address}: status {response.status} at {response.url}")
        expect(page.locator(".plot:not([data-drawn])")).to_have_count(0)
        shapes, found = page.evaluate(SURVEY)
        faults += [f"{address}: {each}" for each in found]
        # axe is most of the cost, so a page made only of markup that it has seen is spared.
        if not checked.issuperset(shapes):
            checked.update(shapes)
            faults += serious_findings(page)
    assert not faults, "\n".join(faults)


def test_a_refused_form_has_no_serious_axe_finding_until_one_is_planted(filled, sign_in):
    page = sign_in(filled[0], "everyone")
    page.goto("/people/new")
    page.fill("[name=username]", "operator")
    page.get_by_role("button", name="Add", exact=True).click()
    page.locator(".errorlist").first.wait_for()
    assert serious_findings(page) == []
    shapes, _ = page.evaluate(SURVEY)
    page.locator("label[for=id_full_name]").evaluate("label => label.remove()")
    assert not set(shapes).issuperset(page.evaluate(SURVEY)[0])
    assert "label, Form elements must have labels" in serious_findings(page)[0]


def test_the_api_docs_draw_from_this_server_alone(filled, sign_in):
    page = sign_in(filled[0], "everyone")
    page.goto("/api/v1/docs/")
    page.locator("[data-tag=coupons]").click()
    page.locator(".opblock").first.wait_for()
    assert serious_findings(page) == []
