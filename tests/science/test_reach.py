import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hazard.science import mesh
from hazard.science.delaunay import Surface
from hazard.science.reach import Reach

ROWS, COLS = (axis.ravel() for axis in np.mgrid[16704:17900:7, 12000:13300:5])
CELLS = mesh.Cells.from_sorted(ROWS, COLS)


def assert_it_is_delaunays(lat, lon, **distances_km):
    expected = Surface(lat, lon, np.ones(len(lat)), **distances_km).on_cells(CELLS)
    reach = Reach(lat, lon, **distances_km)
    np.testing.assert_array_equal(reach.on_cells(CELLS), expected)
    at_points = reach.at_points(mesh.centre_lat(ROWS[::97]), mesh.centre_lon(COLS[::97]))
    np.testing.assert_array_equal(at_points, expected[::97])


@given(st.integers(0, 10**6), st.integers(0, 40), st.sampled_from([0, 10, 45]), st.sampled_from([1, 9]))
def test_it_covers_the_cells_that_a_delaunay_map_has_values_for(seed, count, coast_km, decimals):
    random = np.random.default_rng(seed)
    lat, lon = random.uniform([35, 138], [37, 141], (count, 2)).round(decimals).T
    assert_it_is_delaunays(lat, lon, coast_km=coast_km, reach_km=30)


@pytest.mark.parametrize(
    ("lat", "lon"),
    [([36, 36, 36], [138.5, 140, 139]), ([35.2, 36.5], [139, 139.5]), ([36, 36, 36], [139, 139, 139])],
    ids=["along a parallel", "two", "at one position"],
)
def test_stations_with_no_area_between_them_cover_a_band(lat, lon):
    assert np.nansum(Reach(lat, lon, coast_km=10, reach_km=50).on_cells(CELLS)) > 100
    assert_it_is_delaunays(lat, lon, coast_km=10, reach_km=50)
