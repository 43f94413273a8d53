"""From POST to a visible report on the running system, with the worker's memory and a report's size."""

import time
from datetime import date, timedelta

import numpy as np
from django.db import connection

from hazard.events.models import Report, Station
from tests.running import Installation, Site, processes_of, wait_for

from ._figures import memory_mb

_EARTHQUAKES = 40
_PAPER_S = 30


def run(telegram: bytes, installation: Installation) -> None:
    token = installation.output("token", "benchmark")
    for case, first_day in (
        ("with station lists", date(2012, 1, 1)),
        ("with no station list", date(2013, 1, 1)),
    ):
        with installation.serving() as site:
            days = (first_day + timedelta(number) for number in range(_EARTHQUAKES))
            seconds = [post_and_watch(site, moved_to(telegram, day), token) for day in days]
            workers = [
                pid
                for pid, command in processes_of(installation.home).items()
                if "--queues=celery" in command
            ]
            peak_mb = max(memory_mb(pid, "status", "VmHWM") for pid in workers)
            together_mb = sum(memory_mb(pid, "smaps_rollup", "Pss") for pid in workers)
        typical_s, slow_s = np.percentile(seconds, [50, 95])
        print(f"POST to a visible report, {case}, {_EARTHQUAKES} earthquakes")
        print(f"  first {seconds[0]:.2f} s, median {typical_s:.2f} s, 95th percentile {slow_s:.2f} s")
        print(f"  the paper's {_PAPER_S} s is {_PAPER_S / slow_s:.0f} x that")
        print(f"  worker: largest peak {peak_mb:.0f} MB, all {len(workers)} processes {together_mb:.0f} MB")
        Station.objects.all().delete()
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_total_relation_size(%s)", [Report._meta.db_table])
        print(
            f"A stored report: {cursor.fetchone()[0] / Report.objects.count() / 1e6:.2f} MB, indexes included"
        )


def moved_to(telegram: bytes, day: date) -> bytes:
    """Another earthquake: the same telegram on another day."""
    dated = telegram.replace(b"2011-03-11", day.isoformat().encode())
    return dated.replace(b"20110311", f"{day:%Y%m%d}".encode())


def post_and_watch(site: Site, telegram: bytes, token: str) -> float:
    started = time.perf_counter()
    (event_id,) = site.post(telegram, token)["events"]
    wait_for(lambda: site.get(f"/api/v1/events/{event_id}/reports/latest/"), interval_s=0.02)
    return time.perf_counter() - started
