"""Whatever a push source sends or misses, each telegram is stored once."""

import gzip
from base64 import b64encode
from datetime import datetime, timedelta
from threading import Event

import psycopg
import pytest
from django.db import connection
from django.utils import timezone

from hazard.events.feed import _telegrams
from hazard.events.feed._sources import _sockets
from hazard.events.models import Feed, FeedEntry, Station
from hazard.events.readings.areas import learned_areas
from hazard.events.readings.stations import save_station_list
from hazard.formats.station_lists import ListedStation
from hazard.formats.text import MAX_BYTES
from hazard.runtime.models import FailingItem
from tests.cast import as_xml, telegram
from tests.publishers.push import dmdata_station

from .scenes import both, dmdata, p2pquake, until

pytestmark = pytest.mark.xdist_group("push")


@both
def test_doubled_and_reordered_frames_are_stored_once_with_no_request(scene):
    scene.follow()
    asked = len(scene.server.requests)
    first, second, last = (scene.earthquake() for _ in range(3))
    for frame in (second, first, second, first, last):
        scene.server.send(frame)
    assert scene.stored(3) == [False] * 3
    assert list(FeedEntry.objects.values_list("state", "content")) == [("stored", None)] * 3
    assert len(scene.server.requests) == asked


@both
def test_a_frame_that_never_came_is_found_by_the_next_round(scene):
    scene.follow()
    scene.earthquake()
    scene.run_rounds_until_stored(1)
    assert scene.stored() == [False]
    assert len(scene.server.sockets) == 1


@both
def test_the_first_start_reads_three_days_page_by_page_and_marks_the_late_as_stale(scene):
    scene.server.page_size = 5
    for minutes_ago in (4 * 24 * 60, *range(140, 30, -10), 5):
        scene.earthquake(minutes_ago=minutes_ago)
    scene.start()
    if scene.name == "dmdata":  # it limits requests, so news does not wait behind the whole backlog
        assert scene.stored(7)[:7] == [True] * 6 + [False]
        scene.run_rounds_until_stored(12)
    else:
        assert scene.stored(12) == [True] * 11 + [False]
    scene.settle()
    assert sorted(scene.stored()) == [False] + [True] * 11


@both
def test_an_old_telegram_is_stale_even_when_it_is_pushed(scene):
    scene.follow()
    scene.server.send(scene.earthquake(minutes_ago=31))
    assert scene.stored(1) == [True]


@both
def test_a_slow_catch_up_holds_up_no_frame(scene):
    released = Event()
    scene.server.before_answering = lambda path: path.endswith(("telegram", "history")) and released.wait(60)
    scene.start()
    scene.server.connected()
    scene.server.send(scene.earthquake())
    assert scene.stored(1) == [False]
    until(lambda: scene.health().is_catching_up)  # the frame can be stored before the first round begins
    assert Feed.objects.filter(failures=0, listed_until=None).exists()
    released.set()
    scene.settle()


@both
def test_bad_frames_show_and_cost_no_other(scene):
    scene.follow()
    for frame in (
        "{not json",
        b"\xff\xfe\x00",
        "[" * 100_000,
        "[]",
        "",
        '{"type": "data"}',
        scene.earthquake(),
    ):
        scene.server.send(frame)
    assert scene.stored(1) == [False]
    assert scene.health().lacks_a_telegram
    assert len(scene.server.sockets) == 1


@both
def test_an_oversized_frame_ends_the_connection_and_what_followed_it_is_fetched(scene):
    scene.follow()
    frame = scene.earthquake()
    scene.server.send(" " * (_sockets.MAX_FRAME_BYTES + 1))
    scene.server.send(frame)
    scene.server.connected(2)
    assert scene.stored(1) == [False]
    assert "larger than the limit of 4 MB" in FeedEntry.objects.get(state="refused").problem


@dmdata
def test_a_body_that_is_damaged_or_unpacks_too_far_is_asked_for_by_its_id(scene, caplog):
    scene.follow()
    bomb = b64encode(gzip.compress(b" " * (MAX_BYTES + 1), 1)).decode()
    for body in ("not base64", scene.earthquake()["body"][:100], bomb):
        scene.server.send(scene.earthquake() | {"body": body})
    assert scene.stored(4) == [False] * 4
    assert "larger than the limit of 20 MB" in caplog.text
    assert not scene.health().lacks_a_telegram
    assert ("GET", "/elsewhere") not in scene.server.requests


