"""`jrisq estimate` against tests/refined_oracle.py, on generated earthquakes around Kumamoto."""

from functools import reduce
from itertools import product
from operator import getitem
from typing import NamedTuple

import numpy as np
import pytest
from scipy.stats import beta

from hazard.events.models import TermSet
from hazard.inventory.datasets import current_dataset
from hazard.inventory.grid import grid_of
from hazard.inventory.methods import export_enabled_methods
from hazard.runtime.packing import unpack_columns
from tests.cast import KUMAMOTO, row
from tests.oracle import CLASS_LIMITS, PlainMesh, plain_sums, to_plane
from tests.refined_oracle import (
    NOT_RECEIVED,
    History,
    Hypocentre,
    PlainField,
    PlainMap,
    PlainStations,
    intensity_of,
    plain_draws,
    plain_map,
)

HYPOCENTRE = Hypocentre(32.7, 130.72, 5, 6.7)
FAULT_CENTRE = (32.75, 130.8)  # away from the hypocentre, so that knowing that changes the fit
LEVELS = ("destroyed", "partly_destroyed")
NETWORK_KM = 50

# The product stores its lattice in steps of 0.0005 in log PGV, and stops fitting its trend sooner.
LOG_PGV_TOLERANCE = 0.001
# That is 0.0023 of intensity, which is shown to 0.01 and is never rounded up into the next class.
INTENSITY_TOLERANCE = 0.0123
MEAN_INTENSITY_TOLERANCE = 0.003  # rounding alone gives 0.0025
SD_TOLERANCE = 0.002  # the same steps, and rounding to 0.001
# A range's end is the 13th of 240 draws, so the true share beyond it has this distribution. The interval,
# 1.5 to 12 %, is wide because some 800 ends are tried.
SMALLEST_TAIL, LARGEST_TAIL = beta(13, 228).interval(0.9998)
WIDTH_TOLERANCE = 0.17  # three standard errors of a normal range's width from 240 draws


@pytest.fixture(scope="module")
def mesh(django_db_setup, django_db_blocker):
    """Every municipality that a map of the network can reach, whole."""
    with django_db_blocker.unblock():
        nation = PlainMesh(grid_of(current_dataset()))
    is_near = (np.abs(nation.lat - KUMAMOTO[0]) < 0.6) & (np.abs(nation.lon - KUMAMOTO[1]) < 0.7)
    return nation.part(np.isin(nation.region, nation.region[is_near]))


def generated(mesh, count, centre=FAULT_CENTRE, day=0):
    """Measurements at the same stations each time, two of them in one cell. Each has a bias of its own."""
    network, noise = np.random.default_rng(count), np.random.default_rng(day)
    is_inside = np.linalg.norm(to_plane(mesh.lat, mesh.lon) - to_plane(*KUMAMOTO), axis=1) < NETWORK_KM
    cells = network.choice(np.flatnonzero(is_inside), count, replace=False)
    cells[1] = cells[0]
    lat = (mesh.lat[cells] + network.uniform(-8e-4, 8e-4, count)).round(5)
    lon = (mesh.lon[cells] + network.uniform(-8e-4, 8e-4, count)).round(5)
    distance_km = np.hypot(np.linalg.norm(to_plane(lat, lon) - to_plane(*centre), axis=1), 12)
    bedrock = 3.0 - 1.15 * np.log10(distance_km) - 0.004 * distance_km + 0.1 * np.sin(9 * lat + 7 * lon + day)
    site = np.log10(mesh.amplification[cells]) + network.normal(0, 0.12, count)
    intensity = intensity_of(bedrock + site + noise.normal(0, 0.1, count)).round(1)
    return [row(f"S{n:03}", lat[n], lon[n], intensity[n], day * 86400) for n in range(count)]


def as_class(reading):
    reached = [name for name, limit in CLASS_LIMITS.items() if reading["intensity"] >= limit]
    return reading | {"intensity": reached[-1]}


