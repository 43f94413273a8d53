"""The mapped ground in parts that can be trusted apart, on cells and around roughly known positions.

All values are log10 of amplification. The broad ground is a mean over about 4 km, and is firm up to a limit
and soft beyond it. The detail is a cell's departure from the broad ground. Stored maps rest on this split, so
`broad` and `detail` must keep their meaning.
"""

from typing import NamedTuple

import numpy as np
from numba import njit
from numpy.typing import NDArray

from . import mesh
from ._arrays import read_only
from .fujimoto_midorikawa import amplification
from .lattice import NODES_SHAPE, STEP_CELLS, between_nodes
from .position_boxes import Boxes

_REFERENCE = float(np.log10(amplification(400)))  # what is left of ground that is not trusted at all
_SOFT_FROM = float(np.log10(amplification(300)))


class Trust(NamedTuple):
    """The share of each part of the mapped ground that shows in the shaking."""

    firm: float = 1.0
    soft: float = 1.0
    detail: float = 1.0


class Sites(NamedTuple):
    """The ground at some places, as it depends on the trust."""

    untrusted: NDArray  # what is left with no trust
    parts: NDArray  # [place, part of `Trust`]
    detail_variance: NDArray  # among the cells where the place may be

    @classmethod
    def uniform(cls, log_amplification: NDArray) -> "Sites":
        """On ground that is known for the place itself."""
        zeros = np.zeros(len(log_amplification))
        return cls(zeros + _REFERENCE, np.column_stack([*_firm_and_soft(log_amplification), zeros]), zeros)

    def log_amplification(self, trust: Trust) -> NDArray:
        return self.untrusted + self.parts @ np.array(trust)

    def variance(self, trust: Trust) -> NDArray:
        """From not knowing which cell a place is in."""
        return trust.detail**2 * self.detail_variance

    @property
    def detail(self) -> NDArray:
        return self.parts[:, 2]

    def where(self, is_kept: NDArray, others: "Sites") -> "Sites":
        """These where `is_kept`, and the others elsewhere."""
        return Sites(*(np.where(is_kept, own.T, other.T).T for own, other in zip(self, others, strict=True)))


class Ground:
    """For all the cells of a mesh."""

    def __init__(self, cells: mesh.Cells, amplification: NDArray[np.float32]) -> None:
        self._cells = cells
        self._detail = np.log10(amplification, dtype=np.float32)
        self._broad = np.zeros(NODES_SHAPE, np.float32)
        _average_at_nodes(*_lines_of(cells), self._detail, self._broad)
        _take_away_nodes(*_lines_of(cells), self._detail, self._broad)

    @classmethod
    def from_arrays(cls, cells: mesh.Cells, detail: NDArray, broad: NDArray) -> "Ground":
        """The ground whose `arrays` these are, without working them out again."""
        ground = cls.__new__(cls)
        ground._cells, ground._detail, ground._broad = cells, detail, broad
        return ground

    @property
    def arrays(self) -> tuple[NDArray, NDArray]:
        """The detail by cell and the broad ground by node, for a cache."""
        return self._detail, self._broad

    def detail_at(self, cells: NDArray) -> NDArray:
        """By the cells' positions in the mesh."""
        return self._detail[cells].astype(float)

    def detail_on(self, cells: mesh.Cells) -> NDArray[np.float32]:
        """It is 0 off the mesh, and must not be changed."""
        if cells.cols is self._cells.cols:
            return self._detail
        return _picked(*_lines_of(self._cells), self._detail, *_lines_of(cells))

    def broad_correction(self, node_keys: NDArray, trust: Trust) -> NDArray:
        """At a lattice's nodes, the trusted broad ground less the mapped one."""
        firm, soft = _firm_and_soft(self._broad[node_keys >> 16, node_keys & 0xFFFF])
        return (trust.firm - 1) * firm + (trust.soft - 1) * soft

    def sites(self, cells: NDArray, boxes: Boxes) -> Sites:
        """Each place has its own or its nearest cell, or -1, and the box in which it lies."""
        rows = self._cells.rows[np.searchsorted(self._cells.starts, cells.clip(min=0), side="right") - 1]
        cols = self._cells.cols[cells.clip(min=0)]
        firm, soft = between_nodes(lambda *node: np.array(_firm_and_soft(self._broad[node])), rows, cols)
        detail = self.detail_at(cells)
        variance = np.zeros(len(cells))
        _average_over_boxes(*_lines_of(self._cells), self._detail, boxes.in_cells(), detail, variance)
        on_land = Sites(np.full(len(cells), _REFERENCE), np.column_stack([firm, soft, detail]), variance)
        return on_land.where(cells >= 0, Sites.uniform(on_land.untrusted))


