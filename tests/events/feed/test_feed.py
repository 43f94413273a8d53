"""Following a feed that a local server plays."""

from datetime import timedelta

import pytest
from django.core.management import CommandError
from django.db.models import F
from django.utils import timezone

from hazard.events.feed import _telegrams
from hazard.events.feed.polling import poll
from hazard.events.models import Feed, FeedEntry
from hazard.formats.atom import read_feed
from hazard.runtime.models import FailingItem
from tests.cast import telegram
from tests.publishers.atom import LONG, SHORT, Publisher, publishing


@pytest.fixture
def jma(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with publishing() as server:
        yield server


@pytest.fixture
def follow(jma, api):
    def follow(after_minutes=1):
        """Polls as if that much time had passed."""
        earlier = {
            name: F(name) - timedelta(minutes=after_minutes)
            for name in ("due_at", "answered_at", "long_read_at")
        }
        Feed.objects.update(**earlier)
        FeedEntry.objects.update(due_at=earlier["due_at"])
        feed = poll(jma.address + SHORT, 20)
        api.catch_up()
        return feed

    return follow


def test_real_telegrams_late_doubled_out_of_order_and_truncated_end_as_when_posted(
    reference, jma, follow, api, estimate
):
    paths = sorted((reference / "telegrams/real").glob("202[124]*"))
    cut, late = (jma.publish(path.name, path.read_bytes()) for path in paths[-2:])
    jma.mishaps = {cut: ["cut"], late: [404, 404]}
    for path in reversed(paths):
        jma.publish(path.name, path.read_bytes())
        follow()
    jma.publish("again_VXSE53_.xml", paths[-1].read_bytes())
    follow()
    assert {count for (path, status), count in jma.served.items() if status == 200 and "data" in path} == {1}
    assert list(FeedEntry.objects.values_list("state", flat=True)) == ["stored"] * 10
    reports = {api.latest(event)["hypocentre"]["name"]: api.latest(event) for event in api.events()}
    for path in paths[-2:]:
        direct = estimate(path)
        assert reports[direct["hypocentre"]["name"]]["exposure"] == direct["exposure"]


def test_only_the_earthquakes_of_the_real_feed_are_listed(reference):
    entries = read_feed((reference / "telegrams/atom-feed.xml").read_bytes()).entries
    assert ["VXSE53" in entry.url for entry in entries] == [True, True]


def test_an_unchanged_feed_and_a_stored_telegram_are_not_downloaded_again(jma, follow, api):
    path = jma.publish("1_VXSE53_.xml", telegram())
    jma.publish("2_VFVO53_.xml", b"a volcano")
    for _ in range(3):
        follow()
    assert jma.served == {(SHORT, 200): 1, (SHORT, 304): 2, (LONG, 200): 1, (path, 200): 1}
    assert api.latest()["max_intensity"] == 6.6


def test_it_backs_off_obeys_retry_after_and_the_site_says_so(jma, follow, client):
    assert "JMA's feed" not in client.get("/").text
    follow()
    assert "Following JMA's feed.<" in client.get("/").text
    jma.rebuild(SHORT)
    jma.mishaps[SHORT] = [500, "cut", 500, 500, 429]
    waits_s = [round((follow(6).due_at - timezone.now()).total_seconds(), -1) for _ in range(5)]
    assert waits_s == [40, 80, 160, 300, 900]
    assert all("No news is coming from JMA" in client.get(page).text for page in ("/", "/m/"))
    assert follow(14).failures == 5
    assert follow(2).failures == 0
    assert "No news is coming from JMA" not in client.get("/").text


def test_after_downtime_it_catches_up_from_the_long_feed_and_mails_only_news(
    jma, follow, api, subscribe, dispatch, go_quiet
):
    def on_day(day, **options):
        return telegram(event_id=f"2024050{day}120005", origin=f"2024-05-0{day}T12:00:00+09:00", **options)

    subscribe("a@example.org", {"43": "4"})
    jma.publish("1_VXSE53_.xml", on_day(1))
    follow()
    assert len(dispatch()) == 1
    jma.publish("2_VXSE53_.xml", on_day(1, info_type="取消", minute=9), 170, LONG)
    jma.publish("3_VXSE53_.xml", on_day(2), 120, LONG)
    jma.rebuild(LONG, minutes_ago=55)
    jma.publish("5_VXSE53_.xml", on_day(4), 2)
    assert follow(180).gap_until
    assert sorted(subject.split()[1] for subject in dispatch()) == ["Cancellation:", "First"]
    jma.publish("4_VXSE53_.xml", on_day(3), 40, LONG)  # the long feed is rebuilt only now
    assert not follow(6).gap_until
    go_quiet()
    assert (len(api.events()), len(dispatch())) == (4, 1)  # the final mail of the one that was news


def test_nothing_is_asked_of_another_host_and_a_bad_telegram_is_shown(jma, follow, client, admin_client, act):
    with Publisher() as other:  # it never serves, so a request to it would hang
        jma.publish("1_VXSE53_.xml", telegram(), host=other.address)
        jma.mishaps[jma.publish("2_VXSE53_.xml", telegram())] = [other.address + SHORT]
        bad = jma.publish("3_VXSE53_.xml", telegram(status="?"))
        follow()
    problems = list(FeedEntry.objects.order_by("issued_at").values_list("state", "problem"))
    assert [(state, "another host" in text) for state, text in problems] == [
        ("refused", True), ("waiting", True), ("refused", False),
    ]  # fmt: skip
    assert "could not be taken" in client.get("/").text
    follow()
    assert jma.served[bad, 200] == 1
    assert "next poll: 1." in act("events/feedentry", "retry", *FeedEntry.objects.all()).text
    act("events/feed", "delete_selected", Feed.objects.get(), post="yes")
    assert "JMA's feed" not in client.get("/").text


def test_the_command_names_what_went_wrong(jma, command):
    jma.files[SHORT] = b"<html></html>"
    with pytest.raises(CommandError, match="not an Atom feed"):
        command("follow", "--once", "--url", jma.address + SHORT)
    with pytest.raises(CommandError, match="must look like"):
        command("follow", "--url", "eqvol.xml")


def test_an_unexpected_error_on_one_telegram_holds_up_no_other_and_shows(jma, follow, api, faults, client):
    faults.spoil(_telegrams, "ingest", lambda message, **_: message.telegram.event_id == "1")
    spoiled = jma.publish("1_VXSE53_.xml", telegram(event_id="1"), minutes_ago=1)
    jma.publish("2_VXSE53_.xml", telegram(event_id="2", origin="2024-05-02T12:00:00+09:00"))
    assert follow().failures == 0
    assert len(api.events()) == 1
    assert faults.shown() == {"feed": (1, 1)}
    assert "could not be taken from JMA's feed" in client.get("/status/").text
    faults.mend()
    faults.let_waits_pass()
    follow()
    assert (len(api.events()), faults.shown(), jma.served[spoiled, 200]) == (2, {}, 1)
    assert "could not be taken" not in client.get("/status/").text


@pytest.mark.parametrize("end", ["a day", "deletion"])
def test_a_telegram_that_keeps_failing_does_not_stay_listed_for_ever(jma, follow, faults, act, end):
    faults.spoil(_telegrams, "ingest", lambda *_, **__: True)
    jma.publish("1_VXSE53_.xml", telegram())
    follow()
    assert FailingItem.objects.count() == 1
    if end == "deletion":
        act("events/feed", "delete_selected", Feed.objects.get(), post="yes")
    else:
        follow(25 * 60)
        entry = FeedEntry.objects.get()
        assert (entry.state, bytes(entry.content)[:5]) == ("refused", b"<?xml")
    assert not FailingItem.objects.exists()
