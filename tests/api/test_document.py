"""The OpenAPI document against the routes: every example works, and every answer is as described, to the member."""

import json
import re

import pytest
from django.urls import get_resolver
from drf_spectacular.drainage import GENERATOR_STATS
from drf_spectacular.validation import validate_schema
from jsonschema import Draft4Validator, FormatChecker

from bondtrack.openapi.views import document
from process.ledger.jobs import head_number
from tests.api.operations import FORM, operations, undone
from tests.bondtrack.test_access import walk
from tests.factories import Api

pytestmark = pytest.mark.slow


def strict(schema):
    """As JSON Schema, and with none of the room that the document leaves for later releases to add things."""
    if isinstance(schema, list):
        return list(map(strict, schema))
    if not isinstance(schema, dict):
        return schema
    schema = {key: strict(value) for key, value in schema.items()}
    if schema.get("type") == "object" and "properties" in schema:
        schema.setdefault("additionalProperties", False)
    if "x-extensible-enum" in schema:
        schema["enum"] = schema["x-extensible-enum"]
    return {"anyOf": [{"type": "null"}, schema]} if schema.get("nullable") is True else schema


@pytest.fixture(scope="module")
def departures():
    components = strict(document()["components"])

    def of(value, schema):
        validator = Draft4Validator({"allOf": [strict(schema)], "components": components}, None, FormatChecker())
        errors = (each for error in validator.iter_errors(value) for each in error.context or [error])
        return sorted({re.sub(r"\[\d+\]", "[]", error.json_path) + f": {error.message[-200:]}" for error in errors})

    return of


def test_the_comparison_finds_a_member_too_many_a_null_and_an_unlisted_word(departures):
    step, schema = (
        {"key": "mask", "name": "Mask", "state": "done", "open_pads": []},
        {"$ref": "#/components/schemas/Step"},
    )
    assert departures(step, schema) == []
    for change in ({"colour": "red"}, {"name": None}, {"state": "begun"}, {"open_pads": [1]}):
        assert len(departures(step | change, schema)) == 1


def test_it_is_made_with_no_warning_and_is_valid_openapi(capsys):
    GENERATOR_STATS.reset()
    validate_schema(document.__wrapped__())
    assert not GENERATOR_STATS, capsys.readouterr().err


def test_it_holds_every_route_and_method_under_a_readable_name():
    routed = set()
    for route in walk(get_resolver().url_patterns):
        if route.is_api and route.name not in ("api-schema", "api-docs"):
            routed.update((method, route.path) for method in route.writes)
            if hasattr(route.view, "get"):
                routed.add(("GET", route.path))
    assert {("GET", "/api/v1/fleets/"), ("POST", "/api/v1/fleets/")} <= routed
    assert {(each.method, re.sub(r"\{\w+\}", "1", each.path)) for each in operations()} == routed
    names = [each.name for each in operations()]
    assert len(set(names)) == len(names)
    assert [name for name in names if not re.fullmatch(r"(get|post|put|patch|delete)(_[a-z]+)+", name)] == []


def test_every_input_has_an_example_that_fits_its_schema(departures):
    wrong = {}
    for operation in operations():
        parameters = operation.described.get("parameters", ())
        inputs = [each for each in parameters if each.get("required") or "example" in each]
        for each in (*inputs, *operation.content.values()):
            wrong[operation.name, each.get("name", "body")] = (
                departures(each["example"], each["schema"]) if "example" in each else "Add one to examples.toml"
            )
    for name, schema in document()["components"]["schemas"].items():
        wrong[name] = "example" in schema and departures(schema["example"], schema)
    assert {place: why for place, why in wrong.items() if why} == {}


def test_every_example_succeeds_and_its_answer_is_exactly_as_described(world, departures, subtests):
    client = Api(world.user).client
    for operation in operations():
        with subtests.test(operation.name), undone():
            response = operation.send(client, world.own | world.shared)
            assert response.status_code < 300, f"{operation.name}: {response.text}"
            described = operation.described["responses"][str(response.status_code)].get("content")
            if described is None:
                assert response.content == b""
            elif (schema := described[response["Content-Type"].partition(";")[0]]["schema"]).get("type") != "string":
                assert departures(json.loads(response.getvalue()), schema) == []


def test_every_write_with_a_key_is_done_once(world, subtests):
    client, real, key = Api(world.user).client, world.own | world.shared, {"Idempotency-Key": "one"}
    for operation in (each for each in operations() if each.method != "GET"):
        with subtests.test(operation.name), undone():
            first, head = operation.send(client, real, headers=key), head_number()
            again = operation.send(client, real, headers=key)
            assert (again.status_code, again["Idempotent-Replayed"], head_number()) == (first.status_code, "true", head)
            if first.content:
                secrets = dict.fromkeys(first.json().keys() & {"token", "secret"})
                assert again.json() == first.json() | secrets


def test_every_write_refuses_an_unknown_field_and_each_required_one_missing(world, subtests):
    client, real, schemas = Api(world.user).client, world.own | world.shared, document()["components"]["schemas"]
    for operation in (each for each in operations() if each.method != "GET"):
        body = operation.body[0] if isinstance(operation.body, list) else operation.body or {}
        bodies = {"colour": body | {"colour": "red"}}
        for content in operation.content.values():
            required = set(schemas[content["schema"]["$ref"].rpartition("/")[2]].get("required", ()))
            for missing in required - ({"file"} if FORM in operation.content else set()):
                bodies[missing] = {name: value for name, value in body.items() if name != missing}
        for field, sent in bodies.items():
            with subtests.test(f"{operation.name} {field}"), undone():
                response = operation.send(client, real, body=sent)
                assert response.status_code == 400
                assert field in [fault["field"] for fault in response.json()["errors"]]


def test_every_sort_of_every_list_works(world):
    client, real = Api(world.user).client, world.own | world.shared
    statuses = {}
    for operation in operations():
        sorts = operation.parameters("query").get("sort", {}).get("schema", {}).get("enum", ())
        for sort in (each for each in sorts if each.startswith("-")):
            response = operation.send(client, real, query=operation.query | {"sort": sort})
            statuses[operation.name, sort] = response.status_code
    assert statuses["get_fleets", "-code"] == 200
    assert [asked for asked, status in statuses.items() if status != 200] == []