def _firm_and_soft(broad: NDArray) -> tuple[NDArray, NDArray]:
    return np.minimum(broad, _SOFT_FROM) - _REFERENCE, np.maximum(broad - _SOFT_FROM, 0)


def _lines_of(cells: mesh.Cells) -> tuple[NDArray, NDArray, NDArray]:
    return read_only(cells.rows), read_only(cells.starts), read_only(cells.cols)


@njit(cache=True, nogil=True, error_model="numpy")
def _average_at_nodes(rows: NDArray, starts: NDArray, cols: NDArray, values: NDArray, means: NDArray) -> None:
    """Each node gets the mean of the cells around it, by their bilinear weights."""
    weights = np.zeros(means.shape, np.float32)
    for line in range(len(rows)):
        line_weights, line_sums = np.zeros(means.shape[1]), np.zeros(means.shape[1])
        for cell in range(np.uint64(starts[line]), np.uint64(starts[line + 1])):
            west, east_share = cols[cell] // STEP_CELLS, cols[cell] % STEP_CELLS / STEP_CELLS
            line_weights[west] += 1 - east_share
            line_weights[west + 1] += east_share
            line_sums[west] += (1 - east_share) * values[cell]
            line_sums[west + 1] += east_share * values[cell]
        south, north_share = rows[line] // STEP_CELLS, rows[line] % STEP_CELLS / STEP_CELLS
        for col in np.flatnonzero(line_weights):
            for row, share in ((south, 1 - north_share), (south + 1, north_share)):
                if share:
                    weights[row, col] += share * line_weights[col]
                    excess = line_sums[col] - line_weights[col] * means[row, col]
                    means[row, col] += share * excess / weights[row, col]


@njit(cache=True, nogil=True, error_model="numpy")
def _take_away_nodes(rows: NDArray, starts: NDArray, cols: NDArray, values: NDArray, nodes: NDArray) -> None:
    """Each value loses what is bilinear between the nodes."""
    for line in range(len(rows)):
        south, north_share = rows[line] // STEP_CELLS, rows[line] % STEP_CELLS / STEP_CELLS
        along = (1 - north_share) * nodes[south] + north_share * nodes[south + 1]
        for cell in range(np.uint64(starts[line]), np.uint64(starts[line + 1])):
            west, east_share = cols[cell] // STEP_CELLS, cols[cell] % STEP_CELLS / STEP_CELLS
            values[cell] -= (1 - east_share) * along[west] + east_share * along[west + 1]


@njit(cache=True, nogil=True)
def _picked(
    rows: NDArray, starts: NDArray, cols: NDArray, values: NDArray,
    wanted_rows: NDArray, wanted_starts: NDArray, wanted_cols: NDArray,
) -> NDArray:  # fmt: skip
    picked = np.zeros(len(wanted_cols), np.float32)
    for wanted_line in range(len(wanted_rows)):
        line = np.searchsorted(rows, wanted_rows[wanted_line])
        if line == len(rows) or rows[line] != wanted_rows[wanted_line]:
            continue
        first, end = wanted_starts[wanted_line], starts[line + 1]
        cell = starts[line] + np.searchsorted(cols[starts[line] : end], wanted_cols[first])
        for wanted in range(first, wanted_starts[wanted_line + 1]):
            while cell < end and cols[cell] < wanted_cols[wanted]:
                cell += 1
            if cell < end and cols[cell] == wanted_cols[wanted]:
                picked[wanted] = values[cell]
    return picked


@njit(cache=True, nogil=True)
def _average_over_boxes(
    rows: NDArray, starts: NDArray, cols: NDArray, values: NDArray,
    boxes: NDArray, means: NDArray, variances: NDArray,
) -> None:  # fmt: skip
    """Each cell weighs as its area inside the box. A box with no land in it keeps the mean that it has."""
    for place in range(len(boxes)):
        south, west, north, east = boxes[place]
        area = total = squares = 0.0
        for line in range(np.searchsorted(rows, int(south)), np.searchsorted(rows, int(north) + 1)):
            height = min(rows[line] + 1, north) - max(rows[line], south)
            end = starts[line + 1]
            cell = starts[line] + np.searchsorted(cols[starts[line] : end], int(west))
            while cell < end and cols[cell] < east:
                inside = height * (min(cols[cell] + 1, east) - max(cols[cell], west))
                area += inside
                total += inside * values[cell]
                squares += inside * values[cell] ** 2
                cell += 1
        if area > 0:
            means[place] = total / area
            variances[place] = max(squares / area - means[place] ** 2, 0)
