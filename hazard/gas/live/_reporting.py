"""Publishes an incident's reports."""

from datetime import timedelta
from functools import lru_cache

from django.db import transaction
from django.db.models import F, QuerySet

from hazard.events.models import Kind
from hazard.events.reports.owed import claim_report_number
from hazard.events.reports.published import open_report
from hazard.runtime.packing import pack_columns

from ..models import Decision, Incident, Report
from ..network import Network, current_network
from ._advice import Earlier
from ._assessment import assess
from ._ingestion import lock_stream, readings_of, revise
from ._notices import notify

_STOPS_CARRY_FOR = timedelta(days=7)


def incidents_awaiting_a_report() -> QuerySet:
    return Incident.objects.filter(revision__gt=F("reported_revision"))


def publish_report(incident_id: int) -> Report | None:
    """As for an event: no lock is held while it computes, and a result that was overtaken is dropped."""
    awaiting, network = incidents_awaiting_a_report().filter(pk=incident_id), current_network()
    with transaction.atomic():
        if not network or not (stream := awaiting.values_list("stream", flat=True).first()):
            return None
        lock_stream(stream, shared=True)
        if not (incident := awaiting.annotate(intensity_report_id=F("event__latest_report")).first()):
            return None
        readings = readings_of(incident)
    intensity = open_report(incident.intensity_report_id).by_instruments if incident.event_id else None
    conditions, summary, blocks, regulators = assess(network, readings, intensity, _earlier(incident))
    with transaction.atomic():
        if not (number := claim_report_number(awaiting, incident)):
            return None
        report = Report.objects.create(
            incident=incident,
            number=number,
            mesh_id=network.id,
            intensity_report_id=incident.intensity_report_id,
            conditions=conditions,
            summary=summary,
            blocks=blocks,
            regulators=pack_columns(regulators),
        )
        Incident.objects.filter(pk=incident_id).update(latest_report=report)
        stopped_before = incident.latest_report.summary["advice"]["stop"] if incident.latest_report_id else 0
        if summary["advice"]["stop"] != stopped_before and incident.kind == Kind.LIVE:
            # There are later ones if this came late, or from a wrong clock.
            later = Incident.objects.filter(kind=Kind.LIVE, started_at__gt=incident.started_at)
            revise(later.filter(started_at__lt=incident.started_at + _STOPS_CARRY_FOR))
        notify(Incident.objects.get(pk=incident_id), report)
    return report


def _earlier(incident: Incident) -> Earlier:
    own = incident.latest_report.blocks if incident.latest_report_id else []
    before = Incident.objects.filter(
        kind=Kind.LIVE,
        started_at__lt=incident.started_at,
        started_at__gt=incident.started_at - _STOPS_CARRY_FOR,
    )
    unresolved = set()
    if incident.kind == Kind.LIVE:
        stopped = before.filter(latest_report__summary__advice__stop__gt=0)
        for started_at, blocks in stopped.values_list("started_at", "latest_report__blocks"):
            since = Decision.objects.filter(
                report__incident__kind=Kind.LIVE, report__incident__started_at__gte=started_at
            )
            decided = dict(since.order_by("pk").values_list("block", "action"))
            unresolved |= {
                b["code"]
                for b in blocks
                if b["advice"] == "stop" and decided.get(b["code"]) not in ("continue", "resume")
            }
    return Earlier({block["code"]: block["max_si_cm_s"] for block in own}, unresolved)


@lru_cache(maxsize=1)
def warm_up(network: Network) -> None:
    """Once for each mesh, so that its first earthquake waits for no kernel and no index."""
    assess(network, [])
    _ = network.coarse
