from datetime import timedelta

import pytest
from django.utils import timezone

from hazard.events.intake.interventions import withdraw
from hazard.events.intake.revisions import save_revision
from hazard.events.models import Event
from surveys._refreshing import refresh_surveys
from surveys.models import PendingChange, Response
from tests.cast import KUMAMOTO, SENDAI

from .conftest import FAINT, FIVE_UPPER, FOUR, NAGOYA, Crowd, seconds_ago


@pytest.fixture
def crowd(api):
    return Crowd(api)


def minutes_ago(minutes):
    return (timezone.now() - timedelta(minutes=minutes)).isoformat()


def events_of(crowd, *receipts):
    refresh_surveys()
    assert not PendingChange.objects.exists()
    return [crowd.api.get(f"responses/{receipt['receipt']}/")["event"] for receipt in receipts]


def test_answers_that_come_before_their_event_are_matched_when_it_opens(crowd):
    receipt = crowd.answer(felt_at=minutes_ago(1), times=3)
    assert events_of(crowd, receipt) == [None]
    event = crowd.quake(after_s=seconds_ago(200))
    assert events_of(crowd, receipt) == [event]
    assert crowd.felt()["areas"][0]["responses"] == 3


def test_the_place_tells_two_earthquakes_20_s_apart_and_a_far_or_late_answer_fits_neither(crowd):
    events = [
        crowd.quake(KUMAMOTO, after_s=seconds_ago(7220), prefix="K"),
        crowd.quake(after_s=seconds_ago(7200)),
    ]
    refresh_surveys()
    sent = [(KUMAMOTO, 115), (SENDAI, 115), (NAGOYA, 115), (SENDAI, 30), (SENDAI, 140)]
    receipts = [crowd.answer(at=at, felt_at=minutes_ago(minutes)) for at, minutes in sent]
    assert events_of(crowd, *receipts) == [*events, None, None, None]


def test_a_response_moves_to_a_better_earthquake_and_back_when_that_is_withdrawn(crowd):
    small = crowd.quake(peak=3.2, after_s=seconds_ago(600))
    weak, strong = (
        crowd.answer(FAINT, felt_at=minutes_ago(6)),
        crowd.answer(FIVE_UPPER, felt_at=minutes_ago(6)),
    )
    named = crowd.answer(FIVE_UPPER)
    assert events_of(crowd, weak, strong) == [small, small]
    large = crowd.quake(after_s=seconds_ago(200))
    assert events_of(crowd, weak, strong, named) == [small, large, small]
    assert crowd.felt(event=large)["counted"] == 1
    withdraw(Event.objects.get(pk=large), "a false alarm")
    assert events_of(crowd, strong) == [small]
    assert crowd.felt(event=large)["counted"] == 0


def test_an_aftershock_with_no_event_of_its_own_takes_nothing_from_the_main_shock(crowd):
    main, person = crowd.quake(after_s=seconds_ago(2700)), "one-and-the-same-person"
    crowd.answer(times=2)
    crowd.answer(respondent=person)
    weak, like = (crowd.answer(a, respondent=person, felt_at=minutes_ago(0)) for a in (FAINT, FOUR))
    assert events_of(crowd, weak, like) == [None, main]
    assert list(Response.objects.filter(flag="repeat").values_list("intensity", flat=True)) == [4]


def test_a_real_shake_is_never_matched_to_a_drill(crowd):
    crowd.quake(after_s=seconds_ago(200))
    Event.objects.update(kind="drill")
    assert events_of(crowd, crowd.answer(felt_at=minutes_ago(1))) == [None]


def test_responses_follow_their_event_into_a_merger(crowd):
    survivor = crowd.quake()
    crowd.answer(times=2)
    absorbed = Event.objects.get(pk=crowd.quake(after_s=7200))
    early = crowd.answer()
    refresh_surveys()
    absorbed.status, absorbed.merged_into_id = Event.Status.MERGED, survivor
    save_revision(absorbed)
    assert events_of(crowd, early, crowd.answer()) == [survivor, survivor]
    assert crowd.felt(event=survivor)["counted"] == 4
