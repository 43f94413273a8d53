"""One event's fault holds up no other event's responses."""

from datetime import timedelta

import pytest
from django.utils import timezone

from hazard.events.models import Event
from surveys import _feedback, _matching, _refreshing
from surveys._feedback import share_felt_cells
from surveys._refreshing import refresh_surveys
from surveys.models import PendingChange, Survey

from .conftest import Crowd, seconds_ago

HOURS_AGO = (1, 9)


@pytest.fixture
def crowd(api):
    return Crowd(api)


@pytest.fixture
def events(crowd):
    return [crowd.quake(after_s=seconds_ago(hours * 3600)) for hours in HOURS_AGO]


def counted():
    return dict(Survey.objects.filter(counted__gt=0).values_list("event", "counted"))


def test_an_event_that_cannot_be_aggregated(crowd, events, faults):
    spoiled, sound = events
    for crowd.event in events:
        crowd.answer(times=3)
    faults.spoil(_refreshing, "_refresh", lambda event_id: event_id == spoiled)
    refresh_surveys()
    faults.hold_waits()
    refresh_surveys()
    assert (counted(), faults.shown()) == ({sound: 3}, {"surveys": (1, 1)})
    faults.mend()
    faults.let_waits_pass()
    refresh_surveys()
    assert (counted(), faults.shown()) == ({sound: 3, spoiled: 3}, {})


def test_a_report_that_responses_cannot_be_matched_with(crowd, events, faults):
    spoiled, sound = events
    for hours in HOURS_AGO:
        crowd.answer(felt_at=(timezone.now() - timedelta(hours=hours)).isoformat())
    spoiled_report = Event.objects.get(pk=spoiled).latest_report_id
    faults.spoil(_matching, "estimated_at", lambda report_id, *_: report_id == spoiled_report)
    refresh_surveys()
    assert (counted(), faults.shown()) == ({sound: 1}, {"surveys": (2, 1)})  # the event, and its hour
    faults.mend()
    faults.let_waits_pass()
    refresh_surveys()
    assert (counted(), faults.shown()) == ({sound: 1, spoiled: 1}, {})
    assert not PendingChange.objects.exists()


def test_felt_cells_that_cannot_be_offered(crowd, events, faults, monkeypatch):
    spoiled, sound = events
    for crowd.event in events:
        crowd.answer(times=3)
    refresh_surveys()
    offered = []
    monkeypatch.setattr(_feedback, "offer_felt_cells", lambda event_id, _: offered.append(event_id))
    faults.spoil(_feedback, "felt_map", lambda event_id: event_id == spoiled)
    share_felt_cells()
    assert (offered, faults.shown()) == ([sound], {"surveys": (1, 1)})
    faults.mend()
    faults.let_waits_pass()
    share_felt_cells()
    assert (spoiled in offered, faults.shown()) == (True, {})
