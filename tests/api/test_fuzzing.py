"""Schemathesis on every operation, against the shop of `world`. Each request is rolled back, so each meets it whole.

The server runs in this process, with no job running and its webhook transport closed, so no target is ever contacted.
The long form adds the boundary cases: `FUZZ_EXAMPLES=100 FUZZ_SEED=7 make test ARGS=tests/api/test_fuzzing.py`.
`FUZZ_ONLY` is a pattern for the operations' names.
"""

import os
import re
from collections import Counter
from collections.abc import Mapping
from copy import deepcopy
from urllib.parse import quote

import pytest
import schemathesis
from django.core import signals
from django.core.handlers.wsgi import WSGIHandler
from django.db import close_old_connections
from hypothesis import HealthCheck, Phase, given, seed, settings
from hypothesis import strategies as st
from schemathesis import GenerationMode
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi.checks import (
    content_type_conformance,
    negative_data_rejection,
    response_headers_conformance,
    response_schema_conformance,
    status_code_conformance,
)

from bondtrack.openapi.views import document
from process.people.services import add_token
from tests.api.operations import FORM, operations, undone

pytestmark = pytest.mark.slow

LONG = "FUZZ_EXAMPLES" in os.environ
EXAMPLES = int(os.environ.get("FUZZ_EXAMPLES", "3"))
SEED = int(os.environ.get("FUZZ_SEED", "1"))
CHECKS = [
    not_a_server_error,
    status_code_conformance,
    content_type_conformance,
    response_headers_conformance,
    response_schema_conformance,
]
CONFIG = {
    "generation": {"with-security-parameters": False, "allow-extra-parameters": False},
    "checks": {"negative_data_rejection": {"expected-statuses": ["4xx"]}},
}
STATUSES = Counter()


@pytest.fixture
def served(world):
    """As Django's own test client does, keep the connection, and so the test's transaction, between requests."""
    ends = (signals.request_started, signals.request_finished)
    for signal in ends:
        signal.disconnect(close_old_connections)
    api = schemathesis.openapi.from_dict(deepcopy(document()), config=schemathesis.Config.from_dict(CONFIG))
    api.app = WSGIHandler()
    yield api
    for signal in ends:
        signal.connect(close_old_connections)


def send(case, headers, *, as_generated=False):
    """A case that was made to break the document's rules must be refused.

    But an empty parameter counts as none, and in a form a number cannot be told from text.
    """
    is_excused = case.media_type == FORM or any(value in ("", [""]) for value in (case.query or {}).values())
    checks = [*CHECKS, negative_data_rejection] if as_generated and not is_excused else CHECKS
    with undone():
        response = case.call(headers=headers)
        case.validate_response(response, checks=checks)
    STATUSES[response.status_code] += 1


def send_variants(case, operation, real, headers):
    """Made-up codes name nothing, so few requests would get past the first look-up. These get real ones."""
    address = operation.address(real)
    case.path_parameters = {name: quote(str(value)) for name, value in address.items()}
    send(case, headers, as_generated=True)
    for place, example in (("query", operation.query), ("body", operation.body)):
        made_up, example = getattr(case, place), example[0] if isinstance(example, list) else example
        if example and isinstance(made_up, Mapping) and not (place == "body" and FORM in operation.content):
            for name, value in list(made_up.items())[: None if LONG else 2]:
                setattr(case, place, example | {name: value})
                send(case, headers)


def fuzz(described, operation, real, headers):
    address = operation.address(real)
    has_input = operation.content or operation.parameters("query")
    modes = list(GenerationMode) if has_input else [GenerationMode.POSITIVE]

    @seed(SEED)
    @settings(
        max_examples=EXAMPLES, phases=[Phase.generate], deadline=None, database=None, suppress_health_check=HealthCheck
    )
    @given(st.one_of(*map(described.as_strategy, modes)))
    def each_case(case):
        if address:
            send(case, headers)
        if has_input:
            send_variants(case, operation, real, headers)

    each_case()
    if LONG and has_input:
        config = described.schema.config.generation
        for case in described.schema.iter_coverage_cases(described, generation_modes=modes, generation_config=config):
            if case.method == operation.method and case.meta.phase.data.parameter_location != "path":
                case.path_parameters = {name: quote(str(value)) for name, value in address.items()}
                send(case, headers, as_generated=True)


def test_no_request_gets_a_server_error_or_an_answer_that_is_not_described(world, served, subtests):
    headers = {"Authorization": f"Bearer {add_token(user=world.user, actor=None)[1]}"}
    for operation in operations():
        if re.search(os.environ.get("FUZZ_ONLY", ""), operation.name):
            with subtests.test(operation.name):
                fuzz(served[operation.path][operation.method], operation, world.own | world.shared, headers)
    print(f"Answers by status: {dict(STATUSES)}")
    assert STATUSES[200] + STATUSES[201] > STATUSES.total() / 10
