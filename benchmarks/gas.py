"""Sensors to advice against a plain cKDTree version, and a whole risk map, on the generated network."""

import json
import time
from datetime import timedelta
from typing import Any

import numpy as np
from django.contrib.auth.models import User
from django.utils import timezone

from hazard.events.intake.tokens import issue_token
from hazard.formats.gas import SensorReading
from hazard.gas.live import assess, drill_readings
from hazard.gas.models import Regulator
from hazard.gas.network import current_network, generate_network
from hazard.inventory.methods import as_method, export_enabled_methods
from hazard.science import fine_mesh
from tests.gas.oracle import PlainNetwork
from tests.running import Installation, Site, wait_for

from .computation import time_in_turns

_POSTS = 10


def run(installation: Installation) -> None:
    generate_network()
    network = current_network()
    assert network
    heard = {reading.regulator: reading for reading in drill_readings(network, timezone.now())}
    codes, lat, lon = zip(*Regulator.objects.values_list("code", "lat", "lon"), strict=True)
    readings = [heard.get(code) or SensorReading(code, 30.0, timezone.now(), 300.0, False) for code in codes]
    sent = np.array([lat, lon, *np.transpose([(r.si_cm_s, r.pga_gal, r.liquefaction) for r in readings])])
    plain, methods = (
        PlainNetwork(network, *fine_mesh.centres(network.keys)),
        [*map(as_method, export_enabled_methods())],
    )
    ours = sum(block["breaks"] for block in assess(network, readings).blocks)
    seconds = time_in_turns(
        {"jrisq": lambda: assess(network, readings), "plain": lambda: plain.block_figures(*sent, methods)}
    )
    print(f"{len(readings):,} sensors to advice on {len(network.keys):,} cells: {seconds['jrisq']:.3f} s")
    print(
        f"  plain cKDTree, the figures alone: {seconds['plain']:.3f} s, "
        f"{seconds['plain'] / seconds['jrisq']:.1f} x"
    )
    print(f"  breaks differ by {abs(ours / plain.block_figures(*sent, methods)['breaks'].sum() - 1):.4%}")

    headers = {"Authorization": f"Token {issue_token('gas', User.objects.create_superuser('gas'))}"}
    with installation.serving() as site:
        time.sleep(5)  # the sweep warms the workers up
        waits_s = [_post_and_watch(site, readings, days_ago, headers) for days_ago in range(_POSTS, 0, -1)]
        print(
            f"  POST to a visible report: first {waits_s[0]:.2f} s, "
            f"median {np.median(waits_s):.2f} s, slowest {max(waits_s):.2f} s"
        )
        started = time.perf_counter()
        period = json.dumps({"start_year": 2001, "period_years": 100}).encode()
        path = f"risk/{_call(site, 'risk/', headers | {'Content-Type': 'application/json'}, period)['id']}/"
        meanwhile_s = _post_and_watch(site, readings, 0, headers)
        wait_for(lambda: _call(site, path, headers)["progress"] == 100, 300, 0.2)
        print(f"A risk map through the workers: {time.perf_counter() - started:.1f} s")
        print(
            f"  a report posted meanwhile: {meanwhile_s:.2f} s, "
            f"{meanwhile_s / np.median(waits_s):.1f} x the usual"
        )


def _post_and_watch(
    site: Site, readings: list[SensorReading], days_ago: int, headers: dict[str, str]
) -> float:
    when = (timezone.now() - timedelta(days_ago)).isoformat()
    rows = [
        {"regulator": r.regulator, "si": r.si_cm_s, "pga": r.pga_gal, "alarm": r.liquefaction, "time": when}
        for r in readings
    ]
    body, started = json.dumps(rows).encode(), time.perf_counter()
    (incident,) = _call(site, "readings/", headers, body)["incidents"]
    wait_for(
        lambda: _call(site, f"incidents/{incident}/reports/latest/", headers).get("number"), interval_s=0.02
    )
    return time.perf_counter() - started


def _call(site: Site, path: str, headers: dict[str, str], body: bytes | None = None) -> Any:
    return json.loads(site.request(f"/api/v1/gas/{path}", body, headers)[1])
