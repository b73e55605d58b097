"""The background jobs as Celery tasks."""

from celery import shared_task

from process.ledger.jobs import SWEEP_SECONDS, all_jobs, follow


@shared_task(name="bondtrack.dispatch")
def dispatch(sweep: bool = True) -> None:
    """Give each job with work to do its own task, so that a slow one delays no other."""
    for job in all_jobs().values():
        if sweep or (not job.running.locked() and job.is_due()):
            run_job.apply_async((job.name, sweep), expires=SWEEP_SECONDS)


@shared_task(name="bondtrack.run_job")
def run_job(name: str, sweep: bool) -> None:
    """Bring one job up to date."""
    follow(all_jobs()[name], sweep=sweep)
