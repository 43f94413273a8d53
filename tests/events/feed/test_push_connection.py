"""The connection to a push source is kept, or made again, and gives no secret away."""

import time
from datetime import timedelta

import pytest
from django.utils import timezone

from hazard.events.feed import _listening
from hazard.events.feed._sources import _sockets
from hazard.events.models import Feed
from tests.publishers.push import KEY, Dmdata

from .scenes import both, dmdata, p2pquake, until

pytestmark = pytest.mark.xdist_group("push")


@both
def test_after_a_drop_it_reconnects_and_fills_the_gap(scene):
    scene.follow()
    scene.earthquake()
    scene.server.cut()
    scene.server.connected(2)
    assert scene.stored(1) == [False]
    scene.server.send(scene.earthquake())
    assert scene.stored(2) == [False, False]
    scene.settle()
    assert not any(scene.health())


@both
def test_a_quiet_socket_is_kept_and_a_silent_one_is_replaced(scene, settings, caplog):
    settings.JRISQ_PUSH_SILENCE_S = 1.5
    scene.follow()
    later = timezone.now() + timedelta(seconds=1.6)
    until(Feed.objects.filter(answered_at__gt=later).exists)
    assert len(scene.server.sockets) == 1
    scene.server.go_silent()
    scene.server.send(scene.earthquake())
    scene.server.connected(2)
    assert scene.stored(1) == [False]
    assert "nothing was heard for 1.5 s" in caplog.text
    if scene.name == "dmdata":
        assert [path for method, path in scene.server.requests if method == "DELETE"] == ["/v2/socket/100"]


@dmdata
def test_another_clients_socket_is_never_closed_and_telegrams_are_fetched_meanwhile(scene):
    scene.server.places.add(7)
    scene.earthquake()
    scene.start()
    until(lambda: scene.server.requests.count(("POST", "/v2/socket")) >= 3)
    assert scene.server.places == {7}
    assert Feed.objects.get().socket_problem == "HTTP 409: all the account's connections are in use"
    assert scene.stored(1) == [False]
    assert scene.health().is_silent


@dmdata
def test_the_socket_that_a_killed_follower_left_is_closed(scene):
    with scene.follower():
        scene.server.connected()
        scene.settle()
        scene.server.go_silent()
    assert scene.server.places == {100}
    scene.start()
    scene.server.connected(2)
    assert scene.server.places == {101}


@dmdata
def test_refusals_are_named_and_the_wait_doubles(scene, caplog, monkeypatch):
    waits_s, back_off = [], _listening.Listener._back_off
    monkeypatch.setattr(
        _listening.Listener, "_back_off", lambda *given: waits_s.append(back_off(*given)) or 0
    )
    scene.server.refusals = {"/v2/socket": [401, 402, 409, 429], "/v2/websocket": [503]}
    scene.follow()
    assert waits_s == pytest.approx([0.055, 0.11, 0.22, 0.44, 0.88], rel=0.1)
    for cause in ("401: JRISQ_DMDATA_KEY is not", "402: the account has no contract", "409", "429", "503"):
        assert f"HTTP {cause}" in caplog.text
    assert Feed.objects.get().socket_problem == ""


@both
def test_retry_after_is_obeyed_by_the_socket_and_by_the_rounds(scene):
    scene.server.headers = {"Retry-After": "900"}
    scene.server.refusals = {path: [429] for path in ("/v2/socket", "/v2/telegram", "/v2/ws", "/v2/history")}
    scene.start()
    feed = until(Feed.objects.filter(failures=1, socket_problem__startswith="HTTP 429").first)
    asked = len(scene.server.requests)
    time.sleep(0.5)  # ten times the first back-off
    assert len(scene.server.requests) == asked
    assert (feed.due_at - timezone.now()).total_seconds() == pytest.approx(900, abs=60)
    assert scene.health().is_silent


@dmdata
def test_neither_the_key_nor_a_ticket_follows_a_redirect_or_an_address_elsewhere(scene, caplog):
    with Dmdata() as other:
        scene.server.headers = {"Location": f"{other.origin}/v2/socket"}
        scene.server.refusals = {"/v2/socket": [302], "/v2/telegram": [302]}
        own, scene.server.socket_origin = (
            scene.server.socket_origin,
            other.socket_origin.replace("127.0.0.1", "localhost"),
        )
        scene.start()
        until(
            lambda: "is outside 127.0.0.1" in caplog.text and Feed.objects.exclude(listed_until=None).exists()
        )
        scene.server.headers = {"Location": f"{other.socket_origin}/v2/websocket"}
        scene.server.refusals = {"/v2/websocket": [302]}
        scene.server.socket_origin = own
        scene.server.connected()
        assert other.requests == []
    assert "HTTP 302" in caplog.text


@dmdata
def test_an_unexpected_error_that_quotes_the_secrets_is_logged_without_them(scene, caplog, monkeypatch):
    def fail(url, **_):
        monkeypatch.setattr(_sockets, "connect", connect)
        raise RuntimeError(f"{url} {KEY}")

    connect = _sockets.connect
    monkeypatch.setattr(_sockets, "connect", fail)
    scene.follow()
    assert "ticket=[secret] [secret]" in caplog.text


@p2pquake
def test_of_two_followers_one_has_the_socket_and_the_other_takes_over(scene):
    with scene.follower():
        scene.server.connected()
        scene.start()
        time.sleep(0.5)  # five tries for the lock
        assert len(scene.server.sockets) == 1
    scene.server.connected(2)
    scene.server.send(scene.earthquake())
    assert scene.stored(1) == [False]
