"""These run on the `tanks` queue, whose worker does nothing else."""

from celery import shared_task

from hazard.runtime.locks import try_lock

from .live import follow_telegrams


@shared_task
def sweep() -> None:
    with try_lock("tank sweep") as is_alone:
        if is_alone:
            follow_telegrams()
