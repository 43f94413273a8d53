"""Following a feed that a local server plays."""

import gzip
import threading
from collections import Counter
from datetime import timedelta
from hashlib import sha256
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from django.core.management import CommandError
from django.db.models import F
from django.utils import timezone

from hazard.events.feed.polling import poll
from hazard.events.models import Feed, FeedEntry
from hazard.formats.atom import read_feed
from tests.cast import as_xml, telegram

SHORT, LONG = "/feed/eqvol.xml", "/feed/eqvol_l.xml"


class Publisher(ThreadingHTTPServer):
    """`mishaps` holds, by path, what to do to the next requests: a status, "cut" or a path to redirect to."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.address = f"http://127.0.0.1:{self.server_port}"
        self.files, self.mishaps, self.served, self.listed = {}, {}, Counter(), {SHORT: [], LONG: []}
        for feed in self.listed:
            self.rebuild(feed)

    def publish(self, name, content, minutes_ago=0, feed=SHORT, host=None):
        path = f"/data/{name}"
        self.files[path] = as_xml(content).encode() if isinstance(content, dict) else content
        self.listed[feed].insert(
            0, ((host or self.address) + path, timezone.now() - timedelta(minutes=minutes_ago))
        )
        self.rebuild(feed)
        return path

    def rebuild(self, feed, minutes_ago=0):
        entries = "".join(
            f'<entry><updated>{time.isoformat()}</updated><link href="{url}"/></entry>'
            for url, time in self.listed[feed]
        )
        updated = (timezone.now() - timedelta(minutes=minutes_ago)).isoformat()
        self.files[feed] = (
            f'<feed xmlns="http://www.w3.org/2005/Atom"><updated>{updated}</updated>{entries}</feed>'.encode()
        )


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        mishap, content = (self.server.mishaps.get(self.path) or [None]).pop(0), self.server.files[self.path]
        tag, body = (
            f'"{sha256(content).hexdigest()}"',
            gzip.compress(content) if self.path == LONG else content,
        )
        status = 304 if self.headers["If-None-Match"] == tag else 200
        status = status if mishap in (None, "cut") else 302 if isinstance(mishap, str) else mishap
        self.server.served[self.path, mishap or status] += 1
        self.send_response(status)
        for name, value in {"ETag": tag, "Retry-After": "900" * (status == 429), "Location": mishap}.items():
            self.send_header(name, value)
        self.end_headers()
        if status == 200:
            self.wfile.write(body[: len(body) // 2] if mishap else body)

    def log_message(self, *_):
        pass


@pytest.fixture
def jma(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with Publisher() as server:
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        yield server
        server.shutdown()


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
