"""The admins' status page: database, disk, broker, and how far behind the background jobs are."""

import shutil
import sqlite3
from dataclasses import dataclass
from datetime import datetime, timedelta

from django.conf import settings
from django.db import connection
from django.db.models import Max
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.views.decorators.http import require_safe

from bondtrack import __version__
from process.ledger import jobs
from process.ledger.models import Cursor
from process.rules.roles import May, require

SILENT_AFTER = timedelta(seconds=4 * jobs.SWEEP_SECONDS)
LITTLE_SPACE_BYTES = 10**9


@dataclass(frozen=True)
class HealthCheck:
    """Whether one part of the installation works, with a sentence for the admin."""

    name: str
    ok: bool
    detail: str


def _is_recent(at: datetime | None) -> bool:
    return at is not None and timezone.now() - at < SILENT_AFTER


def check_database() -> HealthCheck:
    return HealthCheck("Database", True, f"{_database_version()}, holding {jobs.head_number():,} events.")


def _database_version() -> str:
    if connection.vendor == "sqlite":
        return f"SQLite {sqlite3.sqlite_version}"
    with connection.cursor() as cursor:
        cursor.execute("SHOW server_version_num")
        major, minor = divmod(int(cursor.fetchone()[0]), 10_000)
    return f"PostgreSQL {major}.{minor}"


def check_disk() -> HealthCheck:
    free = shutil.disk_usage(settings.DATA_DIR).free
    return HealthCheck("Disk", free >= LITTLE_SPACE_BYTES, f"{free / 1e9:,.1f} GB free in {settings.DATA_DIR}.")


def check_broker() -> HealthCheck:
    if not settings.REDIS_URL:
        return HealthCheck("Broker", True, "None is needed: the jobs run in threads of the server.")
    import redis  # slow to import, and one bench never needs it
    from redis.backoff import NoBackoff
    from redis.retry import Retry

    url = settings.REDIS_URL.replace("redis+socket:", "unix:")
    try:
        with redis.Redis.from_url(
            url, socket_timeout=1, socket_connect_timeout=1, retry=Retry(NoBackoff(), 0)
        ) as queue:
            return HealthCheck("Broker", True, f"Redis answers. Tasks waiting: {queue.llen('celery')}.")
    except redis.RedisError:
        return HealthCheck(
            "Broker", False, "Redis does not answer. Work is still stored, and the jobs wait until it is back."
        )


def check_worker() -> HealthCheck:
    """Whether the jobs are running.

    Every job runs at every sweep, so the newest run is the heartbeat of beat, broker and worker together.
    """
    last = Cursor.objects.aggregate(last=Max("ran_at"))["last"]
    said = f"Last heartbeat {(timezone.now() - last).total_seconds():,.0f} s ago." if last else "No heartbeat yet."
    if _is_recent(last):
        return HealthCheck("Worker", True, said)
    advice = "Check that a Celery worker and beat are running." if settings.REDIS_URL else "See the server's log."
    return HealthCheck("Worker", False, f"{said} {advice}")


@require_safe
def page(request: HttpRequest) -> HttpResponse:
    require(request.user, May.ADMINISTER)
    ran = dict(Cursor.objects.values_list("job", "ran_at"))
    backlog = [
        {"name": name, "ran_at": ran.get(name), "ok": _is_recent(ran.get(name)), "waiting": job.backlog()}
        for name, job in jobs.all_jobs().items()
    ]
    parts = [check_database(), check_disk(), check_broker(), check_worker()]
    context = {"title": "Status", "release": __version__, "parts": parts, "jobs": backlog}
    return render(request, "status/page.html", context)
