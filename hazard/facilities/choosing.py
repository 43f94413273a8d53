"""Which earthquake and report a list is shown under."""

from datetime import timedelta

from django.db.models import Q, QuerySet
from django.utils import timezone

from hazard.events.models import STANDING, Event, Kind
from hazard.runtime.inputs import id_in

from .marks import surviving
from .models import FacilityList, Followed

_LEADS_FOR = timedelta(days=3)


def find_event(event_id: int | str) -> Event | None:
    """One that has a report. A merged event gives the one that absorbed it."""
    found = Event.objects.with_headlines().filter(pk=id_in(str(event_id))).first()
    event = surviving(found) if found else None
    return event if event and event.latest_report_id else None


def find_report_id(event: Event, number: str = "") -> int | None:
    """The latest's, for a blank number."""
    if not number:
        return event.latest_report_id
    return event.reports.filter(number=id_in(number)).values_list("pk", flat=True).first()


def alerted_events(facility_list: FacilityList) -> QuerySet:
    """Those that still stand, the latest first."""
    alerted = facility_list.followed.exclude(told_kind="").values("event")
    return Event.objects.without_archive().with_headlines().filter(pk__in=alerted, status__in=STANDING)


def leading_event(facility_list: FacilityList) -> Event | None:
    """The worst for this list of the last three days, so that no aftershock or drill hides it.

    With no alert in that time, it is the latest real earthquake, or failing that the latest of any kind.
    """
    if event_id := _recent_alerts([facility_list]).values_list("event", flat=True).first():
        return find_event(event_id)
    events = Event.objects.standing_with_a_report().with_headlines()
    return events.alias(is_real=Q(kind=Kind.LIVE)).order_by("-is_real", "-pk").first()


def leading_list(lists: list[FacilityList]) -> FacilityList:
    """The one that was worst hit in the last three days, or else the first."""
    list_id = _recent_alerts(lists).values_list("facility_list", flat=True).first()
    return next((each for each in lists if each.pk == list_id), lists[0])


def _recent_alerts(lists: list[FacilityList]) -> QuerySet:
    """The worst first, and real ones before drills."""
    recent = Followed.objects.filter(
        facility_list__in=lists, told_at__gt=timezone.now() - _LEADS_FOR, event__status__in=STANDING
    )
    return recent.alias(is_real=Q(event__kind=Kind.LIVE)).order_by(
        "-is_real", "-told_top_level", "-event", "pk"
    )
