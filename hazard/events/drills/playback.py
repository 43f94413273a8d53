"""Feeds a past or generated earthquake to the running system, in the order its waves reached the stations."""

import time
import uuid
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import timedelta

import numpy as np
from django.utils import timezone

from hazard.formats.records import Hypocentre, Message, Reading
from hazard.science.geometry import distance_km
from hazard.science.grouping import S_WAVE_KM_S

from ..intake.association import source_position
from ..intake.ingestion import Receipt, ingest
from ..readings.evidence import Evidence, as_arrays, gather_evidence
from ..readings.identity import by_earthquake
from ..readings.streams import Stream
from ..readings.whereabouts import whereabouts_for

_BATCH_INTERVAL_S = 4
_LONGEST_PAUSE_S = 60
_FASTEST_KM_S = 10  # above any P wave in the crust


@dataclass(frozen=True)
class Step:
    at_s: float  # after the first reading
    message: Message


def replay_steps(messages: Sequence[Message]) -> list[Step]:
    """For placed messages. A telegram's stations go ahead of it one by one, as if they reported directly.

    With a bulletin among them, each telegram comes whole and at its own time, as it did from JMA.
    """
    if any(message.telegram and message.telegram.areas for message in messages):
        return _as_issued(messages)
    direct = [message for message in messages if not message.telegram]
    issued = sorted(((m.telegram.issued_at, m) for m in messages if m.telegram), key=lambda pair: pair[0])
    told = by_earthquake((message for _, message in issued), whereabouts_for(m.telegram for m in messages))
    readings = [reading for message in direct for reading in _with_arrival_times(message)]
    if len(told) == 1:
        readings = plausibly_timed(readings, gather_evidence(*told.values()).hypocentre)
    for telegrams in told.values():
        readings += arriving(gather_evidence(telegrams))
    rejected = tuple(rejection for message in direct for rejection in message.rejected)
    steps = [Step(step.at_s, replace(step.message, rejected=rejected)) for step in in_batches(readings)]
    end_s = steps[-1].at_s if steps else 0
    last = [message for telegrams in told.values() for message in telegrams]
    return steps + [Step(end_s + _BATCH_INTERVAL_S * number, m) for number, m in enumerate(last, 1)]


def arriving(evidence: Evidence) -> list[Reading]:
    """The readings, timed by the S wave's travel from the hypocentre or from the strongest station."""
    source = source_position(evidence)
    if not source:
        return []
    lat, lon, _, _ = as_arrays(evidence.readings)
    depth_km = (evidence.hypocentre.depth_km or 0) if evidence.hypocentre else 0
    travel_s = np.hypot(distance_km(lat, lon, *source), depth_km) / S_WAVE_KM_S
    origin_time = evidence.origin_time or timezone.now()
    return [
        reading._replace(time=origin_time + timedelta(seconds=round(seconds, 1)))
        for reading, seconds in zip(evidence.readings, travel_s.tolist(), strict=True)
    ]


def plausibly_timed(readings: Sequence[Reading], source: Hypocentre | None) -> list[Reading]:
    """One timed before any wave could have come, as by a clock with no seconds, gets the S wave's time."""
    if not source or source.lat is None or source.lon is None:
        return list(readings)
    lat, lon, time_s, _ = as_arrays(readings)
    path_km = np.hypot(distance_km(lat, lon, source.lat, source.lon), source.depth_km or 0)
    is_early = time_s - source.time.timestamp() < path_km / _FASTEST_KM_S
    return [
        reading._replace(time=source.time + timedelta(seconds=round(km / S_WAVE_KM_S, 1)))
        if early
        else reading
        for reading, km, early in zip(readings, path_km.tolist(), is_early, strict=True)
    ]


def in_batches(readings: Sequence[Reading]) -> list[Step]:
    _, _, time_s, _ = as_arrays(readings)
    batches = defaultdict(list)
    for reading, elapsed_s in zip(readings, time_s - min(time_s, default=0), strict=True):
        batches[elapsed_s // _BATCH_INTERVAL_S * _BATCH_INTERVAL_S].append(reading)
    return [Step(at_s, Message(tuple(batches[at_s]))) for at_s in sorted(batches)]


def play(
    steps: Sequence[Step], kind: str, speed: float, wait: Callable[[float], None] = time.sleep
) -> Iterator[Receipt]:
    """Each playing is a stream of its own, so it never mixes with live data or with an earlier playing."""
    stream = Stream(f"{kind}-{uuid.uuid4().hex}", kind)
    due_s, previous_s = time.monotonic(), 0.0
    for step in steps:
        due_s += min(step.at_s - previous_s, _LONGEST_PAUSE_S) / speed
        previous_s = step.at_s
        wait(max(due_s - time.monotonic(), 0))
        yield ingest(step.message, stream=stream, sender=kind)


def _as_issued(messages: Sequence[Message]) -> list[Step]:
    timed = [(message.telegram.issued_at, message) for message in messages if message.telegram]
    direct = [
        reading for message in messages if not message.telegram for reading in _with_arrival_times(message)
    ]
    for step in in_batches(direct):
        timed.append((min(reading.time for reading in step.message.readings if reading.time), step.message))
    timed.sort(key=lambda each: each[0])
    return [Step((time - timed[0][0]).total_seconds(), message) for time, message in timed]


def _with_arrival_times(message: Message) -> Sequence[Reading]:
    """A file whose rows all carry one time, or lack one, has no arrival times of its own."""
    times = {reading.time for reading in message.readings}
    return message.readings if len(times) > 1 and None not in times else arriving(gather_evidence([message]))
