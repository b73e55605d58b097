"""The Celery app of a site: `celery -A bondtrack worker` and `celery -A bondtrack beat`."""

import os
from typing import Any

from celery import Celery, signals
from kombu.transport.redis import Channel

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "bondtrack.settings")

app = Celery("bondtrack", include=["process.ledger.tasks"])
# Nudges are sent from a thread of their own, which sees only the default app.
app.set_default()
app.conf.update(
    broker_url=os.environ.get("BONDTRACK_REDIS_URL") or "memory://",
    # A Redis that accepts connections and doesn't answer would otherwise hold a sender for over a minute.
    broker_transport_options={"socket_timeout": 1, "socket_connect_timeout": 1, "max_retries": 0},
    task_publish_retry=False,
    task_ignore_result=True,
    result_expires=None,
    broker_connection_retry_on_startup=True,
    broker_connection_max_retries=None,
    # A job's lock, which turns a burst of events into one run, is shared by threads and not by processes.
    worker_pool="threads",
    worker_concurrency=8,
    worker_enable_remote_control=False,
    worker_cancel_long_running_tasks_on_connection_loss=False,
    # A sweep that is missed is made up by the next, so beat keeps no file.
    beat_scheduler="celery.beat:Scheduler",
)
# When Redis goes, a Celery 5.7 worker dies trying to give back the tasks that it holds. The next sweep makes them up.
Channel.do_restore = False


@signals.setup_logging.connect
def keep_djangos_logging(**_: Any) -> None:
    """Keep Django's logging. Celery leaves it alone when this signal has a receiver."""


@signals.beat_init.connect
def schedule_sweeps(sender: Any, **_: Any) -> None:
    """Give beat its one entry, the sweep of every job."""
    from process.ledger.jobs import SWEEP_SECONDS

    sweep = {"task": "bondtrack.dispatch", "schedule": SWEEP_SECONDS, "options": {"expires": SWEEP_SECONDS}}
    sender.scheduler.update_from_dict({"sweep": sweep})


@signals.worker_ready.connect
def sweep_at_start(**_: Any) -> None:
    app.send_task("bondtrack.dispatch")
