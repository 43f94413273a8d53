"""A scenario in the shape of an event and its report, for the pages and files of those. Nothing is stored."""

import hashlib
import json
import threading
import time
from contextlib import suppress
from datetime import timedelta
from typing import Any

from django.conf import settings
from django.core.cache.backends.filebased import FileBasedCache
from django.utils import timezone
from django.utils.translation import gettext as _

from hazard.inventory.datasets import current_dataset
from hazard.inventory.models import Dataset

from ..estimation.conditions import current_conditions
from ..estimation.scenarios import FaultScenario, compute_scenario
from ..models import SCENARIO, Event, Kind, Report
from ..report_types import Conditions
from ..reports.published import PublishedReport
from ..reports.publishing import events_awaiting_a_report
from .forms import ScenarioForm

_KEPT = 8
_SHARED_FILES = {"TIMEOUT": 600, "OPTIONS": {"MAX_ENTRIES": 40}}
_WAITS_S, _ASKS_EVERY_S = 3, 0.05
_UNDER_WAY_FOR = timedelta(seconds=30)  # a report that is stuck must not stop all planning

_one_at_a_time = threading.Lock()
_recent: dict[tuple[str, FaultScenario, Dataset, str], "ScenarioReport"] = {}


class GivesWayError(Exception):
    """A real earthquake's report needs the machine."""


class ScenarioReport(PublishedReport):
    def __init__(self, report: Report, query: str, scenario: FaultScenario) -> None:
        super().__init__(report)
        self.query = query  # its parameters, which stand for it in addresses
        self.scenario = scenario

    @property
    def event(self) -> Event:
        """A stand-in, which must never be saved."""
        time = self.scenario.time
        status = str(Event.Status.FINAL)  # plain text, because the GeoPackage's writer has no Django
        return Event(pk=0, kind=SCENARIO, status=status, origin_time=time, latest_report_id=self.id)


def open_scenario(form: ScenarioForm) -> ScenarioReport:
    """For a valid form, on today's data and curves. It may raise `GivesWayError`."""
    dataset = current_dataset()
    conditions = current_conditions()
    key = form.query(), form.scenario, dataset, json.dumps(conditions)
    with _one_at_a_time:
        if not (report := _recent.pop(key, None)):
            columns = _shared_columns(form.scenario, dataset, conditions)
            unsaved = Report(pk=0, event_id=0, number=1, dataset=dataset, **columns)
            report = ScenarioReport(unsaved, form.query(), form.scenario)
        _recent[key] = report
        if len(_recent) > _KEPT:
            del _recent[next(iter(_recent))]
    return report


def recent_scenario(query: str, made_at: str) -> ScenarioReport | None:
    """The very report that a page showed, if this process still has it. It asks the database nothing."""
    own = (each for each in list(_recent.values()) if each.query == query)
    return next((each for each in own if each.made_at_stamp == made_at), None)


def _shared_columns(scenario: FaultScenario, dataset: Dataset, conditions: Conditions) -> dict[str, Any]:
    """A page's tiles are asked of every web process, and only the first should work the scenario out."""
    folder = settings.JRISQ_HOME / "cache" / "scenarios"
    key = hashlib.sha256(repr((scenario, dataset.uuid, conditions)).encode()).hexdigest()
    with suppress(OSError):
        if columns := FileBasedCache(folder, _SHARED_FILES).get(key):
            return columns
    _give_way_to_live_reports()
    columns = compute_scenario(scenario, dataset, conditions).report_columns() | {
        "created_at": timezone.now()
    }
    del columns["dataset"]
    with suppress(OSError):  # a full disk only makes it slower
        FileBasedCache(folder, _SHARED_FILES).set(key, columns)
    return columns


def _give_way_to_live_reports() -> None:
    deadline = time.monotonic() + _WAITS_S
    owed = events_awaiting_a_report().filter(kind=Kind.LIVE, revised_at__gt=timezone.now() - _UNDER_WAY_FOR)
    while owed.exists():
        if time.monotonic() > deadline:
            raise GivesWayError(_("A real earthquake is being estimated. Scenarios wait until that is done."))
        time.sleep(_ASKS_EVERY_S)
