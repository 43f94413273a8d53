"""The JIS X 0410 quarter mesh: cells of 7.5" by 11.25", about 250 m, indexed by row and column."""

from bisect import bisect_left
from dataclasses import dataclass

import numpy as np
from numba import njit
from numpy.typing import ArrayLike, NDArray

from .geometry import KM_PER_DEGREE

ROWS_PER_DEGREE = 480
COLS_PER_DEGREE = 320
BLOCK_SIDE = 40  # cells along a 10 km second mesh

_WEST_LON = 100
_EDGE_TOLERANCE = 1e-9  # without it 139.7, which is on an edge, rounds into the cell to its west
_SIDE_BY_CODE_LENGTH = {4: 320, 6: 40, 8: 4, 9: 2, 10: 1}
_LEVELS = ((4, 40, 8), (6, 4, 10))  # where the digits start, cells per step, steps
_RING_ENDS = 9, 49, 200  # the cells that are searched at a time: most points off the coast are just off it


def row_of(lat: ArrayLike) -> NDArray:
    return np.floor(np.multiply(lat, ROWS_PER_DEGREE) + _EDGE_TOLERANCE).astype(np.int64)


def col_of(lon: ArrayLike) -> NDArray:
    return np.floor(np.subtract(lon, _WEST_LON) * COLS_PER_DEGREE + _EDGE_TOLERANCE).astype(np.int64)


def centre_lat(row: ArrayLike) -> NDArray:
    return np.add(row, 0.5) / ROWS_PER_DEGREE


def centre_lon(col: ArrayLike) -> NDArray:
    return np.add(col, 0.5) / COLS_PER_DEGREE + _WEST_LON


def cell_size_km(row: ArrayLike) -> tuple[float, NDArray]:
    """The height and the width of the cells in a row."""
    width_km = KM_PER_DEGREE / COLS_PER_DEGREE * np.cos(np.radians(centre_lat(row)))
    return KM_PER_DEGREE / ROWS_PER_DEGREE, width_km


