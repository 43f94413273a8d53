"""What the panels beside the map show."""

import hashlib
import json
from dataclasses import dataclass
from typing import Any

import numpy as np
from django.shortcuts import get_object_or_404
from django.urls import reverse

from hazard.events.documents import worst_hit
from hazard.events.estimates import Estimate
from hazard.events.models import Event, Kind, Report
from hazard.inventory.models import Reliability
from hazard.science import scale

_EVENTS_LISTED, _MUNICIPALITIES_LISTED = 20, 10
_FRAMED_INTENSITY_RANGE, _FRAME_MARGIN_DEGREES = 1.1, 0.5


@dataclass(frozen=True)
class Selection:
    event: Event | None
    recent: list[Event]

    @property
    def version(self) -> str:
        """Changes whenever the panels would."""
        states = [(e.pk, e.status, e.latest_report_id) for e in (self.event, *self.recent) if e]
        return hashlib.sha256(repr(states).encode()).hexdigest()[:16]


def select(event_id: int | None) -> Selection:
    """With no id, the newest event; but a drill or replay never displaces a real earthquake in progress."""
    events = Event.objects.with_headlines()
    listed = events.exclude(status=Event.Status.MERGED).exclude(latest_report=None)
    if event_id is None:
        standing = listed.exclude(status=Event.Status.WITHDRAWN)
        in_progress = standing.filter(kind=Kind.LIVE, status=Event.Status.ACTIVE)
        event = in_progress.first() or standing.first()
    else:
        event = get_object_or_404(events, pk=event_id)
        while event.merged_into_id:
            event = events.get(pk=event.merged_into_id)
    return Selection(event, list(listed[:_EVENTS_LISTED]))


def panel_context(selection: Selection) -> dict[str, Any]:
    event = selection.event
    context: dict[str, Any] = {"event": event, "recent": selection.recent, "version": selection.version}
    if not event or not event.latest_report_id:
        return context | {"map_state": "{}"}
    report = Report.objects.select_related("dataset").get(pk=event.latest_report_id)
    estimate, summary = Estimate.from_report(report), report.summary
    return context | {
        "report": report,
        "summary": summary,
        "exposure": [(name, summary["exposure"][name]) for name in reversed(scale.CLASSES[4:])],
        "layers": sorted(summary["dataset"]["layers"].items()),
        "exposure_from_5_lower": summary["exposure"]["5-"],
        "methods": [(method, summary["damage"][method["slug"]]) for method in report.conditions["methods"]],
        "has_unpublished_curves": any(
            {curve["destroyed_reliability"], curve["damaged_reliability"]} != {Reliability.PUBLISHED}
            for method in report.conditions["methods"]
            for curve in method["curves"]
        ),
        "worst_hit": [
            row | {"people": row["exposure"]["5-"]}
            for row in worst_hit(estimate.sums, _MUNICIPALITIES_LISTED)
        ],
        "map_state": json.dumps(_map_state(report, estimate)),
    }


def _map_state(report: Report, estimate: Estimate) -> dict[str, Any]:
    tile = reverse("frontend:tile", args=[report.event_id, report.number, 0, 0, 0])
    source = report.summary["hypocentre"]
    return {
        "event": report.event_id,
        # Tiles are cached for good, and a new database starts its numbers again.
        "tiles": tile.replace("0/0/0.png", f"{{z}}/{{x}}/{{y}}.png?v={report.created_at.timestamp():.0f}"),
        "epicentre": [source["lat"], source["lon"]] if source and source["lat"] is not None else None,
        "frame": _frame(estimate),
    }


def _frame(estimate: Estimate) -> list[list[float]] | None:
    """The south-west and north-east corners of the strongest shaking."""
    if not estimate.stations["station"]:
        return None
    intensity = np.array(estimate.stations["intensity"])
    positions = np.column_stack([estimate.stations["lat"], estimate.stations["lon"]])
    strong = positions[intensity >= intensity.max() - _FRAMED_INTENSITY_RANGE]
    return [
        (strong.min(axis=0) - _FRAME_MARGIN_DEGREES).tolist(),
        (strong.max(axis=0) + _FRAME_MARGIN_DEGREES).tolist(),
    ]
