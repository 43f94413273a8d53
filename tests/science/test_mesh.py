import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from hazard.science import mesh
from hazard.science.raster import cells_inside


def test_a_point_on_an_edge_belongs_to_the_cell_to_its_north_east():
    assert mesh.code_of(mesh.row_of(35.7), mesh.col_of(139.7)) == "5339454611"


@pytest.mark.parametrize(
    ("code", "south", "west", "side"),
    [
        ("5339", 35 + 1 / 3, 139, 320),
        ("533945", 35 + 2 / 3, 139.625, 40),
        ("53394546", 35.7, 139.7, 4),
        ("533945462", 35.7, 139.70625, 2),
        ("5339454643", 35.70625, 139.70625, 1),
    ],
)
def test_codes_of_every_level(code, south, west, side):
    assert mesh.parse_code(code) == (round(south * 480), round((west - 100) * 320), side)


@pytest.mark.parametrize(
    "code", ["513583", "513538", "533945465", "5339454610", "53394", "", "５３３９", "53a9"]
)
def test_impossible_codes_are_refused(code):
    with pytest.raises(ValueError, match="is not a mesh code"):
        mesh.parse_code(code)


@given(st.integers(9600, 22500), st.integers(7000, 17500))
def test_a_code_and_a_centre_lead_back_to_their_cell(row, col):
    assert mesh.parse_code(mesh.code_of(row, col)) == (row, col, 1)
    assert (mesh.row_of(mesh.centre_lat(row)), mesh.col_of(mesh.centre_lon(col))) == (row, col)


@given(st.sets(st.tuples(st.integers(1, 6), st.integers(1, 20)), max_size=60))
def test_cells_are_found_as_in_a_list(members):
    members = sorted(members)
    cells = mesh.Cells.from_sorted(*np.array(members, int).reshape(-1, 2).T)
    expected = [[members.index((r, c)) if (r, c) in members else -1 for c in range(-1, 22)] for r in range(8)]
    assert cells.index_of(np.arange(8)[:, None], np.arange(-1, 22)).tolist() == expected
    assert [[cells.index_of(row, col).item() for col in range(-1, 22)] for row in range(8)] == expected
    assert cells.index_of([[1]], 2).shape == (1, 1)


def test_the_nearest_cell_within_a_limit():
    cells = mesh.Cells.from_sorted(np.array([17000, 17000]), np.array([12000, 12005]))
    lon = mesh.centre_lon([12000, 12002, 12003, 12009])
    assert cells.nearest(mesh.centre_lat([17000] * 4), lon, within_cells=3).tolist() == [0, 0, 1, -1]


def test_a_third_mesh_holds_sixteen_cells():
    rows, cols = cells_inside(shapely.box(139.7, 35.7, 139.7125, 35.7 + 1 / 120))
    assert len(rows) == 16
    assert {mesh.code_of(*cell)[:8] for cell in zip(rows, cols, strict=True)} == {"53394546"}


def test_a_block_of_cells_is_found_as_a_dictionary_finds_it():
    rows, cols = np.nonzero(np.random.default_rng(0).random((12, 15)) < 0.3)
    rows, cols = 2 * rows + 3, cols + 2
    positions = {cell: position for position, cell in enumerate(zip(rows, cols, strict=True))}
    asked_rows, asked_cols = np.arange(-2, 32), np.arange(-3, 22, 2)
    found = mesh.Cells.from_sorted(rows, cols).index_across(asked_rows, asked_cols)
    assert found.tolist() == [[positions.get((row, col), -1) for col in asked_cols] for row in asked_rows]
