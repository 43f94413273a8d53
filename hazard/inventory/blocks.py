"""Moves the mesh between row-ordered arrays and one PostGIS row per 10 km block."""

import zlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import groupby

import numpy as np
import shapely
from django.db.models.functions import Substr
from numpy.typing import NDArray

from hazard.runtime.bulk import copy_rows
from hazard.science import mesh
from hazard.science.fragility import BUILDING_CLASSES
from hazard.science.mesh import BLOCK_SIDE

from .datasets import lineage
from .models import Dataset, MeshBlock
from .provenance import MESH_LAYERS

# Little-endian and zlib-compressed. `municipality` is the JIS code as a number, and 0 off land.
# `ward` is 0 where there is none or it is not known. An empty value is all zeros.
_ENCODINGS: dict[str, tuple[str, tuple[int, ...]]] = {
    "municipality": ("<u2", ()),
    "avs30_m_s": ("<f4", ()),
    "day_population": ("<f4", ()),
    "night_population": ("<f4", ()),
    "buildings": ("<f4", (len(BUILDING_CLASSES),)),
    "ward": ("<u2", ()),
    "parts": ("<u2", (len(MESH_LAYERS),)),  # for each layer, a position in its `parts`
}


@dataclass(frozen=True)
class CellTable:
    """Land cells in row order, with one array for each of MeshBlock's."""

    cells: mesh.Cells
    arrays: dict[str, NDArray]


def save_blocks(dataset: Dataset, table: CellTable) -> Iterator[float]:
    """Stores the table a band of blocks at a time, and yields the share of it in each band."""
    rows, cols = table.cells.cell_rows(), table.cells.cols.astype(np.int64)
    band_starts = np.flatnonzero(np.diff(rows // BLOCK_SIDE, prepend=-1, append=-1))
    for band in map(slice, band_starts[:-1], band_starts[1:]):
        block_cols, block_of_cell = np.unique(cols[band] // BLOCK_SIDE, return_inverse=True)
        south_row = rows[band.start] // BLOCK_SIDE * BLOCK_SIDE
        blocks = [[dataset.pk, *_outline(south_row, block_col * BLOCK_SIDE)] for block_col in block_cols]
        for name in table.arrays:
            dtype, shape = _ENCODINGS[name]
            grids = np.zeros((len(blocks), BLOCK_SIDE, BLOCK_SIDE, *shape), dtype)
            grids[block_of_cell, rows[band] % BLOCK_SIDE, cols[band] % BLOCK_SIDE] = table.arrays[name][band]
            for block, grid in zip(blocks, grids, strict=True):
                block.append(_encode(grid))
        copy_rows(MeshBlock, ["dataset_id", "code", "footprint", *table.arrays], blocks)
        yield (band.stop - band.start) / len(rows)


def save_sea(dataset: Dataset, south_west_cells: Iterable[tuple[int, int]]) -> None:
    """Blocks with no land, to hide those of the versions that it was made from."""
    blocks = ([dataset.pk, *_outline(*cell), *[b""] * len(_ENCODINGS)] for cell in south_west_cells)
    copy_rows(MeshBlock, ["dataset_id", "code", "footprint", *_ENCODINGS], blocks)


def load_blocks(dataset: Dataset) -> CellTable:
    """A version stores the blocks that it changed, and has the rest from those that it was made from."""
    newest = (
        MeshBlock.objects.filter(dataset__in=lineage(dataset))
        .order_by("code", "-dataset_id")
        .distinct("code")
    )
    row_order = (Substr("code", 1, 2), Substr("code", 5, 1), "code")
    in_order = MeshBlock.objects.filter(pk__in=newest.values("pk")).order_by(*row_order)
    blocks = in_order.values("code", *_ENCODINGS).iterator(chunk_size=200)
    pieces: dict[str, list[NDArray]] = {name: [] for name in ("rows", "cols", *_ENCODINGS)}
    for south_row, group in groupby(blocks, key=lambda block: mesh.parse_code(block["code"])[0]):
        band = list(group)
        # Side by side, a band's blocks make 40 whole rows.
        grids = {name: np.hstack([_decode(block[name], name) for block in band]) for name in _ENCODINGS}
        cols = np.concatenate([mesh.parse_code(block["code"])[1] + np.arange(BLOCK_SIDE) for block in band])
        north_of, east_of = np.nonzero(grids["municipality"])
        pieces["rows"].append((south_row + north_of).astype(np.int32))
        pieces["cols"].append(cols[east_of].astype(np.uint16))
        for name, grid in grids.items():
            pieces[name].append(grid[north_of, east_of])
    arrays = {name: np.concatenate(pieces.pop(name)) for name in list(pieces)}
    return CellTable(mesh.Cells.from_sorted(arrays.pop("rows"), arrays.pop("cols")), arrays)


def _outline(south_row: int, west_col: int) -> tuple[str, str]:
    """A block's code and footprint."""
    edges = np.array([-0.5, BLOCK_SIDE - 0.5])
    (south, north), (west, east) = mesh.centre_lat(south_row + edges), mesh.centre_lon(west_col + edges)
    return mesh.code_of(south_row, west_col)[:6], f"SRID=4326;{shapely.box(west, south, east, north).wkt}"


def _encode(grid: NDArray) -> bytes:
    # Floats seldom repeat, so looking only for runs packs them as well, in under half the time.
    compressor = zlib.compressobj(strategy=zlib.Z_RLE)
    return compressor.compress(grid.tobytes()) + compressor.flush() if grid.any() else b""


def _decode(content: bytes, name: str) -> NDArray:
    dtype, shape = _ENCODINGS[name]
    if not content:
        return np.zeros((BLOCK_SIDE, BLOCK_SIDE, *shape), dtype)
    return np.frombuffer(zlib.decompress(content), dtype).reshape(BLOCK_SIDE, BLOCK_SIDE, *shape)
