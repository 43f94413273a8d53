"""A dataset's cells as memory-mapped arrays, from a local cache that is rebuilt from PostGIS when missing."""

import fcntl
import logging
import os
import shutil
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, fields
from functools import cache, cached_property, lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
from django.conf import settings
from numpy.typing import ArrayLike, NDArray

from hazard.science import mesh
from hazard.science.fujimoto_midorikawa import amplification
from hazard.science.ground import Ground
from hazard.science.impact import Assets

from .blocks import CellTable, load_blocks
from .models import Dataset

FALLBACK_AVS30_M_S = 400.0  # the reference ground of J-SHIS's amplification map

_logger = logging.getLogger(__name__)
_CACHE_FORMAT = 3  # raise it with any change to what is derived, `Ground` included
_OF_THE_GROUND = ("ground_detail", "ground_broad")
_GRIDS_KEPT = 4  # on disk, where each takes 375 MB
_OFFSHORE_CELLS = 12  # about 3 km: boundaries are simplified, and station positions are rounded


class MunicipalTotals(NamedTuple):
    """By position in `Grid.municipality_codes`."""

    day_population: NDArray
    night_population: NDArray
    area_km2: NDArray


@dataclass(frozen=True)
class Grid:
    """Every land cell in row order. A run is a stretch of cells in one municipality."""

    rows: NDArray
    row_starts: NDArray
    cols: NDArray
    municipality_codes: NDArray
    run_starts: NDArray
    run_municipalities: NDArray  # positions in `municipality_codes`
    avs30_m_s: NDArray  # NaN where the dataset has none
    amplification: NDArray
    day_population: NDArray
    night_population: NDArray
    buildings: NDArray  # [cell, building class]
    building_total: NDArray
    ward: NDArray = field(default_factory=lambda: np.zeros(0, np.uint16))  # a JIS code as a number, or 0
    parts: NDArray = field(default_factory=lambda: np.zeros((0, 0), np.uint16))  # see provenance.py

    @property
    def cells(self) -> mesh.Cells:
        return mesh.Cells(self.rows, self.row_starts, self.cols)

    @cached_property
    def municipal_totals(self) -> MunicipalTotals:
        starts = self.run_starts[:-1]
        cell_km2 = np.multiply(*mesh.cell_size_km(self.row_of(starts)))
        by_run = (
            np.add.reduceat(self.day_population, starts),
            np.add.reduceat(self.night_population, starts),
            np.diff(self.run_starts) * cell_km2,
        )
        return MunicipalTotals(*(np.bincount(self.run_municipalities, column) for column in by_run))

    @cached_property
    def ground(self) -> Ground:
        return Ground(self.cells, self.amplification)

    def people(self, population: str) -> NDArray:
        return {"day": self.day_population, "night": self.night_population}[population]

    def assets(self, population: str) -> Assets:
        return Assets(
            region_count=len(self.municipality_codes),
            run_starts=self.run_starts,
            run_regions=self.run_municipalities,
            amplification=self.amplification,
            people=self.people(population),
            buildings=self.buildings,
            building_total=self.building_total,
        )

    def cell_near(self, lat: ArrayLike, lon: ArrayLike) -> NDArray:
        """The cell under each point, or the closest one for a point just off the coast, or -1."""
        return self.cells.nearest(lat, lon, _OFFSHORE_CELLS)

    def cells_in(self, is_chosen: NDArray) -> NDArray:
        """The positions of the cells of some municipalities, which are marked in `municipality_codes`."""
        runs = np.flatnonzero(is_chosen[self.run_municipalities])
        lengths = np.diff(self.run_starts)[runs]
        return np.arange(lengths.sum()) + np.repeat(self.run_starts[runs + 1] - lengths.cumsum(), lengths)

    def row_of(self, cell: NDArray) -> NDArray:
        return self.rows[np.searchsorted(self.row_starts, cell, side="right") - 1]

    def centre_of(self, cell: NDArray) -> tuple[NDArray, NDArray]:
        return mesh.centre_lat(self.row_of(cell)), mesh.centre_lon(self.cols[cell])

    def municipality_of(self, cell: ArrayLike) -> NDArray:
        return self.municipality_codes[self.municipality_number_of(cell)]

    def municipality_number_of(self, cell: ArrayLike) -> NDArray:
        """Positions in `municipality_codes`."""
        return self.run_municipalities[np.searchsorted(self.run_starts, np.asarray(cell), side="right") - 1]


