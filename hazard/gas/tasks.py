"""These are live, and share the workers of the intensity reports."""

from celery import shared_task

from hazard.events.reports.owed import overdue_ids, try_to_publish
from hazard.runtime.locks import try_lock
from hazard.runtime.sweeps import Sweep, Work

from .live import (
    follow_events,
    incidents_awaiting_a_report,
    play_drills,
    publish_report,
    request_report,
    warm_up,
)
from .network import current_network

__all__ = ["make_report", "request_report", "sweep"]

_REPORTING = Work("gas.reports", "incident {}")


@shared_task
def make_report(incident_id: int) -> None:
    try_to_publish(_REPORTING, incident_id, publish_report)


@shared_task
def sweep() -> None:
    if not (network := current_network()):
        return
    this_sweep = Sweep()
    for incident_id in overdue_ids(incidents_awaiting_a_report(), _REPORTING, this_sweep):
        request_report(incident_id)
    with try_lock("gas sweep") as is_alone:  # so that it never takes both workers
        if is_alone:
            warm_up(network)
            follow_events(network, this_sweep)
            play_drills(network, this_sweep)
