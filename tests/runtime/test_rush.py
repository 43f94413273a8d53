from itertools import count
from types import SimpleNamespace

import pytest

from hazard.runtime import rush
from hazard.runtime.rush import SharedInARush


@pytest.fixture
def clock(monkeypatch):
    clock = SimpleNamespace(now_s=100.0)
    monkeypatch.setattr(rush, "time", SimpleNamespace(time=lambda: clock.now_s))
    return clock


def asker():
    shared, made = SharedInARush(), count(1)
    return lambda times=1, key="a": [shared.get(key, made.__next__) for _ in range(times)]


def test_results_are_shared_only_in_a_rush_and_never_into_the_next_second(clock):
    ask = asker()
    assert ask(8) == [1, 2, 3, 4, 5, 6, 6, 6]
    assert ask(2, "b") == [7, 7]
    clock.now_s = 101.0  # the rush goes on
    assert ask(2) == [8, 8]
    clock.now_s = 102.0  # and is over
    assert ask(2) == [9, 10]


def test_a_rush_of_long_ago_counts_for_nothing(clock):
    ask = asker()
    ask(8)
    clock.now_s = 102.0
    assert ask(2) == [7, 8]


def test_a_transaction_shares_nothing(clock, db):
    assert asker()(8) == [1, 2, 3, 4, 5, 6, 7, 8]
