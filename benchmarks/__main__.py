"""Usage: .venv/bin/python -m benchmarks [PART...]

The parts are computation, latency, push, pages, gis, mail, surveys, loading, gas, tanks, crowd, memory,
faults, facilities, scenarios, addresses, startup and scale.
"""

import os
import sys
import tempfile
from contextlib import ExitStack
from importlib import import_module
from inspect import signature
from pathlib import Path

import django
from django.db.models import F

from jrisq.services.selection import private_servers
from tests.running import REFERENCE_DATA, Installation

# The last three leave the installation changed: no stations, a gas network, and ten times the data.
_PARTS = [
    "computation", "pages", "gis", "mail", "push", "surveys", "crowd", "memory", "faults", "loading", "tanks",
    "facilities", "scenarios", "addresses", "startup", "latency", "gas", "scale",
]  # fmt: skip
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
        offered = {"telegram": _TELEGRAM.read_bytes(), "installation": installation}
        for part in sorted(parts, key=_PARTS.index):
            run = import_module(f"{__package__}.{part}").run
            run(**{name: offered[name] for name in signature(run).parameters})
            _end_the_earthquakes()


def _end_the_earthquakes() -> None:
    """Or the next part's subscribers, facilities and gas network would first catch up on them."""
    from hazard.events.models import Event

    Event.objects.filter(status=Event.Status.ACTIVE).update(status=Event.Status.FINAL)
    Event.objects.update(revised_at=F("origin_time"))


if __name__ == "__main__":
    if not set(sys.argv[1:]) <= set(_PARTS):
        raise SystemExit(__doc__)
    main(sys.argv[1:] or _PARTS)
