import json

import numpy as np
import pytest
from django.db import connection

from hazard.inventory.datasets import current_dataset, forget_recent_dataset
from hazard.inventory.grid import grid_of
from hazard.inventory.models import Dataset, Layer, MeshBlock
from hazard.inventory.versions import put_in_use
from hazard.science import mesh


@pytest.fixture
def own_cache(db, settings, tmp_path):
    """So that the versions made here push no other test's mesh off the disk."""
    grid_of(current_dataset())
    settings.JRISQ_HOME = tmp_path
    yield
    forget_recent_dataset()


@pytest.fixture
def miyagi(own_cache):
    """The starter data for the first meshes 5740 and 5741 alone, which load thirty times faster."""
    starter, small = current_dataset(), Dataset.objects.create(name="Starter data")
    Layer.objects.bulk_create(
        Layer(**row | {"id": None, "dataset_id": small.pk}) for row in starter.layers.values()
    )
    columns = ", ".join(f.column for f in MeshBlock._meta.fields if f.name not in ("id", "dataset"))
    with connection.cursor() as cursor:
        cursor.execute(
            f"INSERT INTO inventory_meshblock (dataset_id, {columns}) SELECT %s, {columns} "
            "FROM inventory_meshblock WHERE left(code, 4) IN ('5740', '5741')",
            [small.pk],
        )
    put_in_use(small)
    return small


@pytest.fixture
def load(command, write):
    """Loads files, or text as a file, and gives the outcome."""

    def load(kind, *files, options=()):
        paths = [write(f, f"{n}.csv") if isinstance(f, str | bytes) else f for n, f in enumerate(files)]
        return json.loads(command("load", kind, *paths, "--json", *options))

    return load


def values(name, place):
    """A layer's values in the dataset in use: in a mesh, or in a prefecture, municipality or ward."""
    grid = grid_of(current_dataset())
    if len(place) in (2, 5):
        runs_inside = np.char.startswith(grid.municipality_codes, place)[grid.run_municipalities]
        is_inside = np.repeat(runs_inside, np.diff(grid.run_starts))
        return getattr(grid, name)[is_inside | (grid.ward == int(place))]
    row, col, side = mesh.parse_code(place)
    cells = grid.cells.index_of(row + np.arange(side)[:, None], col + np.arange(side))
    return getattr(grid, name)[cells[cells >= 0]]


def total(name, place):
    return pytest.approx(values(name, place).sum(dtype=float), rel=1e-6, abs=1e-3)
