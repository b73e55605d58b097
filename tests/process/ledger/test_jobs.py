import pytest

from process.ledger import jobs
from process.ledger.jobs import Job, follow, head_number, run_now
from process.ledger.models import Cursor
from tests.factories import make_fleet, make_user


@pytest.fixture
def runs():
    return []


@pytest.fixture
def job(engineer, runs, monkeypatch):
    monkeypatch.setattr(jobs, "QUIET_SECONDS", 0)
    return Job("counting", lambda after, upto: runs.append((after, upto)), kinds=("fleet.",))


@pytest.mark.slow
def test_a_burst_of_200_events_and_their_nudges_is_one_run(job, runs, engineer):
    for count in range(200):
        make_fleet(engineer, f"F{count}")
    for _ in range(200):
        follow(job, sweep=False)
    assert runs == [(0, head_number())]


def test_a_job_waits_while_events_keep_arriving(job, runs, engineer, monkeypatch):
    arriving = iter(range(20))
    monkeypatch.setattr(jobs, "LONGEST_WAIT_SECONDS", 3600)
    monkeypatch.setattr(
        jobs.time, "sleep", lambda _: (n := next(arriving, None)) is None or make_fleet(engineer, f"F{n}")
    )
    make_fleet(engineer)
    follow(job, sweep=False)
    assert next(arriving, None) is None
    assert runs == [(0, head_number())]


def test_other_events_do_not_run_a_job_but_a_sweep_does(job, runs):
    make_user("operator")
    follow(job, sweep=False)
    assert runs == []
    follow(job, sweep=True)
    assert runs == [(0, head_number())]


def test_an_event_that_arrives_during_a_run_gets_another(fleet, engineer, runs):
    def work(after, upto):
        runs.append((after, upto))
        if len(runs) == 1:
            make_fleet(engineer, "LATE")

    before = head_number()
    follow(Job("late", work, kinds=("fleet.",)), sweep=False)
    assert runs == [(0, before), (before, before + 1)]


def test_a_run_that_fails_is_done_again(fleet):
    job = Job("failing", lambda after, upto: 1 / 0, kinds=("fleet.",))
    with pytest.raises(ZeroDivisionError):
        follow(job, sweep=False)
    assert job.is_due()
    assert not job.running.locked()


def test_a_run_that_finishes_late_does_not_move_the_cursor_back(fleet, engineer):
    def overtaken(after, upto):
        make_fleet(engineer, "NEWER")
        run_now(Job("racing", lambda *_: None, kinds=("fleet.",)))

    run_now(Job("racing", overtaken, kinds=("fleet.",)))
    assert Cursor.objects.get(job="racing").number == head_number()


def test_a_job_that_is_running_is_not_started_twice(job, runs, fleet):
    with job.running:
        follow(job, sweep=True)
    assert runs == []
