"""Kriging, the trend, station terms and the update from surveys, on generated fields."""

import numpy as np
import pytest
from scipy.spatial.distance import cdist
from scipy.stats import truncnorm

from hazard.science import station_terms
from hazard.science.damage_update import updated_counts
from hazard.science.kriging import Network
from hazard.science.ranges import correlated_draws
from hazard.science.refinement import Field, Stations, _truncated
from hazard.science.trend import Source, fit_fault_trend, fit_trend


def covariance(one, other):
    distance_km = cdist(one, other)
    return 0.07**2 * np.exp(-distance_km / 5) + 0.16**2 * np.exp(-distance_km / 30)


def attenuated(xy_km, centre=(10, -20), at_1_km=2.6):
    distance_km = np.hypot(np.hypot(*(xy_km - centre).T), 15)
    return at_1_km - np.log10(distance_km) - 0.002 * distance_km


def scattered(count, seed=1):
    return np.random.default_rng(seed).uniform(-120, 120, (count, 2))


def field_of(xy_km, log_pgv, source=None):
    zeros = np.zeros(len(xy_km))
    return Field(Stations(xy_km, log_pgv, log_pgv, log_pgv, zeros, zeros), source)


@pytest.mark.parametrize("count", [1, 2, 10])
def test_kriging_matches_a_dense_solve(count):
    random = np.random.default_rng(count)
    stations, places = random.uniform(0, 40, (count, 2)), random.uniform(0, 40, (30, 2))
    stations[-1] = stations[0]
    residuals, noise = random.normal(0, 0.2, count), random.uniform(0.004, 0.02, count)
    weights = np.linalg.solve(covariance(stations, stations) + np.diag(noise), covariance(stations, places))
    network = Network(stations)
    means, variances = network.krige(residuals, noise, places, network.nearest(places)[1])
    assert means == pytest.approx(residuals @ weights, abs=1e-4)
    explained = np.sum(weights * covariance(stations, places), axis=0)
    assert variances == pytest.approx(0.07**2 + 0.16**2 - explained, abs=1e-5)


@pytest.mark.parametrize("count", [1, 7, 300])
def test_neighbours_found_in_turn_are_the_nearest(count):
    stations, places = scattered(count).round(-1), 2 * scattered(200, 2)  # many share a position
    distances_km = cdist(places, stations)
    network = Network(stations)
    found = network.nearest_in_turn(places)
    np.testing.assert_allclose(np.take_along_axis(distances_km, found, axis=1), np.sort(distances_km)[:, :10])
    np.testing.assert_array_equal(network.nearest_in_turn(places[::-1])[::-1], found)  # even among ties


@pytest.mark.parametrize(("low", "high"), [(-0.5, 0.2), (1.0, np.inf), (9.0, 9.5), (-12.0, -11.0)])
def test_an_interval_has_scipys_moments_even_far_out(low, high):
    mean, variance = _truncated(*np.array([[1.0], [4.0], [1 + 2 * low], [1 + 2 * high]]))
    assert (mean[0], variance[0]) == pytest.approx(truncnorm.stats(low, high, 1, 2), rel=1e-4)


@pytest.mark.parametrize("source", [None, Source(0, -10, 15, 7)])
def test_the_trend_finds_the_centre_with_or_without_a_hypocentre(source):
    xy_km = scattered(200)
    trend = fit_trend(xy_km, attenuated(xy_km), np.ones(200), source)
    assert trend[:2] == pytest.approx((10, -20), abs=2)
    assert trend.log_pgv(scattered(50, 2)) == pytest.approx(attenuated(scattered(50, 2)), abs=0.03)


@pytest.mark.parametrize("strike_degrees", [0, 50, 105, 170])
def test_a_long_source_is_found_with_its_strike(strike_degrees):
    """The distance is to the nearest of many points along 54 km, which is the length assumed for M7.5."""
    xy_km, strike = scattered(400), np.radians(strike_degrees)
    fault_km = np.outer(np.linspace(-27, 27, 200), [np.cos(strike), np.sin(strike)])
    distance_km = np.hypot(cdist(xy_km, fault_km).min(axis=1), 15)
    log_pgv = 2.6 - np.log10(distance_km) - 0.002 * distance_km
    trend = fit_fault_trend(xy_km, log_pgv, np.ones(400), Source(*fault_km[40], 10, 7.5))
    assert np.sin(trend.strike_rad - strike) == pytest.approx(0, abs=0.02)
    assert trend.log_pgv(xy_km) == pytest.approx(log_pgv, abs=0.03)


