"""Offers each event's felt cells to its estimate."""

from django.db.models import F
from django.utils import timezone

from hazard.events.reports.feedback import offer_felt_cells

from .felt import felt_map
from .models import Survey
from .opening import open_period

_offered: dict[int, int] = {}  # revisions by event; after a restart they are offered again, to no effect


def share_felt_cells() -> None:
    """Generated responses were made from the estimate, and have nothing to tell it."""
    recent = Survey.objects.filter(
        revision__gt=0, generated=0, event__opened_at__gt=timezone.now() - open_period()
    )
    for event_id, revision in recent.values_list("event", F("revision") + F("event__reported_revision")):
        if _offered.get(event_id) != revision:
            areas = felt_map(event_id).areas("1km")
            cells = [(a["lat"], a["lon"], a["intensity"]) for a in areas if not a["is_lower_bound"]]
            if offer_felt_cells(event_id, cells):
                _offered[event_id] = revision
