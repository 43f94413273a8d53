"""One report against plain SciPy and against GMT's interpolation."""

import shutil
import subprocess
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np

from hazard.events.estimation.conditions import current_conditions
from hazard.events.estimation.estimates import Estimate, compute_estimate
from hazard.events.figures import figures_by_method
from hazard.events.readings.evidence import gather_evidence
from hazard.events.readings.placement import place_readings
from hazard.events.report_types import Conditions
from hazard.formats.messages import read_message
from hazard.inventory.datasets import current_dataset
from hazard.inventory.grid import grid_of
from hazard.science import mesh
from tests.oracle import PlainMesh, plain_report

_ROUNDS = 5
_REFINED, _PLAIN = "jrisq, refined and with ranges", "plain SciPy, whole report"


def run(telegram: bytes) -> None:
    message, dataset, conditions = (
        place_readings(read_message(telegram)),
        current_dataset(),
        current_conditions("delaunay"),
    )
    estimate, plain_mesh = (
        compute_estimate(gather_evidence([message]), dataset, conditions),
        PlainMesh(grid_of(dataset)),
    )

    def report(own: Conditions = conditions) -> dict[str, Any]:
        return compute_estimate(gather_evidence([message]), dataset, own).report_columns()

    refined = partial(report, current_conditions("refined"))
    refined()  # as a worker warms up

    def plain() -> dict[str, Any]:
        return plain_report(
            plain_mesh, estimate.stations, conditions["methods"], estimate.summary["population"]
        )

    print(
        f"{estimate.summary['stations']['used']:,} stations ({len(message.rejected)} unplaced), "
        f"{len(plain_mesh.lat):,} cells, {len(conditions['methods'])} methods; medians of {_ROUNDS} rounds"
    )
    with tempfile.TemporaryDirectory() as folder:
        contenders: dict[str, Callable[[], Any]] = {
            "jrisq, Delaunay": report,
            _REFINED: refined,
            _PLAIN: plain,
        }
        seconds = time_in_turns(contenders | _gmt_runs(estimate, Path(folder)))
    for name, duration_s in seconds.items():
        print(f"  {name:<44}{duration_s:7.3f} s {duration_s / seconds['jrisq, Delaunay']:6.1f} x")
    print(f"  the refined report is {seconds[_PLAIN] / seconds[_REFINED]:.1f} times as fast as plain SciPy")
    print(
        f"  processor time: {_processor_s(refined):.3f} s for it, {_processor_s(plain):.3f} s for plain SciPy"
    )
    print(f"  largest difference from the plain totals: {_largest_difference(estimate, plain()):.5%}")


def time_in_turns(contenders: dict[str, Callable[[], Any]]) -> dict[str, float]:
    """Taking turns spreads any drift in the machine's speed over all of them."""
    durations_s = defaultdict(list)
    for _ in range(_ROUNDS):
        for name, contender in contenders.items():
            started = time.perf_counter()
            contender()
            durations_s[name].append(time.perf_counter() - started)
    return {name: median(values) for name, values in durations_s.items()}


def _processor_s(contender: Callable[[], Any]) -> float:
    """Of all its threads. It is what a report takes while the other cores are busy."""
    started_s = time.process_time()
    contender()
    return time.process_time() - started_s


def _gmt_runs(estimate: Estimate, folder: Path) -> dict[str, Callable[[], Any]]:
    """On the rectangle around the stations, as in the paper."""
    if not shutil.which("gmt"):
        print("  gmt is not installed (apt-get install gmt), so it is left out")
        return {}
    lon, lat, bedrock = (estimate.stations[column] for column in ("lon", "lat", "bedrock_pgv_cm_s"))
    np.savetxt(folder / "stations.txt", np.column_stack([lon, lat, bedrock]))
    west, east = mesh.centre_lon(mesh.col_of([min(lon), max(lon)]))
    south, north = mesh.centre_lat(mesh.row_of([min(lat), max(lat)]))
    command = [
        "gmt",
        "triangulate",
        "stations.txt",
        f"-R{west}/{east}/{south}/{north}",
        "-I11.25s/7.5s",
        "-Ve",
    ]

    def runner(output: str) -> Callable[[], Any]:
        return lambda: subprocess.run([*command, output], cwd=folder, check=True, stdout=subprocess.DEVNULL)

    return {
        "gmt triangulate, to netCDF (its default)": runner("-Ggrid.nc"),
        "gmt triangulate, raw floats to /dev/null": runner("-G/dev/null=bf"),
    }


def _largest_difference(estimate: Estimate, plain: dict[str, Any]) -> float:
    pairs: list[tuple] = [
        (estimate.summary["exposure"][name], people.sum()) for name, people in plain["exposure"].items()
    ]
    for method, levels in plain["damage"].items():
        damage = estimate.summary["damage"][method]
        pairs += [(figure.count_in(damage), levels[figure.key].sum()) for figure in figures_by_method()]
    return max(abs(ours / theirs - 1) for ours, theirs in pairs if theirs)