class Comparison(NamedTuple):
    report: dict
    field: PlainField
    plain: PlainMap
    cells: np.ndarray  # those of the report's points


@pytest.fixture
def compare(mesh, estimate, write):
    def compare(rows, hypocentre=None, history=None):
        field = PlainField(PlainStations(mesh, rows, history), hypocentre)
        own = field.stations.cells
        cells = np.concatenate([np.arange(0, len(mesh.lat), 61), own, own + 1, own - 4])
        points = "lat,lon\n" + "".join(f"{mesh.lat[cell]},{mesh.lon[cell]}\n" for cell in cells)
        options = ["--hypocentre", ",".join(map(str, hypocentre))] if hypocentre else []
        report = estimate(write(rows), "--points", write(points, "points.csv"), *options)
        return Comparison(report, field, plain_map(mesh, field), cells)

    return compare


def assert_the_maps_agree(comparison):
    points = comparison.report["points"]
    intensity, sd = np.array([(point["intensity"], point["intensity_sd"]) for point in points], float).T
    log_pgv = comparison.plain.log_pgv[comparison.cells]
    assert 1000 < np.isfinite(log_pgv).sum() < len(log_pgv)
    np.testing.assert_allclose(intensity, intensity_of(log_pgv), rtol=0, atol=INTENSITY_TOLERANCE)
    assert np.nanmean(np.abs(intensity - intensity_of(log_pgv))) < MEAN_INTENSITY_TOLERANCE
    slope = (intensity_of(log_pgv + 1e-6) - intensity_of(log_pgv)) / 1e-6
    is_smooth = ~(np.abs(intensity - 4) < 0.015)  # at 4 the slope jumps
    plain_sd = slope * comparison.plain.sd[comparison.cells]
    np.testing.assert_allclose(sd[is_smooth], plain_sd[is_smooth], rtol=0, atol=SD_TOLERANCE)


def towns_with_an_estimate(mesh, report):
    """By their numbers in the mesh."""
    numbers = {code: number for number, code in enumerate(mesh.codes)}
    return {numbers[town["code"]]: town for town in report["municipalities"] if town["buildings"] is not None}


def assert_the_sums_agree(mesh, comparison):
    """Each figure of each region is between those of the plain map made a little weaker and stronger."""
    log_pgv, methods = comparison.plain.log_pgv, export_enabled_methods()
    weaker = plain_sums(mesh, 10 ** (log_pgv - LOG_PGV_TOLERANCE), methods, "day")
    stronger = plain_sums(mesh, 10 ** (log_pgv + LOG_PGV_TOLERANCE), methods, "day")
    towns = towns_with_an_estimate(mesh, comparison.report)
    assert towns.keys() == set(mesh.region[np.isfinite(log_pgv)])
    assert all(levels["destroyed"].sum() > 100 for levels in weaker["damage"].values())

    def assert_between(*keys, rounding):
        one, other = (reduce(getitem, keys, sums) for sums in (weaker, stronger))
        low, high = np.minimum(one, other) - rounding, np.maximum(one, other) + rounding
        for number, town in towns.items():
            assert low[number] <= reduce(getitem, keys, town) <= high[number], (town["code"], keys)
        numbers = list(towns)
        assert low[numbers].sum() <= reduce(getitem, keys, comparison.report) <= high[numbers].sum(), keys

    for name in CLASS_LIMITS:
        assert_between("exposure", name, rounding=0.51)
    for method, level in product(weaker["damage"], LEVELS):
        assert_between("damage", method, level, rounding=0.01)


def assert_agrees(mesh, comparison):
    assert_the_maps_agree(comparison)
    assert_the_sums_agree(mesh, comparison)


@pytest.mark.parametrize(("count", "hypocentre"), [(15, HYPOCENTRE), (60, None), (160, HYPOCENTRE)])
def test_measurements(mesh, compare, count, hypocentre):
    assert_agrees(mesh, compare(generated(mesh, count), hypocentre))


