"""The whole refinement of one report."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from hazard.formats.station_lists import ListedStation
from hazard.science import mesh
from hazard.science.lattice import Lattice, nodes_around, with_nodes_around

from ...report_types import Conditions
from ...report_types import Silent as SilentStation
from ..ground_motion import shown_intensities
from ._felt import felt_shift
from ._fit import Fit
from ._silence import Silent, silent_stations
from ._surface import Coverage, Drawing, Nodes, pins_of

_NO_PINS = np.zeros(0, np.int64)
_WORTH_A_THREAD = 500_000  # cells


class Map(NamedTuple):
    lattice: Lattice
    bedrock_pgv_cm_s: NDArray  # on the cells that were asked for


class Refinement(NamedTuple):
    map: Map
    by_instruments: Map | None  # where felt cells count in the other
    felt_cells: int
    silent: list[SilentStation]


def refine(
    fit: Fit, conditions: Conditions, cells: mesh.Cells, extra_stations: Sequence[ListedStation] = ()
) -> Refinement:
    def usual_reach() -> tuple[Coverage, NDArray, NDArray]:
        reach = Coverage(fit.lat, fit.lon, conditions)
        coverage = reach.of_reporting.on_cells(cells)
        return reach, coverage, nodes_around(cells, coverage, _NO_PINS)

    with ThreadPoolExecutor(1) as beside:  # the kernels release the GIL
        usual = beside.submit(usual_reach)
        field = fit.field
        reach, coverage, node_keys = usual.result()
        predicting = beside.submit(Nodes.of, field, node_keys)
        silent = silent_stations(fit, extra_stations)
        listed, pins = _as_listed(silent), pins_of(fit, silent)
    whole = reach.with_silent(listed)
    if whole is not reach.of_reporting:
        coverage = whole.on_cells(cells)
        node_keys = nodes_around(cells, coverage, _NO_PINS)
    drawing = Drawing(fit, pins, predicting.result().extended(field, with_nodes_around(node_keys, pins.keys)))
    shift, felt_count = felt_shift(fit, drawing, conditions.get("felt_cells", ()))

    def drawn(lattice: Lattice, canvas: NDArray) -> Map:
        return Map(lattice, _painted(lattice, cells, canvas, fit.grid.ground.detail_on(cells)))

    by_instruments = drawn(drawing.lattice(), coverage.copy()) if felt_count else None
    return Refinement(drawn(drawing.lattice(shift), coverage), by_instruments, felt_count, listed)


def _painted(lattice: Lattice, cells: mesh.Cells, canvas: NDArray, detail: NDArray) -> NDArray:
    """As `Lattice.pgv_cm_s`, with the south and the north of a large map side by side."""
    if len(cells) < _WORTH_A_THREAD:
        return lattice.pgv_cm_s(cells, canvas, detail)
    line = np.searchsorted(cells.starts, len(cells) // 2)
    cut = cells.starts[line]
    south = mesh.Cells(cells.rows[:line], cells.starts[: line + 1], cells.cols[:cut])
    north = mesh.Cells(cells.rows[line:], cells.starts[line:] - cut, cells.cols[cut:])
    with ThreadPoolExecutor(1) as beside:
        painting = beside.submit(lattice.pgv_cm_s, south, canvas[:cut], detail[:cut])
        lattice.pgv_cm_s(north, canvas[cut:], detail[cut:])
    painting.result()
    return canvas


def _as_listed(silent: Sequence[Silent]) -> list[SilentStation]:
    pgv_cm_s = 10 ** np.array([station.log_pgv for station in silent])
    intensities = cast(list[float], shown_intensities(pgv_cm_s))  # each PGV is known
    return [
        {"station": s.station, "name": s.name, "lat": s.lat, "lon": s.lon, "intensity": intensity}
        for s, intensity in zip(silent, intensities, strict=True)
    ]
