"""The usual size against ten times that, in generated stations and stored events."""

import json
import time
import tracemalloc
from datetime import timedelta
from functools import partial

import numpy as np
from django.contrib.auth import get_user_model
from django.db import connection
from django.test import Client

from hazard.alerts.outbox import dispatch_one_round
from hazard.events.intake.ingestion import ingest
from hazard.events.models import Event, Station
from hazard.events.readings.streams import LIVE
from hazard.events.reports.publishing import finalise_quiet_events, publish_report, warm_up
from hazard.events.reports.retention import thin_reports
from hazard.formats.messages import read_message
from hazard.inventory.datasets import current_dataset
from hazard.inventory.grid import grid_of
from hazard.science.geometry import distance_km
from surveys._refreshing import refresh_surveys
from tests.cast import NOON, SENDAI, shock
from tests.growth import PAGES, copy_event, query_count, read_page

from ._figures import timed_s

_SIZES = (4_300, 500), (43_000, 5_000)
_SOURCE = 38.1, 142.4


def run() -> None:
    warm_up()
    client = Client(SERVER_NAME="localhost")
    client.force_login(get_user_model().objects.create_superuser(f"scale-{time.time_ns()}"))
    (small,) = ingest(read_message(json.dumps(shock(SENDAI, 4)).encode())).event_ids
    publish_report(small)
    results = []
    for day, (stations, events) in enumerate(_SIZES, 1):
        Station.objects.all().delete()
        copy_event(small, events - Event.objects.count())
        _sweep()  # the first takes the copies for news
        figures, event_id = _earthquake(stations, 10 * day)
        with connection.cursor() as cursor:
            cursor.execute("ANALYZE")
        figures["the sweeps of each second, ms"] = 1000 * min(timed_s(_sweep) for _ in range(3))
        figures["thinning, ms"] = 1000 * timed_s(partial(thin_reports, timedelta(0), dry_run=True))
        results.append((figures, {page: _visit(client, page.format(id=event_id)) for page in PAGES}))
    (usual, usual_pages), (tenfold, tenfold_pages) = results
    print("{:,} stations and {:,} events, against {:,} and {:,}".format(*_SIZES[0], *_SIZES[1]))
    for name, figure in usual.items():
        print(f"  {name:<64}{figure:8.1f}{tenfold[name]:9.1f}{tenfold[name] / figure:6.1f} x")
    for page, (taken_ms, queries) in usual_pages.items():
        later_ms, later_queries = tenfold_pages[page]
        print(
            f"  {page[:59] + ', ms':<64}{taken_ms:8.1f}{later_ms:9.1f}{later_ms / taken_ms:6.1f} x"
            f"   queries {queries}, {later_queries}"
        )


def _earthquake(stations: int, day: int) -> tuple[dict[str, float], int]:
    """Every station reports, in one batch. The first earthquake of a size also registers them."""
    taken = []
    for later in range(3):
        body = json.dumps(_rows(stations, day + later)).encode()
        if later == 2:
            tracemalloc.start()  # it slows Python down, so this run is not timed
        started = time.perf_counter()
        (event_id,) = ingest(read_message(body), stream=LIVE, content=body).event_ids
        storing_s, storing_bytes = time.perf_counter() - started, tracemalloc.get_traced_memory()[1]
        tracemalloc.reset_peak()
        taken.append((storing_s, timed_s(partial(publish_report, event_id))))
    reporting_bytes = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return {
        "storing a batch from new stations, ms": 1000 * taken[0][0],
        "storing a batch from known stations, ms": 1000 * taken[1][0],
        "its report, ms": 1000 * taken[1][1],
        "storing, peak MB allocated": storing_bytes / 1e6,
        "the report, peak MB allocated": reporting_bytes / 1e6,
    }, event_id


def _rows(stations: int, day: int) -> list[dict]:
    """On inhabited cells, with an intensity that falls with the distance and scatters."""
    grid, chance = grid_of(current_dataset()), np.random.default_rng(0)
    lat, lon = grid.centre_of(chance.choice(np.flatnonzero(grid.night_population > 10), stations, False))
    path_km = distance_km(lat, lon, *_SOURCE)
    intensity = np.clip(13.2 - 3.6 * np.log10(path_km) + chance.normal(0, 0.3, stations), 0.6, 6.8).round(1)
    return [
        {"station": f"generated-{number}", "lat": round(y, 4), "lon": round(x, 4), "intensity": value}
        | {"time": (NOON + timedelta(day, round(km / 3.5))).isoformat()}
        for number, (y, x, value, km) in enumerate(np.column_stack([lat, lon, intensity, path_km]).tolist())
    ]


def _sweep() -> None:
    finalise_quiet_events()
    dispatch_one_round()
    refresh_surveys()


def _visit(client: Client, path: str) -> tuple[float, int]:
    queries = query_count(client, path)
    return 1000 * min(timed_s(partial(read_page, client, path)) for _ in range(3)), queries
