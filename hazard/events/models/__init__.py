from ._events import BULKY_REPORT_COLUMNS, STANDING, Event, EventQuerySet, Kind, Report, UnreportedRevision
from ._feedback import FeltCells, SurveyedDamage
from ._feeds import Feed, FeedEntry
from ._operation import Drill, Heartbeat, IngestToken, TriggerSettings, language_choices
from ._readings import AreaMunicipality, Batch, Observation, Station, Telegram, TermSet

__all__ = [
    "BULKY_REPORT_COLUMNS",
    "STANDING",
    "AreaMunicipality",
    "Batch",
    "Drill",
    "Event",
    "EventQuerySet",
    "Feed",
    "FeedEntry",
    "FeltCells",
    "Heartbeat",
    "IngestToken",
    "Kind",
    "Observation",
    "Report",
    "Station",
    "SurveyedDamage",
    "Telegram",
    "TermSet",
    "TriggerSettings",
    "UnreportedRevision",
    "language_choices",
]
