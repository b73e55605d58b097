"""Twenty operators and twenty readers, each sending requests without a pause."""

import statistics
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import count

from tests.benchmarks.client import Client
from tests.benchmarks.report import Row
from tests.benchmarks.sites import FLEET
from tests.benchmarks.work import Operator, open_shop

EACH = 20
ELT_SEGMENTS = 931
READS = (
    "/api/v1/segments/ELT-{n}/traveler/",
    f"/api/v1/fleets/{FLEET}/limits/",
    f"/api/v1/segments/?fleet={FLEET}&offset={{n}}",
    "/api/v1/events/?after=1{n}",
    "/segments/ELT-{n}/",
    "/queue/",
)


def _record(operator, turn):
    _step, answer = operator.record()
    return answer


def _read(reader, place, turn):
    """The reader's next request. Each reader starts at a segment of its own, and goes round the ELT."""
    number = 1 + (place * 40 + turn) % ELT_SEGMENTS
    return reader.get(READS[turn % len(READS)].format(n=f"{number:04}"))


def _keep_going(act, until):
    """Calls `act(turn)` until the time is up. Gives the seconds that each answer took, and the errors."""
    seconds, errors = [], []
    for turn in count():
        if time.monotonic() > until:
            return seconds, errors
        try:
            seconds.append(act(turn).seconds)
        except Exception as error:
            errors.append(repr(error))


def _row(name, outcomes, duration):
    seconds = [each for taken, _ in outcomes for each in taken]
    errors = [each for _, failed in outcomes for each in failed]
    cells = {
        "requests": f"{len(seconds):,}",
        "a second": f"{len(seconds) / duration:.1f}",
        "median ms": f"{statistics.median(seconds) * 1000:.0f}",
        "99th percentile ms": f"{statistics.quantiles(seconds, n=100)[-1] * 1000:.0f}",
        "errors": f"{len(errors)} {errors[0][:200]}" if errors else 0,
    }
    return Row(name, cells, not errors)


def measure(site, duration):
    """Runs the crowd for `duration` seconds, and checks that no write was lost. Gives rows for the report."""
    engineer = open_shop(site.start())
    operators = [Operator(site, f"operator-{number}") for number in range(EACH)]
    readers = [Client(site, f"reader-{number}", "integrator") for number in range(EACH)]
    acts = [partial(_record, operator) for operator in operators]
    acts += [partial(_read, reader, place) for place, reader in enumerate(readers)]
    until = time.monotonic() + duration
    with ThreadPoolExecutor(len(acts)) as pool:
        outcomes = list(pool.map(lambda act: _keep_going(act, until), acts))
    yield _row("Steps recorded", outcomes[:EACH], duration)
    yield _row("Reads", outcomes[EACH:], duration)

    engineer.reconnect()
    wrong = 0
    for operator in operators:
        for serial, acknowledged in operator.records.items():
            stored = engineer.get(f"/api/v1/segments/{serial}/traveler/").json()["records"]
            if [record["id"] for record in stored] != acknowledged:
                wrong += 1
    yield Row("Travelers that differ from what was acknowledged", {"errors": wrong}, not wrong)
    verified = site.run("verify")
    passed = verified.returncode == 0
    yield Row("Verify", {"errors": 0 if passed else verified.stderr}, passed)