@lru_cache(maxsize=4)
def grid_of(dataset: Dataset) -> Grid:
    return grid_of(dataset.mesh_of) if dataset.mesh_of_id else _cached(dataset, lambda: load_blocks(dataset))


def cache_grid(dataset: Dataset, table: CellTable) -> None:
    """For a dataset that has just been made from this table, so that no report waits for its cache."""
    _cached(dataset, lambda: table)


def _cached(dataset: Dataset, table_of: Callable[[], CellTable]) -> Grid:
    folder = Path(settings.JRISQ_HOME) / "cache" / f"grid-{_CACHE_FORMAT}-{dataset.uuid}"
    derived = cache(lambda: _derive(table_of()))
    try:
        folder.parent.mkdir(parents=True, exist_ok=True)
        with folder.with_suffix(".lock").open("w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            try:
                os.utime(folder)
                return _open(folder)
            except (OSError, ValueError, EOFError):  # missing, or cut short by a crash
                _drop_least_used(folder.parent)
                _save(derived(), folder)
                return _open(folder)
    except OSError as error:  # a full disk must not stop a report
        _logger.warning("The mesh cache cannot be written, so this process keeps it in memory: %s", error)
        for array in _arrays_of(derived()).values():
            array.flags.writeable = False  # as a mapped one is, or Numba would compile for it afresh
        return derived()


def _drop_least_used(root: Path) -> None:
    """A process that has one of them open keeps it."""
    with suppress(FileNotFoundError):  # another process is doing the same
        folders = sorted(filter(Path.is_dir, root.glob("grid-*")), key=os.path.getmtime, reverse=True)
        for age, folder in enumerate(folders, 1):
            if age >= _GRIDS_KEPT or not folder.name.startswith(f"grid-{_CACHE_FORMAT}-"):
                with folder.with_suffix(".lock").open("w") as lock, suppress(BlockingIOError):
                    fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
                    shutil.rmtree(folder, ignore_errors=True)


def _open(folder: Path) -> Grid:
    def mapped(name: str) -> NDArray:
        return np.asarray(np.load(folder / f"{name}.npy", mmap_mode="r"))

    grid = Grid(*(mapped(each.name) for each in fields(Grid)))
    # As if the property had been read. It is no field, so a copy with other ground works out its own.
    vars(grid)["ground"] = Ground.from_arrays(grid.cells, *map(mapped, _OF_THE_GROUND))
    return grid


def _save(grid: Grid, folder: Path) -> None:
    arrays = _arrays_of(grid) | dict(zip(_OF_THE_GROUND, grid.ground.arrays, strict=True))
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    try:
        for name, array in arrays.items():
            with (folder / "partial").open("wb") as file:
                np.save(file, array)
                file.flush()
                os.fsync(file.fileno())
            (folder / "partial").rename(folder / f"{name}.npy")
    except OSError:
        shutil.rmtree(folder, ignore_errors=True)  # the database may need the room
        raise


def _arrays_of(grid: Grid) -> dict[str, NDArray]:
    return {each.name: getattr(grid, each.name) for each in fields(Grid)}


def _derive(table: CellTable) -> Grid:
    municipality = table.arrays["municipality"]
    run_starts = np.append(0, np.flatnonzero(np.diff(municipality)) + 1)
    codes, run_municipalities = np.unique(municipality[run_starts], return_inverse=True)
    avs30_m_s = np.where(table.arrays["avs30_m_s"] > 0, table.arrays["avs30_m_s"], np.float32(np.nan))
    return Grid(
        rows=table.cells.rows,
        row_starts=table.cells.starts,
        cols=table.cells.cols,
        municipality_codes=np.array([f"{code:05}" for code in codes]),
        run_starts=np.append(run_starts, len(municipality)),
        run_municipalities=run_municipalities,
        avs30_m_s=avs30_m_s,
        amplification=amplification(np.nan_to_num(avs30_m_s, nan=FALLBACK_AVS30_M_S)).astype(np.float32),
        day_population=table.arrays["day_population"],
        night_population=table.arrays["night_population"],
        buildings=table.arrays["buildings"],
        building_total=table.arrays["buildings"].sum(axis=1),
        ward=table.arrays["ward"],
        parts=table.arrays["parts"],
    )
