"""Each kind of request against an empty one. They take turns, on both sizes, so that drift affects all alike."""

import statistics
import time
import uuid
from collections import defaultdict

from tests.benchmarks import snapshots
from tests.benchmarks.client import Client
from tests.benchmarks.report import Row
from tests.benchmarks.sites import FLEET
from tests.benchmarks.work import Operator, open_shop
from tests.fixtures.processes import wait_until
from tests.steps import STEPS

EMPTY = "Empty request"
TRAVELER = "Read a finished traveler"
NESTED = "The same by nested serializers"
STEP = "Record a 27-pad step"
COUPON = "From a new coupon to current limits"
WITNESS = "From a new witness to current limits and verdicts, 1,000 coupons in 330 mixes"
MIXED_SIZE = 1000
MIXED = f"F{MIXED_SIZE}"
LIMITS = f"/api/v1/fleets/{FLEET}/limits/"
MOST_GROWTH = 1.5


def reads(lists):
    """Each read's name, largest allowed ratio and address. `{n}` takes a different segment each time."""
    fleet = f"/fleets/{FLEET}"
    yield EMPTY, None, "/api/v1/me/"
    yield TRAVELER, 6, "/api/v1/segments/ELT-{n}/traveler/"
    yield NESTED, None, "/api/nested/elt-{n}/"
    yield "Read the limits", 3, LIMITS
    yield "Read the limits, 1,000 coupons in 330 mixes", 3, f"/api/v1/fleets/{MIXED}/limits/"
    yield "Feed", 5, "/api/v1/events/?after=1{n}"
    for address in lists:
        yield f"List {address}", 5, address
    for page in ("/queue/", "/mixes/new", "/mixes/M-ELT-{n}-1/", "/search/?q=LT-{n}", "/segments/ELT-{n}/"):
        yield f"Floor page {page}", 20, page
    for page in ("/segments/ELT-{n}/pads/A07/", "/segments/TMT-045/steps/inspect/", "/segments/TMT-049/steps/bond/"):
        yield f"Floor page {page}", 20, page
    for view in (
        f"{fleet}/map/",
        f"{fleet}/map/?field=bondline_mm",
        f"{fleet}/charts/bondline_mm/",
        "/trace/?kind=lot&code=SIM-2216-E1-7",
        f"/trace/?kind=lot&code=SIM-ETCH-1&fleet={FLEET}",
        "/trace/?kind=lot&code=SIM-ETCH-1",
    ):
        yield f"View {view}", 50, view
        yield f"View /api/v1{view}", 50, f"/api/v1{view}"
    yield "View /today/", 50, "/today/"


def _routes(patterns):
    for pattern in patterns:
        if hasattr(pattern, "url_patterns"):
            yield from _routes(pattern.url_patterns)
        else:
            yield pattern


def _lists():
    """The address of every list of the site, or of a fleet, that needs no other argument."""
    from django.urls import NoReverseMatch, get_resolver, reverse

    from process.web.lists import ListEndpoint, ListPage

    found = []
    for route in _routes(get_resolver().url_patterns):
        view = getattr(route.callback, "view_class", object)
        if not issubclass(view, ListEndpoint | ListPage):
            continue
        arguments = [FLEET] if "fleets/<" in str(route.pattern) else []
        try:
            address = reverse(route.name, args=arguments)
        except NoReverseMatch:
            continue
        if "trace" not in address:  # a trace needs a subject, and is measured among the views
            found.append(address)
    return sorted(found)


def _add_mixed_fleet():
    from process.people.services import add_user

    snapshots.seed(MIXED_SIZE, add_user(username="mixer", roles=["engineer", "operator"], actor=None))


def _run_jobs():
    from process.ledger.jobs import run_all

    run_all()


def measure(sites, rounds):
    """Times every request, and gives rows for the report. `sites` is the one ELT, and then the ten if there are."""
    for site in sites:
        site.call(_add_mixed_fleet)
        site.start().call(_run_jobs)
    requests = list(reads(sites[0].call(_lists)))
    seconds = [defaultdict(list) for _ in sites]
    _time_reads(sites, seconds, rounds, requests)
    _time_steps(sites, seconds, rounds)
    for _ in range(max(5, rounds // 3)):
        for site, taken in zip(sites, seconds, strict=True):
            taken[COUPON].append(_coupon_to_limits(site, FLEET))
            taken[WITNESS].append(_coupon_to_limits(site, MIXED, mix=snapshots.newest_mix(MIXED_SIZE)))
    targets = [(name, most) for name, most, _ in requests]
    most_for_a_step = 15 if sites[0].database_url else 6
    targets += [(f"{STEP}: {step}", most_for_a_step) for step in STEPS]
    targets += [(COUPON, 500), (WITNESS, 250)]
    return _rows(targets, seconds)


def _time_reads(sites, seconds, rounds, requests):
    """Adds the reads' times to each site's `seconds`. The turns below zero only warm up."""
    readers = [Client(site, "reader", "operator", "engineer", "quality", "admin") for site in sites]
    for turn in range(-5, rounds):
        for place, (name, _, address) in enumerate(requests):
            # Each kind reads segments of its own, so that none finds its rows in a cache that another has filled.
            numbers = [f"{100 + (place * 97 + (turn * 3 + n) * 7) % 800:04}" for n in range(3)]
            for reader, taken in zip(readers, seconds, strict=True):
                # In a burst: a lone request would mostly measure waking the server, the empty one above all.
                burst = [reader.get(address.format(n=number)) for number in numbers]
                if turn >= 0:
                    taken[name] += [answer.seconds for answer in burst]


def _time_steps(sites, seconds, rounds):
    """Adds the steps' times to each site's `seconds`. A turn is one segment, and those below zero only warm up."""
    for site in sites:
        open_shop(site)
    operators = [Operator(site, "timed-operator") for site in sites]
    for turn in range(-2, rounds):
        for operator, taken in zip(operators, seconds, strict=True):
            for _ in STEPS:
                step, answer = operator.record()
                if turn >= 0:
                    taken[f"{STEP}: {step}"].append(answer.seconds)


def _coupon_to_limits(site, fleet, **more):
    """The seconds from sending a coupon until the limits, and with them the verdicts, are current again."""
    site.call(_run_jobs)
    client = Client(site, "engineer")
    coupon = {"serial": uuid.uuid4().hex, "load": "tensile", "geometry": "butt", "strength_mpa": 12.9, **more}
    began = time.perf_counter()
    client.post(f"fleets/{fleet}/coupons/", coupon)
    wait_until(lambda: not client.get(f"/api/v1/fleets/{fleet}/limits/").json()["stale"], "current limits")
    return time.perf_counter() - began


def _medians(taken):
    return {name: statistics.median(times) for name, times in taken.items()}


def _rows(targets, seconds):
    one = _medians(seconds[0])
    ten = _medians(seconds[1]) if len(seconds) > 1 else None
    for name, most in targets:
        ratio = one[name] / one[EMPTY]
        cells = {"ms": f"{one[name] * 1000:.2f}", "× empty": f"{ratio:.1f}", "at most": most or ""}
        met = most is None or ratio <= most
        if ten:
            growth = ten[name] / one[name]
            cells["ten ÷ one"] = f"{growth:.2f}"
            met = met and growth <= MOST_GROWTH
        yield Row(name, cells, met)
    share = one[TRAVELER] / one[NESTED]
    yield Row("A traveler's time ÷ nested serializers'", {"× empty": f"{share:.2f}", "at most": "0.33"}, share <= 1 / 3)
