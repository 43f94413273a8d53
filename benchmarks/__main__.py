"""Usage: .venv/bin/python -m benchmarks [PART...]

The parts are computation, latency, pages, gis, mail, surveys, loading, gas, tanks, crowd, faults and scale.
"""

import os
import sys
import tempfile
from contextlib import ExitStack
from pathlib import Path

import django

from jrisq.services.selection import private_servers
from tests.running import REFERENCE_DATA, Installation

_PARTS = [
    "computation",
    "latency",
    "pages",
    "gis",
    "mail",
    "surveys",
    "loading",
    "gas",
    "tanks",
    "crowd",
    "faults",
    "scale",
]
_TELEGRAM = REFERENCE_DATA / "telegrams/samples/32-39_11_05_240613_VXSE53.xml"
_STATION_LISTS = [REFERENCE_DATA / "stations" / name for name in ("jma_stations.csv", "code_p.dat")]


def main(parts: list[str]) -> None:
    if not _TELEGRAM.exists():
        raise SystemExit(f"{_TELEGRAM} is missing: set JRISQ_REFERENCE_DATA")
    with ExitStack() as stack:
        # A throwaway installation, because the latency run stores events.
        installation = Installation(Path(stack.enter_context(tempfile.TemporaryDirectory())))
        os.environ.clear()
        os.environ.update(installation.environment, DJANGO_SETTINGS_MODULE="jrisq.settings")
        for server in private_servers(installation.home):
            stack.enter_context(server.in_use())
        print("Loading the starter data...", file=sys.stderr)
        installation.output("load", "stations", *_STATION_LISTS)
        installation.output("calibrate", REFERENCE_DATA / "events/history.csv.gz")
        django.setup()
        from . import (
            computation,
            crowd,
            faults,
            gas,
            gis,
            latency,
            loading,
            mail,
            pages,
            scale,
            surveys,
            tanks,
        )

        if "computation" in parts:
            computation.run(_TELEGRAM.read_bytes())
        if "pages" in parts:
            pages.run(_TELEGRAM.read_bytes(), installation)
        if "gis" in parts:
            gis.run(_TELEGRAM.read_bytes(), installation)
        if "mail" in parts:
            mail.run(_TELEGRAM.read_bytes(), installation)
        if "surveys" in parts:
            surveys.run(_TELEGRAM.read_bytes(), installation)
        if "crowd" in parts:
            crowd.run(_TELEGRAM.read_bytes(), installation)
        if "faults" in parts:
            faults.run(_TELEGRAM.read_bytes(), installation)
        if "loading" in parts:
            loading.run(installation)
        if "tanks" in parts:
            tanks.run()
        if "latency" in parts:  # late, because it empties the register of stations
            latency.run(_TELEGRAM.read_bytes(), installation)
        if "gas" in parts:  # after that, since a network adds work to every earthquake
            gas.run(installation)
        if "scale" in parts:  # last, because it leaves ten times the data
            scale.run(installation)


if __name__ == "__main__":
    if not set(sys.argv[1:]) <= set(_PARTS):
        raise SystemExit(__doc__)
    main(sys.argv[1:] or _PARTS)
