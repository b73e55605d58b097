"""The Celery app, with two gates at which a test can hold the task that computes the limits of `GATED_FLEET`.

A test closes a gate by making the file GATE.closed. The first task to reach it renames that to GATE.holding, writes
there who it is, and waits until the file is gone.
"""

import json
import os
import time
from pathlib import Path

from celery import current_task, signals

from bondtrack.celery import app

__all__ = ["app"]


def pass_gate(name, fleet):
    if fleet.code != os.environ["GATED_FLEET"]:
        return False
    try:
        holding = Path(f"{name}.closed").rename(f"{name}.holding")
    except FileNotFoundError:
        return False
    task = {"name": current_task.name, "args": current_task.request.args, "task_id": current_task.request.id}
    holding.write_text(json.dumps({"pid": os.getpid(), "task": task}))
    while holding.exists():
        time.sleep(0.05)
    return True


@signals.worker_init.connect
def put_up_gates(**_):
    from analytics.limits import snapshots, storing

    store, announce = snapshots.store_snapshot, storing._announce_shortfalls

    def store_after_gate(draft):
        was_held = pass_gate("computed", draft.fleet)
        stored = store(draft)
        if was_held:
            Path("computed.finished").touch()
        return stored

    def announce_after_gate(snapshot, *more):
        pass_gate("uncommitted", snapshot.fleet)
        announce(snapshot, *more)

    snapshots.store_snapshot, storing._announce_shortfalls = store_after_gate, announce_after_gate
