import csv
import gzip
import shutil

import numpy as np
import pytest
from django.contrib.gis.geos import Point

from hazard.inventory.blocks import CellTable, load_blocks, save_blocks
from hazard.inventory.datasets import current_dataset, describe_dataset
from hazard.inventory.grid import grid_of
from hazard.inventory.models import Dataset, FragilityMethod, Municipality, Prefecture
from hazard.science import mesh

pytestmark = pytest.mark.django_db


def people_by_municipality(grid):
    by_run = np.add.reduceat(grid.night_population.astype(float), grid.run_starts[:-1])
    return dict(zip(grid.municipality_codes, np.bincount(grid.run_municipalities, by_run), strict=True))


def test_every_region_is_there_in_both_languages():
    assert (Prefecture.objects.count(), Municipality.objects.count()) == (47, 1741)
    names = Municipality.objects.values_list("name", "name_en", "prefecture__name_en")
    assert names.get(code="04100") == ("仙台市", "Sendai City", "Miyagi")
    assert names.get(code="34100") == ("広島市", "Hiroshima City", "Hiroshima")
    assert names.get(code="08201") == ("水戸市", "Mito City", "Ibaraki")
    assert names.get(boundary__contains=Point(127.68, 26.21)) == ("那覇市", "Naha City", "Okinawa")


def test_the_mesh_is_national(grid):
    assert len(grid.cells) == pytest.approx(5_858_281, rel=1e-4)
    assert len(grid.municipality_codes) == 1741
    assert grid.night_population.sum(dtype=float) == pytest.approx(126_146_099, rel=0.02)  # the 2020 census
    assert grid.buildings.sum(dtype=float) == pytest.approx(35e6, rel=0.1)  # GEM's exposure model
    assert 90 < grid.avs30_m_s.min() < grid.avs30_m_s.max() < 800


def test_a_cell_lies_in_its_block_and_its_municipality(grid):
    assert current_dataset().blocks.get(footprint__contains=Point(139.7, 35.7)).code == "533945"
    assert grid.municipality_of(grid.cell_near(35.7, 139.7)).tolist() == ["13104"]  # Shinjuku


def test_each_layer_says_where_it_came_from():
    layers = describe_dataset(current_dataset())["layers"]
    assumed = {kind for kind, layer in layers.items() if layer["provenance"] == "assumed"}
    assert assumed == {"buildings", "day_population"}
    assert all(layer["source"] and layer["provenance"] != "official" for layer in layers.values())
    assert [method.curves.count() for method in FragilityMethod.objects.all()] == [9, 11, 11, 11]


def test_municipal_populations_are_near_the_census(grid, reference):
    with gzip.open(reference / "census/population_census_2020.csv.gz", "rt") as file:
        rows = [row for row in csv.reader(file) if row[4:5] == row[6:7] == ["0"] and "旧" not in row[9]]
    census = {row[8]: int(row[11].replace(",", "").replace("-", "0")) for row in rows}
    ratios = np.array(
        [(ours + 1) / (census[code] + 1) for code, ours in people_by_municipality(grid).items()]
    )
    assert np.mean(abs(ratios - 1) < 0.1) > 0.9
    assert 0.6 < ratios.min() < ratios.max() < 1.6


@pytest.fixture
def small():
    """Five cells in four blocks of two first meshes. The last has no AVS30."""
    cells = mesh.Cells.from_sorted(
        np.array([17119, 17119, 17120, 17120, 17121]), np.array([12479, 12480] * 2 + [12480])
    )
    arrays = {
        "municipality": np.array([8201, 13104, 8201, 13104, 13104]),
        "avs30_m_s": np.array([150, 200, 400, 600, 0]),
        "day_population": np.arange(5),
        "night_population": np.arange(5) + 0.5,
        "buildings": np.arange(30).reshape(5, 6),
    }
    dataset = Dataset.objects.create(name="Small")
    assert sum(save_blocks(dataset, CellTable(cells, arrays))) == pytest.approx(1)
    return dataset, cells, arrays


def test_blocks_give_back_what_was_saved(small):
    dataset, cells, arrays = small
    table = load_blocks(dataset)
    assert dataset.blocks.count() == 4
    np.testing.assert_equal(vars(table.cells), vars(cells))
    np.testing.assert_equal(table.arrays, arrays | {"ward": np.zeros(5), "parts": np.zeros((5, 5))})


def test_a_cell_with_no_avs30_is_amplified_as_400_m_s(small):
    grid = grid_of(small[0])
    assert grid.amplification == pytest.approx([3.2581, 2.5499, 1.4127, 1, 1.4127], abs=1e-3)
    assert grid.municipality_codes.tolist() == ["08201", "13104"]


@pytest.mark.parametrize("damage", [shutil.rmtree, lambda folder: (folder / "cols.npy").write_bytes(b"")])
def test_a_lost_cache_is_rebuilt(small, settings, damage):
    grid_of.__wrapped__(small[0])
    damage(settings.JRISQ_HOME / "cache" / f"grid-3-{small[0].uuid}")
    assert grid_of.__wrapped__(small[0]).cols.tolist() == small[1].cols.tolist()


def test_a_mesh_cache_that_cannot_be_written_is_kept_in_memory(grid, settings, tmp_path):
    settings.JRISQ_HOME = tmp_path
    (tmp_path / "cache").touch()  # in the way of the folder
    in_memory = grid_of.__wrapped__(current_dataset())
    assert np.array_equal(in_memory.night_population, grid.night_population)