@dmdata
def test_pings_are_answered_and_tests_and_other_types_are_passed_over(scene):
    scene.follow()
    scene.server.send({"type": "ping", "pingId": "012345"})
    scene.server.send(scene.earthquake(is_test=True))
    scene.server.send(scene.server.publish(b"an early warning", "VXSE45"))
    scene.server.send({"type": "error", "code": 4640, "close": False})
    plain = {"encoding": "utf-8", "compression": None, "body": as_xml(telegram(event_id="plain"))}
    scene.server.send(scene.server.publish(b"not this") | plain)
    assert scene.stored(1) == [False]
    assert until(lambda: scene.server.pongs) == [{"type": "pong", "pingId": "012345"}]
    assert (FeedEntry.objects.count(), any(scene.health()), len(scene.server.sockets)) == (1, False, 1)


@p2pquake
def test_other_codes_are_passed_over_and_an_id_with_an_underscore_is_the_same_id(scene):
    scene.follow()
    for other in ({"code": 555}, {"code": 556}, {"code": 551, "issue": {"type": "Other"}}):
        scene.server.send(scene.server.publish(other))
    frame = dict(scene.earthquake())
    frame["_id"] = frame.pop("id")
    scene.server.send(frame)
    scene.stored(1)
    scene.server.cut()
    scene.server.connected(2)
    scene.server.send(scene.earthquake())
    scene.stored(2)
    until(Feed.objects.filter(socket_problem="").exists)  # its gap is noted just after its first frame
    scene.settle()
    assert (FeedEntry.objects.count(), any(scene.health())) == (2, False)


@both
def test_an_unexpected_error_on_one_frame_stops_nothing_and_it_is_tried_again(scene, monkeypatch):
    scene.follow()
    ingest, spoiled = _telegrams.ingest, []

    def fail_for_the_first(message, **options):
        spoiled.append(message.telegram.event_id)
        if message.telegram.event_id == spoiled[0]:
            raise RuntimeError("a surprise")
        return ingest(message, **options)

    monkeypatch.setattr(_telegrams, "ingest", fail_for_the_first)
    scene.server.send(scene.earthquake())
    scene.server.send(scene.earthquake())
    scene.stored(1)
    assert scene.health().lacks_a_telegram
    assert FailingItem.objects.get().error == "RuntimeError: a surprise"
    monkeypatch.setattr(_telegrams, "ingest", ingest)
    FailingItem.objects.update(next_try_at=timezone.now())
    scene.stored(2)
    assert (FailingItem.objects.count(), scene.health().lacks_a_telegram) == (0, False)


@dmdata
def test_while_the_database_is_away_pings_are_answered_and_frames_wait(scene, database, caplog):
    scene.follow()
    frames = [scene.earthquake() for _ in range(3)]
    scene.server.published.clear()  # so that only the frames can bring them
    connection.close()
    name = connection.settings_dict["NAME"]
    with psycopg.connect(database.removesuffix(name) + "postgres", autocommit=True) as server:
        server.execute(f"ALTER DATABASE {name} ALLOW_CONNECTIONS false")
        try:
            server.execute(
                "SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = %s", [name]
            )
            for frame in (*frames, {"type": "ping", "pingId": "a"}):
                scene.server.send(frame)
            until(lambda: scene.server.pongs and "frames wait" in caplog.text)
        finally:
            server.execute(f"ALTER DATABASE {name} ALLOW_CONNECTIONS true")
    assert scene.stored(3) == [False] * 3
    assert (len(scene.server.sockets), FailingItem.objects.count()) == (1, 0)


@dmdata
def test_the_station_list_is_taken_once_in_three_days_and_teaches_the_areas(scene):
    def times_asked_after_a_round():
        Feed.objects.update(due_at=timezone.now())
        assert scene.follower().ask_once() == []
        return scene.server.requests.count(("GET", "/v2/parameter/earthquake/station"))

    save_station_list([ListedStation("4351430", "あさぎり町", 32.2, 130.9, avs30_m_s=250)])
    scene.server.stations = [dmdata_station("4351430", "あさぎり町免田東", 32.2403, 130.8981, "熊本県球磨")]
    assert [times_asked_after_a_round() for _ in range(2)] == [1, 1]
    station = Station.objects.get(code="4351430")
    assert (station.position.coords, station.avs30_m_s) == ((130.8981, 32.2403), 250)
    assert ("熊本県球磨", "43514") in learned_areas()
    due_at = datetime.fromisoformat(Feed.objects.get().notes["stations_due_at"])
    assert round((due_at - timezone.now()) / timedelta(hours=1)) == 72
    Feed.objects.update(notes={"stations_due_at": timezone.now().isoformat()})
    assert times_asked_after_a_round() == 2
