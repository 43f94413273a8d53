from celery import Task, shared_task
from django.conf import settings

from hazard.runtime.sweeps import Sweep, Work

from .estimation.terms import LEARNING, learn_from_final_events
from .intake.revisions import request_report
from .reports.health import record_heartbeat
from .reports.owed import overdue_ids, try_to_publish
from .reports.publishing import events_awaiting_a_report, finalise_quiet_events, publish_report, warm_up

__all__ = ["keep_warm", "learn_station_terms", "make_report", "request_report", "sweep"]

_REPORTING = Work("reports.publishing", "event {}")


@shared_task
def make_report(event_id: int) -> None:
    try_to_publish(_REPORTING, event_id, publish_report)


@shared_task(bind=True)
def sweep(task: Task) -> None:
    """Asks again for reports whose task was lost, so that Redis never holds the only copy of anything."""
    record_heartbeat(task.request.hostname)
    this_sweep = Sweep()
    for event_id in overdue_ids(events_awaiting_a_report(), _REPORTING, this_sweep):
        request_report(event_id)
    finalise_quiet_events(this_sweep)


@shared_task
def keep_warm() -> None:
    """Through quiet weeks the system would page the mesh and the kernels out."""
    if not _is_a_report_under_way():
        warm_up()


@shared_task
def learn_station_terms() -> None:
    if not settings.JRISQ_LEARN_TERMS:
        LEARNING.failing().delete()  # nothing is owed
    elif not _is_a_report_under_way():
        learn_from_final_events()


def _is_a_report_under_way() -> bool:
    """One that keeps failing does not count, or it would put off the other work for good."""
    awaiting = set(map(_REPORTING.item_name, events_awaiting_a_report().values_list("pk", flat=True)))
    return bool(awaiting and awaiting.difference(_REPORTING.failing().values_list("item", flat=True)))
