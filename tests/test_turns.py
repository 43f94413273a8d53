"""In what order a web process serves a crowd, and how the crowd gives way to reports."""

import os
import threading
from types import SimpleNamespace

import pytest

from jrisq import _map_lane, _right_of_way
from jrisq._map_lane import MapLane
from jrisq._right_of_way import Work, claim, give_way, release

TILES = "/events/1/reports/2/tiles/intensity"


@pytest.fixture
def clock(monkeypatch):
    """It moves only when something sleeps."""
    clock = SimpleNamespace(now_s=100.0, monotonic=lambda: clock.now_s)
    clock.sleep = lambda seconds: setattr(clock, "now_s", clock.now_s + seconds)
    for module in (_map_lane, _right_of_way):
        monkeypatch.setattr(module, "time", clock)
    monkeypatch.setattr(_right_of_way, "_patience", _right_of_way._Patience())
    yield clock
    for work in Work:
        _right_of_way._claimed_until_s[work] = 0


def test_what_most_readers_wait_for_is_drawn_first_but_nothing_waits_for_good(clock):
    drawn, go_on = [], threading.Event()
    long_ago = f"{TILES}/12/1/1.png"
    in_order = ["/?v=1", f"{TILES}/6/1/1.png", "/?region=43", f"{TILES}/8/1/1.png", f"{TILES}/10/1/1.png"]
    with MapLane() as lane:
        lane.submit(go_on.wait)
        for path in (long_ago, *reversed(in_order)):
            lane.submit_in_turn(f"GET {path} HTTP/1.1".encode(), lambda path=path: drawn.append(path))
            clock.now_s = 110.0
        failing = lane.submit_in_turn(b"GET / HTTP/1.1", lambda: 1 / 0)
        go_on.set()
    assert drawn == [long_ago, *in_order]
    assert isinstance(failing.exception(), ZeroDivisionError)


def waited_s(clock):
    started_s = clock.now_s
    give_way()
    return pytest.approx(clock.now_s - started_s, abs=0.01)


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_crowd_waits_for_another_processs_report_but_half_the_time_at_most(clock):
    assert waited_s(clock) == 0
    if not (child := os.fork()):
        claim(Work.REPORT)
        os._exit(0)  # as if it were killed
    os.waitpid(child, 0)
    assert waited_s(clock) == 0.6
    assert waited_s(clock) == 0
    clock.sleep(0.7)
    assert waited_s(clock) == 0  # the claim has run out


def test_the_end_of_a_batch_does_not_end_the_claim_of_its_report(clock):
    claim(Work.READINGS)
    claim(Work.REPORT)
    release(Work.READINGS)
    assert waited_s(clock) == 0.6
    clock.sleep(0.7)
    claim(Work.REPORT)
    release(Work.REPORT)
    assert waited_s(clock) == 0.02
