import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hazard.science import scale, si_midorikawa
from hazard.science.fujimoto_midorikawa import amplification, intensity_from_pgv, pgv_from_intensity
from hazard.science.geometry import distance_km, plane_km


def test_pgv_at_the_class_limits():
    expected = [11.216, 19.380, 34.450, 63.311, 121.082]
    assert pgv_from_intensity([4.5, 5.0, 5.5, 6.0, 6.5]) == pytest.approx(expected, abs=1e-3)


def test_amplification():
    assert amplification([150, 200, 400]) == pytest.approx([3.2581, 2.5499, 1.4127], abs=1e-4)
    assert amplification(600) == pytest.approx(1, abs=1e-3)


def test_intensity_holds_at_four_between_the_branches():
    below, *between, above = intensity_from_pgv([6.46, 6.48, 6.64, 6.66])
    assert below < 4 < above
    assert between == [4, 4]


@given(st.floats(-3, 8))
def test_the_conversions_undo_each_other(intensity):
    assert intensity_from_pgv(pgv_from_intensity(intensity)) == pytest.approx(intensity, abs=1e-9)


def test_a_class_starts_at_its_limit():
    values = [0.49, 0.5, 4.49, 4.5, 5.0, 5.5, 6.0, 6.49, 6.5]
    assert [scale.class_of(value) for value in values] == ["0", "1", "4", "5-", "5+", "6-", "6+", "6+", "7"]


def test_si_midorikawa_by_hand():
    # 0.58 * 7 + 0.038 - 1.29 - log(50 + 8.854) - 0.1 = 0.9382
    assert si_midorikawa.bedrock_pgv_cm_s(7, 10, 50, "crustal") == pytest.approx(10**0.9382, rel=1e-3)
    assert si_midorikawa.bedrock_pgv_cm_s(7, 10, 50, "intraslab") == pytest.approx(10**1.0582, rel=1e-3)
    capped = si_midorikawa.bedrock_pgv_cm_s(8.3, 24, 100, "interplate")
    assert si_midorikawa.bedrock_pgv_cm_s(9, 24, 100, "interplate") == capped


@pytest.mark.parametrize(
    ("lat", "lon", "tolerance"),
    [(24.4, 123, 0.07), (43.4, 145.8, 0.07), (41.4, 141.4, 0.03), (34, 131, 0.03)],
)
def test_the_plane_keeps_short_distances(lat, lon, tolerance):
    angles = np.linspace(0, np.pi, 30)
    lats, lons = lat + 0.3 * np.sin(angles), lon + 0.3 * np.cos(angles)
    in_plane = np.hypot(*(np.array(plane_km(lats, lons)).T - plane_km(lat, lon)).T)
    assert in_plane == pytest.approx(distance_km(lats, lons, lat, lon), rel=tolerance)
