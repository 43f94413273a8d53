"""A refined map as it is stored and drawn: a field on a lattice of about 4 km, pinned to its stations' cells.

Reports keep the lattice itself, so their maps do not depend on how it was fitted.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numba import njit
from numpy.typing import NDArray

from . import mesh
from ._arrays import read_only
from .geometry import plane_km

STEP_CELLS = 16
NODES_SHAPE = 1500, 1200  # rows and columns, to 50 N and 160 E

_UNITS_PER_LOG10 = 2000  # as stored
# How much of a pin's own departure from the lattice a cell shares, by rows and columns from it.
_PIN_ROWS, _PIN_COLS, _PIN_FALL_KM = 13, 11, 0.8
_PIN_KM = np.hypot(*np.meshgrid(0.232 * np.arange(_PIN_ROWS), 0.28 * np.arange(_PIN_COLS), indexing="ij"))
_PIN_SHARE = np.exp(-_PIN_KM / _PIN_FALL_KM) * np.clip(1 - (_PIN_KM / 3) ** 2, 0, None) * (1 - 1e-9)
_PIN_ODDS = _PIN_SHARE / (1 - _PIN_SHARE)
_NO_DETAIL = np.zeros(0, np.float32)


@dataclass(frozen=True)
class Lattice:
    """Values are log10 of bedrock PGV in cm/s, and their standard deviations.

    Bedrock PGV is what the mapped amplification turns into surface PGV. So it also makes up for the part of
    that amplification which is not trusted: the nodes for the broad ground, and `pgv_cm_s` for the detail.
    """

    node_keys: NDArray  # see `nodes_around`
    node_units: NDArray  # [value or deviation, node], as whole numbers
    pin_keys: NDArray  # `mesh.key_of` the cells, sorted
    pin_values: NDArray  # [value or deviation, pin]
    pin_is_alone: NDArray  # it holds for its own cell only
    # A pin's value on the ground of its whole box, which the cells around it share. If empty, it is its own.
    pin_shared_values: NDArray = field(default_factory=lambda: np.zeros(0))
    ground_trust: NDArray = field(default_factory=lambda: np.ones(3))  # as in `ground.Trust`

    @classmethod
    def of(
        cls, node_keys: NDArray, at_nodes: NDArray, pin_keys: NDArray, at_pins: NDArray, pin_is_alone: NDArray
    ) -> "Lattice":
        units = np.rint(at_nodes * _UNITS_PER_LOG10).clip(-32767, 32767).astype(np.int16)
        return cls(
            node_keys.astype(np.int32), units, pin_keys.astype(np.int32), at_pins.astype(float), pin_is_alone
        )

    def pgv_cm_s(
        self, cells: mesh.Cells, coverage: NDArray, ground_detail: NDArray = _NO_DETAIL
    ) -> NDArray[np.float32]:
        """It overwrites `coverage`, which has NaN for the cells with no estimate.

        `ground_detail` is `Ground.detail_on` the cells. Without it, the detail is trusted in full.
        """
        self._paint(cells, coverage, self._values, self._pin_departures, ground_detail)
        if len(self.pin_shared_values):
            own = cells.index_of(self.pin_keys >> 16, self.pin_keys & 0xFFFF)
            pins = np.flatnonzero(own >= 0)
            pins = pins[~np.isnan(coverage[own[pins]])]
            coverage[own[pins]] = self.pin_values[0, pins] * np.log(10)
        return np.exp(coverage, out=coverage)

    @property
    def detail_trust(self) -> float:
        return float(self.ground_trust[-1])

    def sd_log10(self, cells: mesh.Cells, coverage: NDArray) -> NDArray[np.float32]:
        """Likewise. A pin takes away the part of the variance that it explains."""
        own = np.where(np.isnan(coverage), np.float32(np.nan), np.float32(0))
        pinned, zeros = own.copy(), np.zeros_like(self._sds)
        self._paint(cells, coverage, self._sds, np.zeros(len(self.pin_keys)))
        self._paint(cells, pinned, zeros, np.ones(len(self.pin_keys)))
        self._paint(cells, own, zeros, self.pin_values[1])
        return np.sqrt((1 - pinned**2).clip(min=0) * coverage**2 + own**2)

    def sd_near(self, rows: NDArray, cols: NDArray) -> NDArray:
        """At the nearest node, which is 0 if that has no estimate."""
        return self._sds[(rows + STEP_CELLS // 2) // STEP_CELLS, (cols + STEP_CELLS // 2) // STEP_CELLS]

    def _paint(
        self, cells: mesh.Cells, out: NDArray, nodes: NDArray, at_pins: NDArray, detail: NDArray = _NO_DETAIL
    ) -> None:
        pin_rows, pin_cols = np.divmod(self.pin_keys.astype(np.int64), 1 << 16)
        _paint_lines(
            read_only(cells.rows), read_only(cells.starts), read_only(cells.cols), nodes,
            pin_rows, pin_cols, np.array(at_pins), read_only(self.pin_is_alone),
            read_only(detail), np.float32((self.detail_trust - 1) * np.log(10) if len(detail) else 0), out,
        )  # fmt: skip

    @cached_property
    def _values(self) -> NDArray:
        return self._on_nodes(self.node_units[0] * np.log(10))

    @cached_property
    def _sds(self) -> NDArray:
        return self._on_nodes(self.node_units[1])

    @cached_property
    def _pin_departures(self) -> NDArray:
        smooth = between_nodes(lambda *node: self._values[node], self.pin_keys >> 16, self.pin_keys & 0xFFFF)
        shared = self.pin_shared_values if len(self.pin_shared_values) else self.pin_values[0]
        return shared * np.log(10) - smooth

    def _on_nodes(self, units: NDArray) -> NDArray:
        nodes = np.zeros(NODES_SHAPE, np.float32)  # only the pages that are written take memory
        nodes[self.node_keys >> 16, self.node_keys & 0xFFFF] = units / _UNITS_PER_LOG10
        return nodes


def between_nodes(at_nodes: Callable[[NDArray, NDArray], NDArray], rows: NDArray, cols: NDArray) -> NDArray:
    """Bilinear at some cells. `at_nodes` gives the values for the nodes' rows and columns."""
    (south, north_share), (west, east_share) = (divmod(each / STEP_CELLS, 1) for each in (rows, cols))
    corners = [
        at_nodes(south.astype(int) + north, west.astype(int) + east)
        * (north_share if north else 1 - north_share)
        * (east_share if east else 1 - east_share)
        for north, east in np.ndindex(2, 2)
    ]
    return np.sum(corners, axis=0)


