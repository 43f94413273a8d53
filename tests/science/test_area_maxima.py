import numpy as np
import pytest

from hazard.science.area_maxima import Earthquakes, Maxima, fit_areas
from hazard.science.trend import Source

# Nine by nine square areas of 30 km, each with a site in every quarter.
CENTRES_KM = 30.0 * (np.indices((9, 9)).reshape(2, -1).T - 4)
SITES_KM = (CENTRES_KM[:, None] + [(-7.5, -7.5), (-7.5, 7.5), (7.5, -7.5), (7.5, 7.5)]).reshape(-1, 2)
CLASS_WIDTH = 0.25


def si_midorikawa(magnitude, depth_km, distance_km):
    near_field_km = 0.0028 * 10 ** (magnitude / 2)
    return (
        0.58 * magnitude
        + 0.0038 * depth_km
        - 1.29
        - np.log10(distance_km + near_field_km)
        - 0.002 * distance_km
    )


def bulletin_of(x_km, y_km, magnitude, *, late=slice(0), chance_too_low=0.0):
    """From a point source 10 km down, with scatter at every site. The `late` areas are three classes low."""
    distance_km = np.sqrt(((SITES_KM - (x_km, y_km)) ** 2).sum(axis=1) + 10**2)
    truth = si_midorikawa(magnitude, 10, distance_km)
    highest = (truth + np.random.default_rng(1).normal(0, 0.15, len(truth))).reshape(-1, 4).max(axis=1)
    lowest = np.floor(highest / CLASS_WIDTH) * CLASS_WIDTH
    lowest[late] -= 3 * CLASS_WIDTH
    maxima = Maxima(
        SITES_KM, np.arange(324) // 4, np.ones(324), np.zeros(324),
        lowest, lowest + CLASS_WIDTH, np.full(81, chance_too_low), np.full(81, 0.4),
    )  # fmt: skip
    return maxima, truth


def errors_of(fit, truth):
    return fit.earthquakes.bedrock_log_pgv(SITES_KM).mean(axis=0) - truth


def test_distance_is_to_the_top_of_a_straight_fault():
    # M7 is 30 km long. It runs north, and its top is 7.5 km above its middle at 20 km.
    fault = Earthquakes(*np.array([[0], [0], [20], [7], [0], [0.1], [0.001]]))
    distances_km = np.hypot([0, 40, 25], 12.5)
    expected = si_midorikawa(7, 20, distances_km) + 0.1 - 0.001 * distances_km
    assert fault.bedrock_log_pgv(np.array([(0, 14), (40, 0), (0, -40)]))[0] == pytest.approx(
        expected, abs=1e-5
    )


def test_it_finds_a_generated_earthquake_from_a_start_40_km_off():
    maxima, truth = bulletin_of(22, -35, 6.5)
    fit = fit_areas(maxima, np.zeros(2), None)
    assert np.hypot(fit.earthquakes.x_km.mean() - 22, fit.earthquakes.y_km.mean() + 35) < 10
    assert np.sqrt(np.mean(errors_of(fit, truth) ** 2)) < 0.07
    assert np.array_equal(fit.departures, fit_areas(maxima, np.zeros(2), None).departures)


def test_a_hypocentre_narrows_an_earthquake_outside_the_areas():
    maxima, _ = bulletin_of(200, 0, 7.2)
    alone, located = (fit_areas(maxima, np.array([120, 0]), each) for each in (None, Source(200, 0, 10, 7.2)))
    assert located.earthquakes.x_km.std() < 0.7 * alone.earthquakes.x_km.std()
    assert located.earthquakes.x_km.mean() == pytest.approx(200, abs=15)


def test_areas_that_have_yet_to_report_do_not_pull_it_down():
    maxima, truth = bulletin_of(0, 0, 6.5, late=slice(0, None, 3), chance_too_low=0.3)
    fit = fit_areas(maxima, np.zeros(2), None)
    assert abs(errors_of(fit, truth).mean()) < 0.06
    assert abs(fit.departures[::3].mean()) < 0.1
