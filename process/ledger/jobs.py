"""Background jobs, which follow the ledger and can be lost and redone.

`settings.JOBS` names them. One bench runs them in threads of the server; a site runs them as Celery tasks.
"""

import logging
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache

from django.conf import settings
from django.db import close_old_connections
from django.db.models import Q, QuerySet
from django.db.models.functions import Greatest
from django.utils import timezone
from django.utils.module_loading import import_string

from process.ledger.models import Cursor, Event, Head
from process.ledger.transactions import writing

SWEEP_SECONDS = 15
POLL_SECONDS = 0.05
QUIET_SECONDS = 0.15
# A lone event waits only this long for a second.
FIRST_QUIET_SECONDS = 0.04
LONGEST_WAIT_SECONDS = 3.0

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Job:
    """Background work that follows the ledger.

    `work(after, upto)` deals with the events numbered after `after`, up to and including `upto`.
    It runs soon after an event whose kind starts with one of `kinds`, and at every sweep even if there was
    none. It may be cut short, repeated, or run in two processes at once, and must be right each time.
    """

    name: str
    work: Callable[[int, int], None]
    kinds: tuple[str, ...]
    running: threading.Lock = field(default_factory=threading.Lock, compare=False)

    def cursor(self) -> int:
        """The number of the last event that this job has dealt with."""
        return Cursor.objects.filter(job=self.name).values_list("number", flat=True).first() or 0

    def newest(self, after: int) -> int:
        """The number of the newest event that concerns this job, or `after` if none is newer."""
        return self._events(after).order_by("-number").values_list("number", flat=True).first() or after

    def backlog(self) -> int:
        """How many events that concern this job it has yet to deal with."""
        return self._events(self.cursor()).count()

    def _events(self, after: int) -> QuerySet[Event]:
        concerned = Q()
        for kind in self.kinds:
            concerned |= Q(kind__startswith=kind)
        return Event.objects.filter(concerned, number__gt=after)

    def is_due(self) -> bool:
        done = self.cursor()
        return self.newest(done) > done


@cache
def all_jobs() -> dict[str, Job]:
    """The jobs that the settings name, by name."""
    return {job.name: job for job in map(import_string, settings.JOBS)}


def head_number() -> int:
    """The number of the newest event, or 0."""
    return Head.objects.values_list("number", flat=True).first() or 0


def run_now(job: Job) -> None:
    """Run a job once in this thread, and move its cursor on, but never back."""
    after, upto = job.cursor(), head_number()
    job.work(after, upto)
    with writing():
        Cursor.objects.get_or_create(job=job.name)
        Cursor.objects.filter(job=job.name).update(number=Greatest("number", upto), ran_at=timezone.now())


def run_all() -> None:
    """Bring every job up to date in this thread, including what one job's events ask of another."""
    due = list(all_jobs().values())
    while due:
        for job in due:
            run_now(job)
        due = [job for job in all_jobs().values() if job.is_due()]


def follow(job: Job, *, sweep: bool) -> None:
    """Run the job until it is up to date, unless another thread is doing so. A burst of events is one run."""
    if not job.running.acquire(blocking=False):
        return
    try:
        pause = FIRST_QUIET_SECONDS
        while sweep or job.is_due():
            _wait_for_quiet(job, pause)
            run_now(job)
            sweep, pause = False, QUIET_SECONDS
    finally:
        job.running.release()


def _wait_for_quiet(job: Job, pause: float) -> None:
    deadline = time.monotonic() + LONGEST_WAIT_SECONDS
    seen = job.cursor()
    while time.monotonic() < deadline:
        newest = job.newest(seen)
        if newest == seen:
            return
        seen = newest
        time.sleep(pause)
        pause = QUIET_SECONDS


def start_threads() -> None:
    """Start one bench's background work. The server's workers are other processes, so a thread watches the head."""
    signals = [threading.Event() for _ in all_jobs()]
    for job, signal in zip(all_jobs().values(), signals, strict=True):
        threading.Thread(target=_keep_following, args=(job, signal), name=job.name, daemon=True).start()
    threading.Thread(target=_watch_head, args=(signals,), name="head", daemon=True).start()


def _watch_head(signals: list[threading.Event]) -> None:
    seen = None
    while True:
        try:
            number = head_number()
            if number != seen:
                seen = number
                for signal in signals:
                    signal.set()
        except Exception:
            log.exception("Cannot read the ledger")
            close_old_connections()
            time.sleep(1)
        time.sleep(POLL_SECONDS)


def _keep_following(job: Job, signal: threading.Event) -> None:
    next_sweep = 0.0
    while True:
        signal.wait(max(0.0, next_sweep - time.monotonic()))
        signal.clear()
        sweep = time.monotonic() >= next_sweep
        if sweep:
            next_sweep = time.monotonic() + SWEEP_SECONDS
        try:
            close_old_connections()
            follow(job, sweep=sweep)
        except Exception:
            log.exception("Job %s failed, and will run again", job.name)
            time.sleep(1)
        # A stream of writes that don't concern this job costs it a few queries a second at most.
        time.sleep(QUIET_SECONDS)


_nudged = threading.Event()


def nudge() -> None:
    """Tell the Celery workers that the ledger grew. Another thread does it, so no broker can stall a write."""
    if settings.REDIS_URL:
        _nudged.set()
        _start_nudger()


@cache
def _start_nudger() -> None:
    threading.Thread(target=_send_nudges, name="nudge", daemon=True).start()


def _send_nudges() -> None:
    from celery import current_app  # slow to import, and one bench never needs it

    while _nudged.wait():
        _nudged.clear()
        try:
            current_app.send_task("bondtrack.dispatch", kwargs={"sweep": False}, expires=SWEEP_SECONDS)
        except Exception as error:
            log.warning("Cannot reach the broker, so the next sweep will do the work: %s", type(error).__name__)
            time.sleep(1)
        time.sleep(QUIET_SECONDS)
