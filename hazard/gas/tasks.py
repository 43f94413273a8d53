"""These are live, and share the workers of the intensity reports."""

from celery import shared_task

from hazard.events._owed_reports import REQUEST_LIFETIME_S, overdue_ids
from hazard.events._queueing import try_to_queue
from hazard.events.locks import try_lock

from .live import follow_events, incidents_awaiting_a_report, play_drills, publish_report, warm_up
from .network import current_network


@shared_task
def make_report(incident_id: int) -> None:
    publish_report(incident_id)


@shared_task
def sweep() -> None:
    if not (network := current_network()):
        return
    for incident_id in overdue_ids(incidents_awaiting_a_report()):
        request_report(incident_id)
    with try_lock("gas sweep") as is_alone:  # so that it never takes both workers
        if is_alone:
            warm_up(network)
            follow_events(network)
            play_drills(network)


def request_report(incident_id: int) -> None:
    try_to_queue(make_report, incident_id, lifetime_s=REQUEST_LIFETIME_S)
