"""Each change to an event is a revision, and is owed a report."""

from django.db import transaction
from django.utils import timezone

from hazard.runtime.queueing import try_to_queue

from ..models import STANDING, Event, UnreportedRevision
from ..signals import event_status_changed

REQUEST_LIFETIME_S = 30  # the sweep asks again, so old requests need not pile up


def request_report(event_id: int) -> None:
    try_to_queue(
        "hazard.events.tasks.make_report",
        event_id,
        lifetime_s=REQUEST_LIFETIME_S,
        logged_as=f"The report on event {event_id}",
    )


def save_revision(event: Event) -> Event:
    """Saves a changed event, which is then owed a report if it stands. Hold its row's lock."""
    former_status = Event.objects.values_list("status", flat=True).get(pk=event.pk)
    event.revision += 1
    event.revised_at = timezone.now()
    event.save()
    if event.status in STANDING:
        UnreportedRevision.objects.create(event=event, revision=event.revision)
    else:
        UnreportedRevision.objects.filter(event=event).delete()
    if event.status != former_status:
        transaction.on_commit(lambda: event_status_changed.send_robust(Event, event=event))
    return event
