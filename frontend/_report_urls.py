from urllib.parse import urlencode

from django.urls import reverse
from django.utils.translation import get_language

from hazard.events.drills.scenarios import ScenarioReport
from hazard.events.reports.published import PublishedReport
from hazard.events.reports.situation import Situation


def report_path(route: str, report: PublishedReport, *arguments: object) -> str:
    """A scenario's files have routes of their own, behind the login."""
    if isinstance(report, ScenarioReport):
        return reverse(f"frontend:scenario-{route}", args=[report.query, *arguments])
    return reverse(f"frontend:{route}", args=[report.event_id, report.number, *arguments])


def lasting_url(route: str, report: PublishedReport, *arguments: object, **query: str) -> str:
    """For what is cached for good."""
    path = report_path(route, report, *arguments)
    return f"{path}?{urlencode(query | {'v': report.made_at_stamp})}"


def translated_url(route: str, report: PublishedReport, **query: str) -> str:
    return lasting_url(route, report, lang=get_language(), **query)


def picture_url(situation: Situation) -> str:
    key = situation.territory.key
    return translated_url("picture", situation.report, **({"region": key} if key else {}))