def nodes_around(cells: mesh.Cells, coverage: NDArray, pin_keys: NDArray) -> NDArray:
    """The keys of the nodes at the corners of the covered cells and of the pins."""
    is_used = np.zeros(NODES_SHAPE, bool)
    _mark_squares(read_only(cells.rows), read_only(cells.starts), read_only(cells.cols), coverage, is_used)
    south, west = np.divmod(np.flatnonzero(is_used), NODES_SHAPE[1])
    return with_nodes_around(_corners_of(south, west), pin_keys)


def with_nodes_around(node_keys: NDArray, pin_keys: NDArray) -> NDArray:
    """These keys and those of the nodes at the corners of the pins, sorted and each once."""
    around_pins = _corners_of((pin_keys >> 16) // STEP_CELLS, (pin_keys & 0xFFFF) // STEP_CELLS)
    keys = np.sort(np.append(node_keys, around_pins))
    return keys[np.diff(keys, prepend=-1) > 0]


def _corners_of(south: NDArray, west: NDArray) -> NDArray:
    return np.concatenate([mesh.key_of(south + north, west + east) for north, east in np.ndindex(2, 2)])


def node_positions_km(node_keys: NDArray) -> NDArray:
    rows, cols = (node_keys >> 16) * STEP_CELLS, (node_keys & 0xFFFF) * STEP_CELLS
    return np.column_stack(plane_km(mesh.centre_lat(rows), mesh.centre_lon(cols)))


@njit(cache=True, nogil=True)
def _mark_squares(rows: NDArray, starts: NDArray, cols: NDArray, coverage: NDArray, is_used: NDArray) -> None:
    for line in range(len(rows)):
        marks = is_used[rows[line] // STEP_CELLS]
        for cell in range(np.uint64(starts[line]), np.uint64(starts[line + 1])):
            if not np.isnan(coverage[cell]):
                marks[cols[cell] // np.uint16(STEP_CELLS)] = True


@njit(cache=True, nogil=True, error_model="numpy")
def _paint_lines(
    rows: NDArray, starts: NDArray, cols: NDArray, nodes: NDArray,
    pin_rows: NDArray, pin_cols: NDArray, departures: NDArray, is_alone: NDArray,
    detail: NDArray, detail_factor: np.float32, out: NDArray,
) -> None:  # fmt: skip
    """Bilinear between nodes. Near pins it adds their departures, by Shepard's weights."""
    odds, pulls = np.zeros(1 << 16), np.zeros(1 << 16)
    along = np.empty(nodes.shape[1], np.float32)
    for line in range(len(rows)):
        row, begin, end = rows[line], starts[line], starts[line + 1]
        south, north_share = row // STEP_CELLS, np.float32(row % STEP_CELLS / STEP_CELLS)
        for node in range(cols[begin] // STEP_CELLS, cols[end - 1] // STEP_CELLS + 2):
            along[node] = nodes[south, node] + north_share * (nodes[south + 1, node] - nodes[south, node])
        pins = range(
            np.searchsorted(pin_rows, row - _PIN_ROWS + 1), np.searchsorted(pin_rows, row + _PIN_ROWS)
        )
        for pin in pins:
            north, width = abs(pin_rows[pin] - row), 0 if is_alone[pin] else _PIN_COLS - 1
            for east in range(-width, width + 1 if width or not north else 0):
                odds[pin_cols[pin] + east] += _PIN_ODDS[north, abs(east)]
                pulls[pin_cols[pin] + east] += _PIN_ODDS[north, abs(east)] * departures[pin]
        for cell in range(np.uint64(begin), np.uint64(end)):
            if not np.isnan(out[cell]):
                col = np.uint32(cols[cell])
                west, east_share = col // np.uint32(STEP_CELLS), np.float32(col % np.uint32(STEP_CELLS))
                value = along[west] + east_share * np.float32(1 / STEP_CELLS) * (
                    along[west + np.uint32(1)] - along[west]
                )
                if detail_factor:
                    value += detail_factor * detail[cell]
                out[cell] = value + pulls[col] / (1 + odds[col]) if odds[col] else value
        for pin in pins:
            odds[pin_cols[pin] - _PIN_COLS : pin_cols[pin] + _PIN_COLS] = 0
            pulls[pin_cols[pin] - _PIN_COLS : pin_cols[pin] + _PIN_COLS] = 0
