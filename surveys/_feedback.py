"""Offers each event's felt cells to its estimate."""

from django.db import transaction
from django.db.models import F
from django.utils import timezone

from hazard.events.models import Report
from hazard.events.reports.feedback import offer_felt_cells
from hazard.runtime.sweeps import Sweep, Work

from .felt import felt_map
from .models import Survey
from .opening import open_period

_SHARING = Work("surveys.sharing", "event {}")
_offered: dict[int, int] = {}  # revisions by event; after a restart they are offered again, to no effect


def share_felt_cells() -> None:
    """Generated responses were made from the estimate, and have nothing to tell it."""
    recent = Survey.objects.filter(
        revision__gt=0, generated=0, event__opened_at__gt=timezone.now() - open_period()
    )
    revisions = recent.values_list("event", F("revision") + F("event__reported_revision"))
    owed = {event_id: revision for event_id, revision in revisions if _offered.get(event_id) != revision}
    Sweep().serve(_SHARING, owed, lambda event_id: _share(event_id, owed[event_id]))


def _share(event_id: int, revision: int) -> None:
    followed = Report.objects.filter(event=event_id, revision=F("event__survey__reported_revision"))
    if followed.filter(summary__basis="areas").exists():  # its responses have not been screened yet
        return
    areas = felt_map(event_id).areas("1km")
    cells = [(a["lat"], a["lon"], a["intensity"]) for a in areas if not a["is_lower_bound"]]
    if offer_felt_cells(event_id, cells):
        transaction.on_commit(lambda: _offered.update({event_id: revision}))
