import re
from datetime import timedelta

import pytest
from django.utils import timezone

from process.ledger import jobs
from process.ledger.models import Cursor
from tests.factories import make_fleet
from tests.fixtures.processes import Redis
from tests.pages import rows


@pytest.fixture
def status(signed_in, admin):
    def read():
        """Each row's cells, by its heading."""
        return {name: cells for name, *cells in rows(signed_in(admin).get("/status/"))}

    return read


def test_status_shows_the_backlog_and_a_worker_that_fell_silent(status, engineer, monkeypatch):
    job = jobs.Job("counting", lambda *_: None, kinds=("fleet.",))
    monkeypatch.setattr(jobs, "all_jobs", lambda: {job.name: job})
    jobs.run_now(job)
    make_fleet(engineer, "A")
    make_fleet(engineer, "B")
    shown = status()
    assert [shown[name][0] for name in ("Database", "Worker", "counting")] == ["ok", "ok", "ok"]
    assert re.fullmatch(rf"(SQLite|PostgreSQL) [\d.]+, holding {jobs.head_number()} events\.", shown["Database"][1])
    assert shown["counting"][-1] == "2"
    Cursor.objects.update(ran_at=timezone.now() - timedelta(minutes=2))
    shown = status()
    assert (shown["Worker"][0], shown["counting"][0]) == ("fault", "stale")


def test_status_says_whether_the_broker_answers(status, settings, tmp_path):
    broker = Redis(tmp_path).start()
    settings.REDIS_URL = broker.url
    try:
        assert status()["Broker"][0] == "ok"
    finally:
        broker.stop()
    assert status()["Broker"][0] == "fault"


@pytest.mark.parametrize("path", ["/sign-in/", "/status/", "/nothing/", "/api/v1/docs/"])
def test_pages_allow_no_inline_or_foreign_script(signed_in, admin, path):
    policy = signed_in(admin).get(path)["Content-Security-Policy"].split("; ")
    assert {"default-src 'self'", "script-src 'self'", "frame-ancestors 'none'", "object-src 'none'"} <= set(policy)
