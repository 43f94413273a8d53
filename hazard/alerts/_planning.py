"""Brings the outbox into line with the events. It reads only what is stored, so a lost task loses no mail."""

import json
from collections import defaultdict
from collections.abc import Iterator
from functools import cache

from django.db.models import F
from django.utils import timezone

from hazard.events.models import Event, Kind
from hazard.events.reports.published import PublishedReport, open_report
from hazard.formats.jma import STATION_TELEGRAM
from hazard.inventory.places import NATION
from hazard.runtime.bulk import copy_rows
from hazard.runtime.sweeps import Sweep, Work
from hazard.science import scale

from ._rules import UNKNOWN, Outline, Told, due_time, owed_kind, priority
from .models import Mail, PlannedEvent, Subscription, present_thresholds

_PLANNING = Work("mail.planning", "event {}")
_COLUMNS = [
    "kind",
    "subscriber_id",
    "event_id",
    "report_id",
    "picture",
    "revokes_cancellation",
    "priority",
    "due_at",
]


def plan_changed_events() -> None:
    planned = PlannedEvent.objects.filter(status=F("event__status"), report=F("event__latest_report"))
    never_reported = PlannedEvent.objects.filter(status=F("event__status"), event__latest_report=None)
    changed = Event.objects.with_headlines().exclude(pk__in=(planned | never_reported).values("pk"))
    events = {event.pk: event for event in changed}
    owed = {event.pk: (event.status, event.latest_report_id) for event in events.values()}
    Sweep().serve(_PLANNING, owed, lambda event_id: _plan(events[event_id]))


def _plan(event: Event) -> None:
    """Whatever still waits is replaced, which is how a stale alert gives way to a newer one."""
    planned = PlannedEvent.objects.filter(event=event).first() or PlannedEvent(event=event)
    is_final, is_withdrawn = event.status == Event.Status.FINAL, event.status == Event.Status.WITHDRAWN
    # A past earthquake is no news, except to those who were told that it was withdrawn.
    is_old_news = planned.is_past and is_final and event.latest_report.summary["recomputed"]
    is_back = is_final and planned.is_past and planned.status == Event.Status.WITHDRAWN
    if is_back or not is_old_news:
        Mail.objects.filter(event=event, state=Mail.State.PENDING).delete()
        if is_withdrawn or (event.latest_report and not event.merged_into_id):
            only_those_told = is_withdrawn or is_back or _is_known_too_late(event)
            copy_rows(Mail, _COLUMNS, list(_owed_rows(event, only_those_told)))
    planned.report_id, planned.status = event.latest_report_id, event.status
    planned.is_past = is_final or (is_withdrawn and planned.is_past)
    planned.save()


def _is_known_too_late(event: Event) -> bool:
    """Its stations came only as a feed was catching up."""
    staleness = set(event.telegrams.filter(type=STATION_TELEGRAM).values_list("batch__is_stale", flat=True))
    return staleness == {True} and not event.observations.exists()


def _owed_rows(event: Event, only_those_told: bool) -> Iterator[tuple]:
    last_told, now, is_live = _last_told(event), timezone.now(), event.kind == Kind.LIVE
    outline_of = cache(lambda code: _outline(open_report(event.latest_report_id).by_instruments, code))
    for subscriber_id, thresholds in _thresholds_by_subscriber(is_live).items():
        told = last_told.get(subscriber_id)
        if only_those_told and not told:
            continue
        if told and event.status == Event.Status.WITHDRAWN:
            picture, report_id = dict(told.picture), told.report_id
        else:
            picture, report_id = {code: outline_of(code) for code in thresholds}, event.latest_report_id
        if kind := owed_kind(event.status, thresholds, picture, told):
            order = priority(kind, picture, is_live), due_time(kind, thresholds, picture, told, now)
            revokes_cancellation = bool(told and told.kind == Mail.Kind.CANCELLATION)
            yield kind, subscriber_id, event.pk, report_id, json.dumps(picture), revokes_cancellation, *order


def _thresholds_by_subscriber(is_live: bool) -> dict[int, dict[str, str]]:
    rows = (
        Subscription.objects.all() if is_live else Subscription.objects.filter(subscriber__wants_drills=True)
    )
    thresholds: dict[int, list[tuple[str, str]]] = defaultdict(list)
    for subscriber_id, *codes, name in rows.values_list(
        "subscriber", "municipality", "prefecture", "threshold"
    ):
        thresholds[subscriber_id].append((next(filter(None, codes), NATION), name))
    return {subscriber_id: present_thresholds(own) for subscriber_id, own in thresholds.items()}


def _last_told(event: Event) -> dict[int, Told]:
    """What was said of an event that was merged into this one was said of this one."""
    family = absorbed = [event.pk]
    while absorbed := list(Event.objects.filter(merged_into__in=absorbed).values_list("pk", flat=True)):
        family = family + absorbed
    mails = Mail.objects.filter(event__in=family).exclude(state=Mail.State.PENDING)
    latest = mails.order_by("subscriber", "-sent_at").distinct("subscriber")
    return {
        subscriber_id: Told(kind, {code: Outline(*figures) for code, figures in picture.items()}, *more)
        for subscriber_id, kind, picture, *more in latest.values_list("subscriber", *Told._fields)
    }


def _outline(report: PublishedReport, code: str) -> Outline:
    figures, name = report.figures(code), report.highest_class(code)
    if name is None:
        return UNKNOWN
    destroyed = max((damage["destroyed"] or 0 for damage in figures["damage"].values()), default=0)
    return Outline(scale.CLASSES.index(name), figures["exposure"]["5-"] or 0, round(destroyed))
