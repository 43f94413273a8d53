import csv

import numpy as np
import pytest

from hazard.science.geometry import distance_km
from hazard.science.grouping import group_readings, trips_trigger


def catalogue(reference, name, after_s=0, travelling=True):
    with (reference / "events" / f"{name}.csv").open() as file:
        rows = [[float(row[key]) for key in ("lat", "lon", "intensity")] for row in csv.DictReader(file)]
    lat, lon, intensity = np.array(rows).T
    travel_s = distance_km(lat, lon, lat[intensity.argmax()], lon[intensity.argmax()]) / 3.5
    return np.array([lat, lon, after_s + travel_s * travelling, intensity])


@pytest.mark.parametrize("travelling", [True, False])
@pytest.mark.parametrize(
    "name", ["2000-tottori", "2003-off-miyagi", "2004-chuetsu", "2005-fukuoka", "2018-iburi", "2018-osaka"]
)
def test_a_real_earthquake_is_one_group(reference, name, travelling):
    assert len(set(group_readings(*catalogue(reference, name, travelling=travelling)))) == 1


def test_large_earthquakes_whose_felt_areas_overlap_keep_their_strong_readings(reference):
    west, east = catalogue(reference, "2005-fukuoka"), catalogue(reference, "2003-off-miyagi", after_s=20)
    groups = np.split(group_readings(*np.hstack([west, east])), [west.shape[1]])
    in_west, in_east = set(groups[0][west[3] >= 3]), set(groups[1][east[3] >= 3])
    assert len(in_west) == len(in_east) == 1
    assert in_west != in_east


@pytest.mark.parametrize("travelling", [True, False])
@pytest.mark.parametrize("after_s", [-180, 180])
def test_a_second_shock_in_one_place_shares_no_reading(reference, after_s, travelling):
    main = catalogue(reference, "2004-chuetsu", travelling=travelling)
    minor = (main + np.array([[0], [0], [after_s], [-2.5]]))[:, main[3] >= 3]
    of_main, of_minor = np.split(group_readings(*np.hstack([main, minor])), [main.shape[1]])
    assert len(set(of_main)) == len(set(of_minor)) == 1
    assert of_main[0] != of_minor[0]


def test_the_order_of_readings_does_not_matter():
    random = np.random.default_rng(3)
    readings = random.uniform([31, 130, 0, 1], [42, 142, 600, 6], (400, 4)).round(1).T
    order = random.permutation(400)
    groups = group_readings(*readings)
    assert 1 < len(set(groups)) < 400
    np.testing.assert_array_equal(order[group_readings(*readings[:, order])], groups[order])


@pytest.mark.parametrize(
    ("stations", "time_s", "intensity", "trips"),
    [
        ("ABC", [0, 30, 60], [2.5, 2.5, 2.5], True),
        ("ABC", [0, 30, 61], [6, 6, 6], False),
        ("ABC", [0, 0, 0], [6, 6, 2.4], False),
        ("AAA", [0, 1, 2], [6, 6, 6], False),
        ("ABCD", [0, 100, 110, 120], [3, 3, 3, 3], True),
    ],
)
def test_the_trigger(stations, time_s, intensity, trips):
    arrays = np.array(list(stations)), np.array(time_s), np.array(intensity)
    assert trips_trigger(*arrays, count=3, level=2.5, window_s=60) is trips
