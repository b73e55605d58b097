import json
import logging
import sys

import pytest

from bondtrack.logs import JSONFormatter

SECRET = "s3cr3t-s3cr3t-s3cr3t"


@pytest.mark.parametrize(
    "text",
    [
        f"bt_{SECRET}",
        f"whsec_{SECRET}==",
        f"redis://:{SECRET}@127.0.0.1/0",
        f"postgres://me:p@{SECRET}@127.0.0.1/db",
        f"Authorization: Bearer {SECRET}",
        f"host=db password={SECRET} user=me",
    ],
)
def test_a_secret_is_hidden_in_a_message_and_in_a_traceback(text):
    try:
        raise ValueError(text)
    except ValueError:
        record = logging.LogRecord("any", logging.ERROR, "", 0, "Failed\non %s", (text,), sys.exc_info())
    line = JSONFormatter().format(record)
    assert "s3cr3t" not in line
    assert "\n" not in line
    assert "[hidden]" in json.loads(line)["message"]
    assert "ValueError" in json.loads(line)["exception"]


def test_a_request_is_logged_with_whoever_sent_it(client, signed_in, api, engineer, caplog):
    caplog.set_level(logging.INFO, "bondtrack.requests")
    signed_in(engineer).get("/fleets/")
    signed_in(engineer).get("/api/v1/me/")
    api(engineer).get("me/")
    client.get("/fleets/")
    client.get("/api/v1/me/")
    logged = [(record.status_code, record.user) for record in caplog.records if record.name == "bondtrack.requests"]
    assert logged == [(200, "engineer"), (200, "engineer"), (200, "engineer"), (302, None), (401, None)]
