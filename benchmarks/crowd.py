"""500 open maps behind deploy/nginx.conf, while a national earthquake gets 40 reports."""

import multiprocessing
import random
import resource
import time
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress

from frontend._drawing.mercator import to_unit
from hazard.inventory.datasets import current_dataset
from hazard.inventory.grid import grid_of
from tests.proxy import Proxy
from tests.running import Installation, Site, wait_for

from ._batches import Rows, in_batches
from ._figures import slowing, spread
from ._viewers import Tally, View, watch

_VIEWERS, _REPORTS, _BATCH_INTERVAL_S, _REDRAW_S, _ARRIVING_S = 500, 40, 3, 10, 20
_OPENING_VIEW = 6, to_unit(38.0, 140.5)
# Assumed, since no audience has been observed.
_SHARE_ZOOMED_IN, _SHARE_ON_ANOTHER_LAYER, _SHARE_WITH_A_REGION, _SHARE_JAPANESE = 0.4, 0.2, 0.1, 0.8
_OWN_ZOOMS, _OTHER_LAYERS = (7, 8, 9, 10), ("exposure", "destroyed")


def run(telegram: bytes, installation: Installation) -> None:
    allow_many_connections()
    token, proxy = installation.output("token", "crowd"), Proxy()
    production = Installation(
        installation.home, JRISQ_SITE_URL=proxy.address, JRISQ_MAP_REDRAW_S=str(_REDRAW_S)
    )
    with production.serving() as direct, proxy.running(direct.address):
        site = Site(proxy.address, trust=proxy.trust)
        alone_s = play(site, token, in_batches(telegram, _REPORTS, days_later=4000), interval_s=0)
        batches = in_batches(telegram, _REPORTS, days_later=4001)
        for_s = _ARRIVING_S + _REPORTS * _BATCH_INTERVAL_S + 2 * _REDRAW_S
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            watching = pool.submit(
                watch, proxy.port, proxy.certificate, generated_views(batches), _ARRIVING_S, for_s
            )
            time.sleep(_ARRIVING_S)
            watched_s = play(site, token, batches, _BATCH_INTERVAL_S)
            tally = watching.result()
        complaints = len(proxy.log.read_text().splitlines())
    print(f"{_VIEWERS} open maps, and {_REPORTS} reports {_BATCH_INTERVAL_S} s apart")
    print(f"  POST to a visible report: {spread(watched_s)}, slowest {max(watched_s):.2f} s")
    print(f"  with no viewers: {spread(alone_s)}")
    print(f"  so the crowd makes it {slowing(watched_s, alone_s)}")
    _print_requests(tally)
    print(f"  lines in nginx's error log: {complaints}")


def allow_many_connections() -> None:
    with suppress(ValueError):
        resource.setrlimit(resource.RLIMIT_NOFILE, (resource.getrlimit(resource.RLIMIT_NOFILE)[1],) * 2)


def generated_views(batches: list[Rows]) -> list[View]:
    """One who has zoomed in looks at a station that felt 5- or more."""
    chance, grid = random.Random(0), grid_of(current_dataset())
    shaken = [(row["lat"], row["lon"]) for rows in batches for row in rows if row["intensity"] >= 4.5]
    views = []
    for _ in range(_VIEWERS):
        (zoom, centre), query, place = _OPENING_VIEW, {}, chance.choice(shaken)
        if (draw := chance.random()) < _SHARE_ZOOMED_IN:
            zoom, centre = chance.choice(_OWN_ZOOMS), to_unit(*place)
        if draw < _SHARE_WITH_A_REGION:
            query["region"] = str(grid.municipality_of(grid.cell_near([place[0]], [place[1]]))[0])
        if chance.random() < _SHARE_ON_ANOTHER_LAYER:
            query["layer"] = chance.choice(_OTHER_LAYERS)
        language = "ja,en-US;q=0.9" if chance.random() < _SHARE_JAPANESE else "en-GB,en;q=0.9"
        views.append(View(language, query, zoom, (float(centre[0]), float(centre[1]))))
    return views


def play(
    site: Site, token: str, batches: list[Rows], interval_s: float, first_number: int = 1
) -> list[float]:
    """Each time runs from when the batch was due, so a slow report counts against the next ones too."""
    seconds, started = [], time.perf_counter()
    for number, rows in enumerate(batches):
        due = started + number * interval_s if interval_s else time.perf_counter()
        time.sleep(max(due - time.perf_counter(), 0))
        (event_id,) = site.post(rows, token)["events"]
        path = f"/api/v1/events/{event_id}/reports/{first_number + number}/"
        wait_for(lambda path=path: site.get(path))
        seconds.append(time.perf_counter() - due)
    return seconds


def _print_requests(tally: Tally) -> None:
    for kind in ("pulse", "page", "tile"):
        count = len(tally.seconds[kind])
        print(
            f"  {count:,} {kind}s of {tally.sent_bytes[kind] / count / 1000:.1f} kB, "
            f"{tally.drawn[kind]:,} passed on to jrisq: {spread(tally.seconds[kind])}"
        )
    print(f"  {len(tally.seconds['redraw']):,} redraws, to the last tile: {spread(tally.seconds['redraw'])}")
    print(f"  viewers by the report on show at the end: {dict(tally.last_reports)}")
    print(f"  errors: {dict(tally.errors) or 'none'}")
