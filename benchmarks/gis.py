"""The OGC services and the GIS files of a national report, over HTTP from the running system."""

import time
from concurrent.futures import ThreadPoolExecutor
from datetime import date
from statistics import median
from urllib.error import HTTPError
from urllib.request import Request, urlopen

from tests.running import Installation

from .latency import moved_to

_MAP = "request=GetMap&layers=intensity&crs=EPSG:6668&format=image/png&bbox=30,128,46,146"
_FEATURES = "service=WFS&request=GetFeature&typeNames"
_QUERIES = {
    "GetMap of Japan, 256 pixels square": f"{_MAP}&width=256&height=256",
    "GetMap of Japan, 2,048 pixels square": f"{_MAP}&width=2048&height=2048",
    "GetMap refused, 20,000 pixels square": f"{_MAP}&width=20000&height=20000",
    "GetFeature, every municipality": f"{_FEATURES}=municipalities",
    "GetFeature, every station": f"{_FEATURES}=stations",
}
_FILES = ("intensity.tif", "cells.tif", "cells.csv", "report.gpkg", "report.kml", "municipalities.geojson")
_REPEATS, _DOWNLOADERS, _PAUSE_S = 7, 12, 0.1


def run(telegram: bytes, installation: Installation) -> None:
    token = installation.output("token", "benchmark")
    with installation.serving() as site:
        (event_id,) = site.post(moved_to(telegram, date(2014, 3, 1)), token)["events"]
        site.report(event_id)
        measure(site.address.rstrip("/"), event_id)


def measure(address: str, event_id: int) -> None:
    files, page = f"{address}/events/{event_id}/reports/1", f"{address}/m/{event_id}/"
    print("GIS services and files, gzipped where they are text")
    for label, query in _QUERIES.items():
        seconds = [fetch(f"{address}/ows?event={event_id}&{query}")[0] for _ in range(_REPEATS)]
        print(f"  {label}: median {1000 * median(seconds):.0f} ms")
    for name in _FILES:
        taken_s, size, _ = fetch(f"{files}/{name}")
        print(f"  {name}: {taken_s:.1f} s, {size / 1e6:.1f} MB")
    idle_s = median(fetch(page)[0] for _ in range(3 * _REPEATS))
    for name in ("cells.csv?at_least=4", "report.gpkg"):
        with ThreadPoolExecutor(_DOWNLOADERS) as pool:
            downloads, seconds = [pool.submit(fetch, f"{files}/{name}") for _ in range(_DOWNLOADERS)], []
            while not all(download.done() for download in downloads):
                seconds.append(fetch(page)[0])
                time.sleep(_PAUSE_S)
        served = sum(download.result()[2] == 200 for download in downloads)
        print(f"  {_DOWNLOADERS} ask for {name} at once, and {served} are served. Meanwhile the phone view:")
        print(
            f"    median {median(seconds) / idle_s:.1f} times its idle {1000 * idle_s:.0f} ms, "
            f"slowest {max(seconds):.2f} s"
        )


def fetch(url: str) -> tuple[float, int, int]:
    """Seconds, bytes and the status."""
    start, size = time.perf_counter(), 0
    try:
        with urlopen(Request(url, headers={"Accept-Encoding": "gzip"}), timeout=300) as response:
            while chunk := response.read(1 << 20):
                size += len(chunk)
        status = response.status
    except HTTPError as refusal:
        status = refusal.code
    return time.perf_counter() - start, size, status
