"""Felt cells in the estimate."""

import pytest

from hazard.alerts._planning import plan_changed_events
from hazard.alerts.letters import write_letter
from hazard.alerts.models import Mail, Subscriber
from hazard.alerts.subscriptions import change_subscription
from hazard.events.estimation.ground_motion import intensity_at
from hazard.events.models import Event, FeltCells
from hazard.events.reports.published import open_report
from hazard.events.reports.wording import class_label
from surveys._feedback import share_felt_cells
from surveys._refreshing import refresh_surveys
from surveys.models import Response
from tests.cast import SENDAI, bulletin, row, telegram

from .conftest import RUIN, Crowd

CORNERS = [(35.9, 139.3), (36.3, 139.3), (35.9, 139.9), (36.3, 139.9)]
BETWEEN = (36.07, 139.65)


@pytest.fixture
def crowd(api):
    """Four stations, each some 30 km from the respondents."""
    crowd = Crowd(api)
    (crowd.event,) = api.post([row(f"S{n}", *corner, 4.75) for n, corner in enumerate(CORNERS)])["events"]
    return crowd


def feed_back(crowd):
    refresh_surveys()
    share_felt_cells()
    crowd.api.catch_up()
    return open_report(Event.objects.get().latest_report_id)


def at(report, *places):
    return intensity_at(report.surface, report.grid, *zip(*places, strict=True))


def test_felt_cells_move_a_gap_a_little_in_a_report_that_says_so(crowd, client):
    before = feed_back(crowd)
    for north in range(4):
        crowd.answer(RUIN, (BETWEEN[0] + north / 100, BETWEEN[1]), times=6)
    after = feed_back(crowd)
    assert (after.number, after.summary["felt_cells"]) == (2, 4)
    (was,), (now,) = at(before, BETWEEN), at(after, BETWEEN)
    assert was + 0.1 < now < (was + 6.42) / 2
    assert at(after, *CORNERS) == [4.75] * 4
    assert (
        "it uses what people felt, in 4 cells" in client.get(f"/events/{crowd.event}/reports/2/summary/").text
    )
    assert feed_back(crowd).number == 2


def test_beside_a_station_they_change_nothing(crowd):
    crowd.answer(RUIN, (35.91, 139.31), times=6)
    assert feed_back(crowd).number == 1
    assert not FeltCells.objects.exists()


def test_they_alert_nobody(crowd):
    before = feed_back(crowd)
    crowd.answer(RUIN, BETWEEN, times=6)
    after = feed_back(crowd)
    risen = next(
        code for code in after.worst_hit() if after.highest_class(code) != before.highest_class(code)
    )
    for name, report in {"instruments": before, "felt": after}.items():
        reader = Subscriber(email=f"{name}@example.org")
        change_subscription(reader, {risen: report.highest_class(risen)}, language="en", wants_drills=False)
    plan_changed_events()
    assert [mail.subscriber.email for mail in Mail.objects.all()] == ["instruments@example.org"]
    body = write_letter(Mail.objects.get(), Event.objects.get()).body
    assert f"Highest estimated intensity: {class_label(before.highest_class(risen))}\n" in body
    assert "felt" not in body
    assert after.summary["alert_level"] == before.summary["alert_level"]


def test_a_preliminary_report_neither_screens_answers_nor_takes_them_in(api):
    crowd = Crowd(api)
    (crowd.event,) = api.post(bulletin())["events"]
    crowd.answer(RUIN, SENDAI)
    crowd.answer(RUIN, BETWEEN, times=6)
    assert feed_back(crowd).number == 1
    assert not FeltCells.objects.exists()
    assert not Response.objects.exclude(flag="").exists()
    api.post(telegram())
    refresh_surveys()
    assert Response.objects.filter(flag="unsupported").count() == 1
