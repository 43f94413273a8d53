from celery import Task, shared_task
from django.conf import settings

from .estimation.terms import learn_from_final_events
from .intake.revisions import request_report
from .reports.health import record_heartbeat
from .reports.owed import overdue_ids
from .reports.publishing import events_awaiting_a_report, finalise_quiet_events, publish_report, warm_up

__all__ = ["keep_warm", "learn_station_terms", "make_report", "request_report", "sweep"]


@shared_task
def make_report(event_id: int) -> None:
    publish_report(event_id)


@shared_task(bind=True)
def sweep(task: Task) -> None:
    """Asks again for reports whose task was lost, so that Redis never holds the only copy of anything."""
    record_heartbeat(task.request.hostname)
    for event_id in overdue_ids(events_awaiting_a_report()):
        request_report(event_id)
    finalise_quiet_events()


@shared_task
def keep_warm() -> None:
    """Through quiet weeks the system would page the mesh and the kernels out."""
    if not events_awaiting_a_report().exists():
        warm_up()


@shared_task
def learn_station_terms() -> None:
    if settings.JRISQ_LEARN_TERMS and not events_awaiting_a_report().exists():
        learn_from_final_events()
