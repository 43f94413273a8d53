import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hazard.science import mesh
from hazard.science.delaunay import Surface
from tests import oracle

KM = 1 / 111.195  # in degrees of latitude


def surface(lat, lon, values, coast_km=10, reach_km=50):
    return Surface(np.array(lat), np.array(lon), values, coast_km=coast_km, reach_km=reach_km)


@given(st.integers(0, 10**6), st.integers(3, 60), st.booleans())
def test_it_agrees_with_scipy(seed, count, aligned):
    random = np.random.default_rng(seed)
    lat, lon = random.uniform(35, 37, count), random.uniform(138, 141, count)
    if aligned:  # stations that share positions and mesh rows
        lat = mesh.centre_lat(mesh.row_of(lat.round(1)))
        lat[-1], lon[-1] = lat[-2], lon[-2]
        lat[:3], lon[:3] = [35.03, 35.53, 36.03], [138.03, 140.03, 138.53]
    values = random.lognormal(2, 1, count)
    rows, cols = (axis.ravel() for axis in np.mgrid[16704:17900:12, 12000:13300:11])
    expected = oracle.interpolate(lat, lon, values, mesh.centre_lat(rows), mesh.centre_lon(cols), 10, 30)
    ours = surface(lat, lon, values, reach_km=30)
    np.testing.assert_allclose(ours.on_cells(mesh.Cells.from_sorted(rows, cols)), expected, rtol=1e-4)
    some = random.permutation(len(rows))[:200]
    at_points = ours.at_points(mesh.centre_lat(rows[some]), mesh.centre_lon(cols[some]))
    np.testing.assert_allclose(at_points, expected[some], rtol=1e-4)


def test_it_passes_through_its_stations_even_with_no_coast():
    random = np.random.default_rng(1)
    lat, lon, values = random.uniform(35, 36, 200), random.uniform(138, 139, 200), random.uniform(1, 100, 200)
    assert surface(lat, lon, values, coast_km=0).at_points(lat, lon) == pytest.approx(values, rel=1e-5)


def test_one_station_covers_a_disc():
    inside, outside = surface([36], [137], [8]).at_points([36 + 9.9 * KM, 36 - 10.1 * KM], [137, 137])
    assert inside == 8
    assert np.isnan(outside)


@pytest.mark.parametrize(("lat", "values"), [([36, 36.2], [10, 30]), ([36.1, 36, 36.2], [20, 10, 30])])
def test_stations_in_a_line_cover_a_strip(lat, values):
    at = surface(lat, [137] * len(lat), values).at_points(
        [36.05, 36.15, 36.25, 36.1], [137, 137.05, 137, 137.2]
    )
    np.testing.assert_allclose(at, [15, 25, 30, np.nan], rtol=1e-5)


@pytest.mark.parametrize(("north", "east"), [(0, 0.1), (0.1, 0.1), (0.1, 1e-12)])
def test_a_line_in_any_direction_gives_its_middle_value(north, east):
    line = surface(36 + north * np.arange(5), 140 + east * np.arange(5), [1, 2, 3, 4, 5])
    assert line.at_points(36 + 2 * north, 140 + 2 * east) == pytest.approx(3, rel=1e-4)


@pytest.mark.parametrize("shared", [[2, 50], [50, 2]])
def test_stations_at_one_position_count_as_their_geometric_mean(shared):
    at = surface([36, 36, 36.2, 36], [137, 137, 137, 137.2], [*shared, 1, 1]).at_points(36, 137)
    assert at == pytest.approx(10)


def test_the_inside_of_a_large_triangle_is_out_of_reach():
    large = surface([34, 38, 36], [137, 137, 141], [5, 5, 5])
    np.testing.assert_array_equal(large.at_points([34 + 49 * KM, 34 + 51 * KM], [137, 137]), [5, np.nan])


def test_no_stations_give_no_estimate():
    assert np.isnan(surface([], [], []).at_points(36, 137)).all()