def code_of(row: int, col: int) -> str:
    """The ten-digit code of a cell.

    >>> code_of(row_of(35.7), col_of(139.7))
    '5339454611'
    """
    half = 1 + 2 * (row % 4 // 2) + col % 4 // 2
    quarter = 1 + 2 * (row % 2) + col % 2
    second, third = f"{row % 320 // 40}{col % 320 // 40}", f"{row % 40 // 4}{col % 40 // 4}"
    return f"{row // 320:02}{col // 320:02}{second}{third}{half}{quarter}"


def parse_code(code: str) -> tuple[int, int, int]:
    """The south-west row and column of a mesh of any level, and its side in cells.

    >>> parse_code("533945")
    (17120, 12680, 40)
    """
    if not (code.isascii() and code.isdigit() and len(code) in _SIDE_BY_CODE_LENGTH):
        raise ValueError(f"{code!r} is not a mesh code: it must have 4, 6, 8, 9 or 10 digits")
    row, col = int(code[:2]) * 320, int(code[2:4]) * 320
    for start, step, steps in _LEVELS:
        if len(code) > start:
            north, east = int(code[start]), int(code[start + 1])
            if max(north, east) >= steps:
                raise ValueError(f"{code} is not a mesh code: its fifth and sixth digits must be 0 to 7")
            row, col = row + north * step, col + east * step
    for digit, step in zip(code[8:], (2, 1), strict=False):
        if digit not in "1234":
            raise ValueError(f"{code} is not a mesh code: its ninth and tenth digits must be 1 to 4")
        north, east = divmod(int(digit) - 1, 2)
        row, col = row + north * step, col + east * step
    return row, col, _SIDE_BY_CODE_LENGTH[len(code)]


def parse_codes(codes: NDArray, digits: int) -> tuple[NDArray, NDArray, NDArray]:
    """The south-west rows and columns of codes of 8, 9 or 10 digits, and which of them are mesh codes.

    >>> [column.tolist() for column in parse_codes(np.array([533945461, 533945465]), 9)]
    [[17136, 17140], [12704, 12704], [True, False]]
    """
    is_valid = (10 ** (digits - 1) <= codes) & (codes < 10**digits)
    rows, cols = codes // 10 ** (digits - 2) * 320, codes // 10 ** (digits - 4) % 100 * 320
    for start, step, steps in _LEVELS:
        north, east = np.divmod(codes // 10 ** (digits - start - 2) % 100, 10)
        is_valid &= (north < steps) & (east < steps)
        rows, cols = rows + north * step, cols + east * step
    for position, step in zip(range(9, digits + 1), (2, 1), strict=False):
        north, east = np.divmod(codes // 10 ** (digits - position) % 10 - 1, 2)
        is_valid &= (north == 0) | (north == 1)
        rows, cols = rows + north * step, cols + east * step
    return rows, cols, is_valid


def key_of(rows: ArrayLike, cols: ArrayLike) -> NDArray:
    """One number for a row and a column, which sorts in row order."""
    return np.asarray(rows, np.int32) << 16 | np.asarray(cols, np.int32)


@dataclass(frozen=True)
class Cells:
    """A set of cells in row order: those of `rows[i]` have the columns `cols[starts[i]:starts[i + 1]]`."""

    rows: NDArray[np.int64]
    starts: NDArray[np.int64]
    cols: NDArray[np.uint16]

    @classmethod
    def from_sorted(cls, rows: NDArray, cols: NDArray) -> "Cells":
        """From one row and one column per cell, already sorted by row and then by column."""
        firsts = np.flatnonzero(np.diff(rows, prepend=-1))
        return cls(rows[firsts].astype(np.int64), np.append(firsts, len(rows)), cols.astype(np.uint16))

    def __len__(self) -> int:
        return len(self.cols)

    def cell_rows(self) -> NDArray:
        """The row of every cell."""
        return np.repeat(self.rows, np.diff(self.starts))

    def index_of(self, rows: ArrayLike, cols: ArrayLike) -> NDArray:
        """The position of each cell in the set, or -1. The arguments broadcast."""
        rows, cols = np.asarray(rows), np.asarray(cols)
        if not len(self):
            return np.full(np.broadcast_shapes(rows.shape, cols.shape), -1)
        if rows.size == cols.size == 1:
            return np.full(max(rows.shape, cols.shape), self._index_of_one(rows.item(), cols.item()))
        line = np.searchsorted(self.rows, rows).clip(max=len(self.rows) - 1)
        start = self.starts[line]
        length = np.where(self.rows[line] == rows, self.starts[line + 1] - start, 0)
        # One binary search per cell, each inside its own row, all advancing together.
        index, remaining = start + np.zeros_like(cols, dtype=np.int64), length
        while (half := remaining // 2).any():
            index += half * (self.cols[index + half] <= cols)
            remaining = remaining - half
        return np.where((length > 0) & (self.cols[index] == cols), index, -1)

    def _index_of_one(self, row: int, col: int) -> int:
        """A respondent's place is looked up alone, and whole arrays would take ten times as long."""
        line = bisect_left(self.rows, row)
        if line == len(self.rows) or self.rows[line] != row:
            return -1
        end = self.starts[line + 1]
        index = bisect_left(self.cols, col, self.starts[line], end)
        return index if index < end and self.cols[index] == col else -1

    def index_across(self, rows: NDArray, cols: NDArray) -> NDArray:
        """As `index_of`, for every pairing of these rows with these ascending columns."""
        line = np.searchsorted(self.rows, rows)
        is_held = np.searchsorted(self.rows, rows, side="right") > line
        starts, ends = self.starts[line], self.starts[line + is_held]
        return _index_across(starts.astype(np.int64), ends.astype(np.int64), self.cols, cols.astype(np.int64))

    def nearest(self, lat: ArrayLike, lon: ArrayLike, within_cells: int) -> NDArray:
        """The position of the cell that holds each point, else of the closest one nearby, else -1."""
        rows, cols = row_of(np.atleast_1d(lat)), col_of(np.atleast_1d(lon))
        index = self.index_of(rows, cols)
        if (index >= 0).all():
            return index
        north, east = np.mgrid[-within_cells : within_cells + 1, -within_cells : within_cells + 1]
        squared = (north**2 + east**2).ravel()
        closest_first = np.argsort(squared, kind="stable")[: np.sum(squared <= within_cells**2)]
        north, east = north.ravel()[closest_first], east.ravel()[closest_first]
        for ring in np.split(np.arange(len(north)), [end for end in _RING_ENDS if end < len(north)]):
            missing = np.flatnonzero(index < 0)
            if not len(missing):
                break
            around = self.index_of(rows[missing, None] + north[ring], cols[missing, None] + east[ring])
            index[missing] = around[np.arange(len(missing)), np.argmax(around >= 0, axis=1)]
        return index


@njit(cache=True, nogil=True)
def _index_across(starts: NDArray, ends: NDArray, held: NDArray, cols: NDArray) -> NDArray:
    found = np.full((len(starts), len(cols)), -1, np.int64)
    for line in range(len(starts)):
        position = starts[line]
        for across in range(len(cols)):
            while position < ends[line] and held[position] < cols[across]:
                position += 1
            if position < ends[line] and held[position] == cols[across]:
                found[line, across] = position
    return found
