from datetime import timedelta

import pytest
from django.utils import timezone

from hazard.events import tasks
from hazard.events.intake.interventions import withdraw
from hazard.events.models import Event, Report, TermSet
from hazard.events.reports import publishing
from tests.cast import SENDAI, shock


@pytest.fixture
def events(api):
    """Two that have waited for a minute for their first reports."""
    ids = [api.post(shock(SENDAI, 5, after_s=day * 86400), report=False)["events"][0] for day in (0, 1)]
    Event.objects.update(revised_at=timezone.now() - timedelta(minutes=1))
    return ids


@pytest.fixture
def sweep(monkeypatch):
    """With a worker that makes each report as it is asked for."""
    monkeypatch.setattr(tasks, "request_report", tasks.make_report)
    monkeypatch.setattr(tasks, "record_heartbeat", lambda _: None)  # no worker has a name here
    return tasks.sweep


def test_a_failing_report_is_asked_for_only_when_it_is_due(events, sweep, faults):
    spoiled, sound = events
    faults.spoil(publishing, "_settle_revisions", lambda event: event.pk == spoiled)
    sweep()
    faults.hold_waits()
    sweep()
    assert (Report.objects.get().event_id, faults.shown()) == (sound, {"reports": (1, 1)})
    faults.let_waits_pass()
    sweep()
    assert faults.shown() == {"reports": (1, 2)}
    faults.mend()
    faults.hold_waits()
    tasks.make_report(spoiled)  # as new readings ask for it
    assert (Report.objects.count(), faults.shown()) == (2, {})


def test_it_does_not_put_off_learning_and_is_forgotten_once_withdrawn(events, sweep, faults, go_quiet):
    faults.spoil(publishing, "event_messages", lambda event: event.pk == events[0])
    sweep()
    go_quiet()
    tasks.learn_station_terms()
    assert TermSet.objects.get().earthquake_count == 1
    withdraw(Event.objects.get(pk=events[0]), "A test")
    sweep()
    assert faults.shown() == {}


def test_an_event_that_cannot_become_final_holds_up_no_other(events, api, faults, go_quiet):
    api.catch_up()
    statuses = Event.objects.order_by("pk").values_list("status", flat=True)
    faults.spoil(publishing, "_finalise", lambda _, event_id: event_id == events[1])
    go_quiet()
    assert (list(statuses.all()), faults.shown()) == (["final", "active"], {"reports": (1, 1)})
    faults.mend()
    faults.let_waits_pass()
    go_quiet()
    assert (list(statuses.all()), faults.shown()) == (["final", "final"], {})
