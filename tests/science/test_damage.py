import json
from dataclasses import replace

import numpy as np
import pytest

import fixtures
from hazard.inventory.methods import as_method
from hazard.science.fragility import Curve, Method
from hazard.science.fujimoto_midorikawa import pgv_from_intensity
from hazard.science.impact import Assets, sum_impact

METHODS = {m["slug"]: as_method(m) for m in json.loads((fixtures.FOLDER / "fragility.json").read_text())}


def uniform(curve):
    classes = [(structure, era) for structure in ("wood", "rc", "steel") for era in ("old", "new")]
    return Method("test", tuple(replace(curve, structure=s, era=e, weight=1) for s, e in classes))


def test_eq_3_by_hand():
    # New wood at 100 cm/s: Phi((4.6052 - 5.12) / 0.496) = 0.1497, Phi((4.6052 - 4.61) / 0.474) = 0.4959
    assert METHODS["murao-yamazaki-2000"].rates(100)[:, 1] == pytest.approx([0.1497, 0.3462], abs=2e-4)


def test_the_2004_curves_pass_through_the_quoted_points():
    curves = METHODS["cabinet-office-2004"].curves[:6]
    destroyed = [uniform(curve).rates(pgv_from_intensity(6.4))[0, 0] for curve in curves]
    assert destroyed == pytest.approx([0.71, 0.50, 0.11, 0.15, 0.11, 0.03], abs=0.006)


def test_old_buildings_are_a_weighted_mix_of_ages():
    assert METHODS["cabinet-office-2004"].rates(pgv_from_intensity(6.4))[0, 0] == pytest.approx(
        0.2 * 0.71 + 0.8 * 0.50, abs=0.002
    )


@pytest.mark.parametrize("method", METHODS.values(), ids=METHODS)
def test_the_papers_cut_offs(method):
    old_wood = method.rates(pgv_from_intensity([4.999, 5.0, 5.499, 5.5]))[:, :, 0]
    assert (old_wood > 0).tolist() == [[False, False], [False, True], [False, True], [True, True]]


def test_crossing_curves_give_no_negative_count():
    crossing = uniform(Curve("", "", 1, "intensity", 6.0, 0.1, 5.9, 1.0))
    assert crossing.rates(pgv_from_intensity(6.6))[:, 0] == pytest.approx([1, 0], abs=1e-6)


def test_an_incomplete_method_is_refused():
    with pytest.raises(ValueError, match=r"weights of old wood sum to 0\.8"):
        Method("test", METHODS["cabinet-office-2004"].curves[1:])


def one_region_per_cell(count, buildings):
    ones = np.ones(count, np.float32)
    return Assets(
        count, np.arange(count + 1), np.arange(count), ones, 10 * ones, buildings, buildings.sum(axis=1)
    )


def test_the_tabulated_rates_match_the_curves_at_every_level():
    on_cut_offs = pgv_from_intensity([4.9999, 5.0, 5.4999, 5.5])
    pgv_cm_s = np.append(np.geomspace(15, 4000, 3000), on_cut_offs).astype(np.float32)
    buildings = np.random.default_rng(0).uniform(0, 100, (len(pgv_cm_s), 6)).astype(np.float32)
    impact = sum_impact(pgv_cm_s, one_region_per_cell(len(pgv_cm_s), buildings), tuple(METHODS.values()))
    for number, method in enumerate(METHODS.values()):
        exact = np.einsum("clb,cb->cl", method.rates(pgv_cm_s), buildings)
        np.testing.assert_allclose(impact.damage[:, number], exact, rtol=1e-3, atol=0.01)
        np.testing.assert_array_equal(impact.damage[-4:, number] == 0, exact[-4:] == 0)


def test_a_cell_counts_once_in_its_class_or_as_unknown():
    pgv_cm_s = np.append(pgv_from_intensity([0.2, 4.5, 5.0, 6.9]), np.nan).astype(np.float32)
    impact = sum_impact(pgv_cm_s, one_region_per_cell(5, np.ones((5, 6), np.float32)), ())
    assert impact.people.argmax(axis=1).tolist() == [0, 5, 6, 9, 10]
    assert impact.people.sum() == 50
    assert impact.buildings.tolist() == [6, 6, 6, 6, 0]
