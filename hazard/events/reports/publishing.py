"""Publishes reports, and closes events that have gone quiet."""

from datetime import timedelta

from django.db import transaction
from django.db.models import F, Min, QuerySet
from django.utils import timezone

from hazard.formats.records import AreaClass, Message, Reading
from hazard.inventory.datasets import current_dataset
from hazard.runtime.sweeps import Sweep, Work

from ..estimation.conditions import current_conditions
from ..estimation.estimates import compute_estimate
from ..estimation.ground_motion import bedrock_surface
from ..intake.trigger import current_trigger
from ..models import STANDING, Event, Report, UnreportedRevision
from ..readings.evidence import Evidence, gather_evidence
from ..readings.placement import without_disabled_stations
from ..readings.store import event_messages
from ..readings.streams import lock_stream
from ..readings.tsunami import described_tsunami, tsunami_of
from ..signals import event_status_changed, report_published
from .feedback import feedback_of
from .owed import claim_report_number

_FINALISING = Work("reports.finalising", "event {}")


def events_awaiting_a_report() -> QuerySet:
    return Event.objects.filter(status__in=STANDING, revision__gt=F("reported_revision"))


def publish_report(event_id: int) -> Report | None:
    """Reports on everything the event holds now, unless another worker already has.

    No lock is held while it computes. A result that a newer one has overtaken is dropped, so report
    numbers and the data behind them only move forwards.
    """
    awaiting = events_awaiting_a_report().filter(pk=event_id)
    with transaction.atomic():
        stream = awaiting.values_list("stream", flat=True).first()
        if stream is None:
            return None
        lock_stream(stream, shared=True)
        event = awaiting.select_related("dataset").first()
        if event is None:
            return None
        messages = list(map(without_disabled_stations, event_messages(event)))
        conditions = event.conditions | feedback_of(event)
        tsunami = tsunami_of(event)
    evidence = gather_evidence(messages)
    if evidence.is_preliminary:  # it can neither screen responses nor tell where stations are sparse
        conditions.pop("felt_cells", None)
    columns = compute_estimate(evidence, event.dataset, conditions).report_columns()
    columns["summary"]["tsunami"] = described_tsunami(tsunami)
    # New readings would have reopened it.
    columns["summary"]["recomputed"] = event.status == Event.Status.FINAL
    with transaction.atomic():
        if not (number := claim_report_number(awaiting, event)):
            return None
        columns |= {"latency_s": _settle_revisions(event), "was_final": event.status == Event.Status.FINAL}
        report = Report.objects.create(event=event, number=number, revision=event.revision, **columns)
        Event.objects.filter(pk=event_id).update(latest_report=report)
        transaction.on_commit(lambda: report_published.send_robust(Event, report=report))
    return report


def _settle_revisions(event: Event) -> float | None:
    """Gives the seconds for which the oldest of the revisions now covered has waited."""
    covered = UnreportedRevision.objects.filter(event=event, revision__lte=event.revision)
    since = covered.aggregate(oldest=Min("since"))["oldest"]
    covered.delete()
    return since and max((timezone.now() - since).total_seconds(), 0)


def finalise_quiet_events(sweep: Sweep | None = None) -> None:
    quiet = Event.objects.filter(
        status=Event.Status.ACTIVE,
        revision=F("reported_revision"),
        revised_at__lt=timezone.now() - timedelta(seconds=current_trigger().quiet_period_s),
    )
    owed = dict(quiet.values_list("pk", "revision"))
    (sweep or Sweep()).serve(_FINALISING, owed, lambda event_id: _finalise(quiet, event_id))


def _finalise(quiet: QuerySet, event_id: int) -> None:
    if not quiet.filter(pk=event_id).update(status=Event.Status.FINAL):  # news has just come
        return
    event = Event.objects.get(pk=event_id)
    Report.objects.filter(pk=event.latest_report_id).update(was_final=True)
    transaction.on_commit(lambda: event_status_changed.send_robust(Event, event=event))


def warm_up() -> None:
    """Compiles the kernels and reads every cell once, so that the first earthquake waits for neither."""
    corners = [(20.0, 122.0), (20.0, 155.0), (47.0, 122.0), (47.0, 155.0)]
    readings = tuple(Reading(str(corner), 6.0, lat=corner[0], lon=corner[1]) for corner in corners)
    everywhere = current_conditions("refined")
    everywhere["reach_km"] = 5000
    estimate = compute_estimate(gather_evidence([Message(readings)]), current_dataset(), everywhere)
    estimate.report_columns()
    bedrock_surface(estimate.stations, everywhere).at_points(35.0, 135.0)  # the one kernel that is Delaunay's
    bulletin = Evidence((), (), None, None, cancelled=False, areas=(AreaClass("小笠原", "4"),))
    compute_estimate(bulletin, current_dataset(), current_conditions())
