"""The aggregates of 150,000 generated responses, and then a flood of more while reports are made."""

import multiprocessing
import random
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from datetime import date, timedelta
from itertools import count

import numpy as np

from hazard.events.intake.ingestion import ingest
from hazard.events.models import Event
from hazard.events.readings.streams import Stream
from hazard.events.reports.publishing import publish_report
from hazard.formats.messages import read_message
from hazard.inventory.models import PostalCode
from surveys._refreshing import refresh_surveys
from surveys.felt import felt_map
from surveys.generation import generate_responses
from surveys.levels import LEVELS
from surveys.models import PendingChange, Response
from tests.running import Installation, Site, wait_for

from ._figures import slowing, spread, timed_s
from ._senders import send_steadily
from .latency import moved_to, post_and_watch

_RESPONSES, _DURATION_S, _EARTHQUAKES = 150_000, 60, 20
_FLOODS = (
    ("api", 200, "through the API"),
    ("form", 200, "as form posts"),
    ("visit", 200, "as whole visits: form, post and receipt"),
)


def run(telegram: bytes, installation: Installation) -> None:
    event_id = _aggregate(telegram)
    token, days = installation.output("token", "surveys"), (date(2015, 1, 1) + timedelta(n) for n in count())
    with installation.serving() as site:

        def report_s(pause_s: float) -> float:
            taken_s = post_and_watch(site, moved_to(telegram, next(days)), token)
            time.sleep(max(pause_s - taken_s, 0))
            return taken_s

        usual_s = [report_s(1) for _ in range(_EARTHQUAKES)]
        print(f"POST to a visible report with no responses coming: {spread(usual_s)}")
        for way, per_second, description in _FLOODS:
            print(f"{per_second} responses a second for {_DURATION_S} s, {description}")
            reports_s = _flood(site, way, per_second, event_id, report_s)
            print(f"  POST to a visible report: {spread(reports_s)}, or {slowing(reports_s, usual_s)}")


def _aggregate(telegram: bytes) -> int:
    (event_id,) = ingest(read_message(telegram), stream=Stream("benchmark", "drill"), sender="").event_ids
    publish_report(event_id)
    generate_responses(Event.objects.get(pk=event_id), _RESPONSES)
    seconds = []
    for _ in range(4):
        PendingChange.objects.create(event_id=event_id)
        seconds.append(timed_s(refresh_surveys))
    felt = felt_map(event_id)
    areas = ", ".join(f"{len(felt.column(level, 'key')):,} at {level}" for level in LEVELS)
    reading_s = timed_s(lambda: list(Response.objects.filter(event=event_id)))
    print(f"Flags and aggregates of {felt.counted + felt.flagged:,} responses ({areas})")
    print(f"  first {seconds[0]:.1f} s, then {np.median(seconds[1:]):.1f} s")
    print(f"  only reading them through the ORM takes {reading_s / np.median(seconds[1:]):.1f} x that")
    return event_id


def _flood(
    site: Site, way: str, per_second: int, event_id: int, report_s: Callable[[float], float]
) -> list[float]:
    """Gives the times of the reports that were made meanwhile."""
    half, before = per_second * _DURATION_S // 2, Response.objects.count()
    codes = PostalCode.objects.filter(locality__lt="15").order_by("?").values_list("code", flat=True)
    places = [
        *Response.objects.order_by("?").values("lat", "lon")[:half],
        *({"place": c} for c in codes[:half]),
    ]
    random.shuffle(places)
    port = int(site.address.rpartition(":")[2])
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        sending = pool.submit(send_steadily, port, way, event_id, places, per_second)
        time.sleep(1)
        reports_s = [report_s((_DURATION_S - 1) / _EARTHQUAKES) for _ in range(_EARTHQUAKES)]
        waits_s = [wait_s for wait_s in sending.result() if wait_s is not None]
    behind_s = timed_s(lambda: wait_for(lambda: not PendingChange.objects.exists()))
    print(
        f"  sent {len(places):,}, acknowledged {len(waits_s):,}, stored {Response.objects.count() - before:,}"
    )
    print(f"  a respondent waits: {spread(waits_s)}")
    print(f"  the last response is on the map after {behind_s:.1f} s")
    return reports_s
