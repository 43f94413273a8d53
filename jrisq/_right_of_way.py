"""Lets readings and reports have the cores for a moment, while the crowd's requests wait.

The claims lie in memory that every process forked after this module's import shares. Under `serve` that is
all of them. Where gunicorn is started by itself, its processes give way only to readings.
"""

import mmap
import threading
import time
from enum import IntEnum

_LONGEST_CLAIM_S = 1.0  # so that the claim of a process that is killed runs out
_HANDOVER_S = 0.02  # a stored batch is on its way to the report worker
_LONGEST_WAIT_S, _CHECK_S = 0.6, 0.005


class Work(IntEnum):
    READINGS = 0
    REPORT = 1


class _Patience(threading.local):
    waits_again_at_s = 0.0


_claimed_until_s = memoryview(mmap.mmap(-1, 8 * len(Work))).cast("d")
_patience = _Patience()


def claim(work: Work) -> None:
    _claimed_until_s[work] = time.monotonic() + _LONGEST_CLAIM_S


def release(work: Work) -> None:
    _claimed_until_s[work] = time.monotonic() + _HANDOVER_S


def give_way() -> None:
    """A thread that has waited then works for as long, so a run of reports slows it by half at most."""
    started_s = now_s = time.monotonic()
    if now_s < _patience.waits_again_at_s:
        return
    while now_s < min(max(_claimed_until_s), started_s + _LONGEST_WAIT_S):
        time.sleep(_CHECK_S)
        now_s = time.monotonic()
    _patience.waits_again_at_s = now_s + (now_s - started_s)
