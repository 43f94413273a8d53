"""Tiles and the first drawing of the map, over HTTP from the running system."""

import time
from collections import defaultdict
from datetime import date
from itertools import product

import numpy as np

from frontend._drawing.layers import quantities
from frontend._drawing.mercator import to_unit
from frontend._drawing.tiles import MAX_ZOOM
from tests.running import Installation, Site
from tests.system.browsing import Browser

from .latency import moved_to

_PLACES = ((38.3, 140.9), (37.4, 140.4), (36.4, 140.3), (35.7, 139.7))  # where the damage is
_OPENINGS = 7
_IS_DRAWN = """() => document.querySelector(".leaflet-tile-loaded")
    && !document.querySelector(".leaflet-tile:not(.leaflet-tile-loaded)")
    && document.querySelector(".leaflet-land-pane canvas") && performance.now()"""


def run(telegram: bytes, installation: Installation) -> None:
    token = installation.output("token", "benchmark")
    with installation.serving() as site:
        event_ids = []
        for day in range(1, _OPENINGS + 1):
            event_ids += site.post(moved_to(telegram, date(2014, 1, day)), token)["events"]
            site.report(event_ids[-1])
        _time_openings(site, event_ids)
        _time_tiles(site, event_ids[-1])
        (unseen,) = site.post(moved_to(telegram, date(2014, 2, 1)), token)["events"]
        site.report(unseen)
        first_ms = _time_ms(site, f"/events/{unseen}/reports/1/tiles/intensity/5/28/12.png")
        print(f"  a web process's first of a report, which unpacks and triangulates it: {first_ms:.0f} ms")


def _time_openings(site: Site, event_ids: list[int]) -> None:
    """Each is a browser with an empty cache, on a report that the server has not drawn."""
    seconds = []
    with Browser(site.address) as browser:
        for event_id in event_ids:
            page = browser.open(f"/events/{event_id}/?map=5,37.5,137")
            seconds.append(page.wait_for_function(_IS_DRAWN).json_value() / 1000)
            page.context.close()
    print(f"The national view, from opening to drawn, {len(seconds)} times")
    print(f"  first {seconds[0]:.2f} s, median {np.median(seconds):.2f} s, slowest {max(seconds):.2f} s")


def _time_tiles(site: Site, event_id: int) -> None:
    """The server keeps no tile, so each is drawn afresh."""
    by_layer = defaultdict(list)
    for layer, zoom, place in product(quantities(), range(MAX_ZOOM + 1), _PLACES):
        x, y = (int(unit * 2**zoom) for unit in to_unit(*place))
        by_layer[layer].append(
            _time_ms(site, f"/events/{event_id}/reports/1/tiles/{layer}/{zoom}/{x}/{y}.png")
        )
    idle_ms = np.median([_time_ms(site, f"/api/v1/events/{event_id}/") for _ in range(50)])
    print(f"A 250 m tile at zooms 0 to {MAX_ZOOM}, against {idle_ms:.1f} ms for one row of the API")
    for layer, times_ms in by_layer.items():
        worst_zoom_ms = np.median(np.reshape(times_ms, (-1, len(_PLACES))), axis=1).max()
        print(
            f"  {layer:<24}median {np.median(times_ms):4.1f} ms, at the worst zoom {worst_zoom_ms:4.1f} ms "
            f"({worst_zoom_ms / idle_ms:.1f} x), slowest {max(times_ms):4.1f} ms"
        )


def _time_ms(site: Site, path: str) -> float:
    started = time.perf_counter()
    status, _ = site.request(path)
    if status != 200:
        raise SystemExit(f"{path} answered {status}")
    return 1000 * (time.perf_counter() - started)