def test_a_gap_around_the_epicentre_which_the_trend_fills_up_to_its_ceiling(mesh, compare):
    def distance_km(reading):
        return np.linalg.norm(to_plane(reading["lat"], reading["lon"]) - to_plane(*FAULT_CENTRE))

    rows = [each for each in generated(mesh, 130) if distance_km(each) > 28]
    assert_agrees(mesh, compare(rows, HYPOCENTRE))


@pytest.mark.parametrize("hypocentre", [HYPOCENTRE, None])
def test_classes_and_a_station_that_was_not_received(mesh, compare, hypocentre):
    rows = [as_class(each) for each in generated(mesh, 120)]
    rows[5]["intensity"] = NOT_RECEIVED
    assert_agrees(mesh, compare(rows, hypocentre))


def test_a_faulty_station_among_classes_and_measurements(mesh, compare):
    rows = generated(mesh, 110)
    rows[::2] = map(as_class, rows[::2])
    rows[7]["intensity"] = 1.2
    comparison = compare(rows)
    assert np.flatnonzero(comparison.field.is_set_aside).tolist() == [7]
    assert_agrees(mesh, comparison)


def test_station_terms(mesh, compare, command, write):
    """The plain version starts from the sums that calibration stored."""
    for day in (1, 2, 3):
        command("calibrate", write(generated(mesh, 100, (32.4 + 0.2 * day, 130.8), day)))
    rows, stored = generated(mesh, 100), unpack_columns(TermSet.objects.get(is_current=True).content)
    numbers = [stored["by_code"][each["station"]] for each in rows]
    history = History(*(np.array(stored[column])[numbers] for column in History._fields))
    comparison = compare(rows, HYPOCENTRE, history)
    assert comparison.report["stations"]["with_history"] == 100
    assert_agrees(mesh, comparison)


def range_of(region, name):
    return region["ranges"][name] if name in LEVELS else region["ranges"]["exposure"][name]


def central_figures(region, name):
    if name in LEVELS:
        return [method[name] for method in region["damage"].values()]
    return [region["exposure"][name]]


def plain_ranges(draws, central, tail):
    """The low and the high ends by region, widened to hold the central figures."""
    low, high = np.quantile(draws, [tail, 1 - tail], axis=0)
    return np.minimum(low, np.min(central, axis=1)), np.maximum(high, np.max(central, axis=1))


def test_ranges_are_within_the_sampling_error_of_a_plain_monte_carlo(mesh, compare):
    comparison = compare(generated(mesh, 60), HYPOCENTRE)
    draws = plain_draws(mesh, comparison.plain, export_enabled_methods(), "day", count=6000)
    towns = towns_with_an_estimate(mesh, comparison.report)
    regions = [comparison.report, *towns.values()]
    for name in ("5-", "5+", "6-", "6+", *LEVELS):
        own_draws = np.column_stack([draws[name].sum(axis=1), draws[name][:, list(towns)]])
        central = [central_figures(region, name) for region in regions]
        low, high = np.transpose([range_of(region, name) for region in regions])
        lowest, highest = plain_ranges(own_draws, central, SMALLEST_TAIL)
        inner_low, inner_high = plain_ranges(own_draws, central, LARGEST_TAIL)
        slack = 1 + 0.005 * high  # the ends are whole numbers, and both sides read them from tables
        assert ((lowest - slack <= low) & (low <= inner_low + slack)).all(), name
        assert ((inner_high - slack <= high) & (high <= highest + slack)).all(), name
        plain_low, plain_high = plain_ranges(own_draws, central, 0.05)
        towns_width = np.sum((plain_high - plain_low)[1:])
        assert np.sum((high - low)[1:]) == pytest.approx(towns_width, rel=WIDTH_TOLERANCE), name