def test_round_shaking_keeps_its_point_source():
    xy_km = scattered(400)
    assert (
        fit_fault_trend(xy_km, attenuated(xy_km), np.ones(400), Source(0, -10, 10, 7.5)).half_length_km == 0
    )


def test_the_peak_is_lifted_and_the_flanks_are_not():
    xy_km, places_km = scattered(1000), np.array([[10.0, -20], [70, -20]])
    field = field_of(xy_km, attenuated(xy_km))
    assert field.predict(places_km).log_pgv - attenuated(places_km) == pytest.approx([0.08, 0], abs=0.01)


@pytest.mark.parametrize(
    ("near", "error", "is_set_aside"),
    [((100, 100), 1.2, True), ((10, -20), -1.2, True), ((10, -20), 1.2, False)],
)
def test_only_a_strong_reading_near_the_fault_may_be_out_of_line_and_count(near, error, is_set_aside):
    xy_km = scattered(400)
    odd, log_pgv = cdist([near], xy_km).argmin(), attenuated(xy_km, at_1_km=2.2)
    sound = field_of(xy_km, log_pgv.copy())
    log_pgv[odd] += error
    field = field_of(xy_km, log_pgv)
    assert np.flatnonzero(field.is_out_of_line).tolist() == [odd]
    assert field.is_set_aside[odd] == is_set_aside
    beside = xy_km[[odd]] + 1
    pull = field.predict(beside).log_pgv[0] - sound.predict(beside).log_pgv[0]
    assert abs(pull) < 0.06 if is_set_aside else pull > 0.25


def test_the_90_percent_interval_holds_on_a_field_of_known_covariance():
    random, xy_km = np.random.default_rng(5), scattered(1500)
    errors = np.linalg.cholesky(covariance(xy_km, xy_km) + 0.135**2 * np.eye(1500))
    log_pgv = attenuated(xy_km) + errors @ random.standard_normal(1500)
    mean, variance = field_of(xy_km[:700], log_pgv[:700]).predict(xy_km[700:])
    assert np.mean(np.abs(mean - log_pgv[700:]) < 1.645 * np.sqrt(variance)) == pytest.approx(0.9, abs=0.03)


def test_terms_recover_each_sites_amplification():
    random, xy_km, zeros = np.random.default_rng(2), scattered(300), np.zeros(300)
    sites = random.normal(0, 0.15, 300)
    earthquakes = [
        station_terms.Earthquake(
            np.arange(300),
            xy_km,
            attenuated(xy_km, centre) + sites + random.normal(0, 0.06, 300),
            zeros,
            zeros,
        )
        for centre in scattered(12, 3)
    ]
    records = station_terms.learn(station_terms.Records(zeros, zeros), xy_km, zeros, earthquakes)
    assert np.std(station_terms.terms_of(records, xy_km, zeros).site(zeros) - sites) < 0.06


def test_draws_have_unit_variance_and_the_stated_correlation():
    here = scattered(300) * 5
    near, far = (correlated_draws(np.vstack([here, np.add(here, [km, 0])]), 8, seed=1) for km in (8, 80))
    assert near.std(axis=1) == pytest.approx(1, abs=1e-4)
    assert np.mean(near[:300] * near[300:]) == pytest.approx(np.exp(-1), abs=0.12)
    assert np.mean(far[:300] * far[300:]) == pytest.approx(0, abs=0.15)


def test_a_survey_moves_the_others_by_the_gain_worked_out_by_hand():
    estimated, xy_km = np.array([999.5, 100, 100]), np.array([[0, 0], [30, 0], [3000, 0.0]])
    middle, draws = updated_counts(estimated, np.full(3, 1e4), xy_km, np.array([0]), np.array([99.5]))
    # A tenth was found. The gains are (2.25 + 0.36 / e) / 3 and 2.25 / 3.
    assert middle == pytest.approx([99.5, 100 * 0.1**0.7941, 100 * 0.1**0.75], rel=1e-3)
    assert set(draws[0]) == {99.5}
    assert np.median(draws[1:], axis=1) == pytest.approx(middle[1:], rel=0.2)


def test_damage_where_almost_none_was_expected_hardly_moves_the_rest():
    estimated, xy_km = np.array([1000, 0.3, 1000]), np.array([[0, 0], [150, 0], [20, 0.0]])
    middle, _ = updated_counts(estimated, np.full(3, 1e4), xy_km, np.array([0, 1]), np.array([1000, 100.0]))
    assert middle == pytest.approx([1000, 100, 1000], rel=0.05)
