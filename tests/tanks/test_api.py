import pytest

from hazard.tanks.loading import generate_demo_tanks
from hazard.tanks.models import Site, Tank, Zone

from .cast import TANKS, TOKACHI, by_code, flat_factor
from .conftest import TankApi

WIDE_ZONE = 'zone,kind,max_magnitude,geometry\n{},{},8,"POLYGON((143 41,146 41,146 43,143 43,143 41))"\n'


def level(level_m, tank="ROOMY", **more):
    return {"site": "tomakomai", "tank": tank, "level_m": level_m} | more


def test_tokachi_oki_ranks_the_tanks_and_calls_none_safe_without_a_factor(tank_api, tanks):
    outcome = tank_api.scenario()
    assert [(tank["tank"], tank["verdict"]) for tank in outcome["tanks"]] == [
        ("BRIMFUL", "overflow"), ("UNGAUGED", "level_unknown"), ("ROOMY", "uncertain"),
    ]  # fmt: skip
    roomy, ungauged = by_code(outcome)["ROOMY"], by_code(outcome)["UNGAUGED"]
    figures = [roomy[name] for name in ("period_s", "wave_height_m", "freeboard_m", "safe_level_m")]
    assert figures == pytest.approx([7.18, 1.32, 1.18, 19.17], abs=0.01)
    assert (ungauged["wave_height_m"], ungauged["exceeds_regulation"]) == (None, None)
    assert (outcome["zone"]["zone"], outcome["zones_are_assumed"], outcome["is_generated"]) == (
        "kuril",
        True,
        False,
    )
    assert "several times higher" in outcome["cautions"]["no_regional_factor"]


@pytest.mark.parametrize(
    ("factor", "depth_km", "verdict"),
    [
        (1, 45, "safe"),
        (1, "", "uncertain"),
        (1, 61, "uncertain"),
        (1.5, 45, "over_regulation"),
        (2.5, 45, "overflow"),
    ],
)
def test_a_table_of_factors_scales_the_wave(tank_api, tanks, factor, depth_km, verdict):
    tank_api.post("factors", flat_factor(factor))
    roomy = by_code(tank_api.scenario(depth_km=depth_km))["ROOMY"]
    assert (roomy["verdict"], roomy["wave_height_m"]) == (verdict, pytest.approx(1.317 * factor, rel=0.003))


def test_a_bad_scenario_is_refused_with_its_cause(tank_api):
    for change, cause in [
        ({"lat": 144}, "lat 144"),
        ({"magnitude": "nan"}, "magnitude"),
        ({"site": "\0"}, "unknown"),
    ]:
        assert cause in tank_api.get("scenario", 400, **TOKACHI | change)["detail"]
    assert tank_api.scenario(lon=504.0785)["earthquake"]["lon"] == 144.0785


def test_zones_are_replaced_and_keep_their_files_order(tank_api, tanks):
    tank_api.post("factors", flat_factor(2))
    both = WIDE_ZONE.format("z", "inland") + WIDE_ZONE.format("a", "subduction").partition("\n")[2]
    assert "kuril" in tank_api.post("zones", both)["warnings"][0]
    tank_api.post("zones", tank_api.get("zones"))
    outcome = tank_api.scenario()
    assert (outcome["zone"]["zone"], outcome["zones_are_assumed"], Zone.objects.count()) == ("z", False, 2)
    assert outcome["sites"][0]["peak_gal_s"] == pytest.approx(
        81.9 * 10**-0.58, rel=0.003
    )  # Eq. 43 for Eq. 40


def test_the_envelope_takes_the_zones_maximum_at_its_nearest_point(tank_api):
    tank_api.post("zones", WIDE_ZONE.format("box", "subduction"))
    tank_api.post("sites", [{"site": "south", "lat": 41 - 225 / 111.195, "lon": 144}])
    (site,) = tank_api.get("envelope", site="south")["sites"]
    assert (site["distance_km"], site["peak_gal_s"]) == pytest.approx((225, 80.80), rel=0.002)


def test_an_impossible_tank_refuses_its_whole_file(tank_api):
    detail = tank_api.post("tanks", TANKS + "tomakomai,OVER,43,20,21,\n", 400)["detail"]
    assert "row 5: level_m 21 is above the shell" in detail
    assert not Tank.objects.exists()


def test_a_bad_level_costs_only_itself(tank_api, tanks):
    rows = [
        level(12),
        level(19.5, "BRIMFUL"),
        level(1, "NONE"),
        level(1, "UNGAUGED", time="2199-01-01 00:00"),
    ]
    receipt = tank_api.post("levels", rows)
    assert (receipt["accepted"], [each["row"] for each in receipt["rejected"]]) == (1, [2, 3, 4])
    assert [each["code"] for each in receipt["rejected"]] == ["bad_value", "unknown_tank", "bad_time"]
    assert "above the shell" in receipt["rejected"][0]["reason"]
    assert dict(Tank.objects.values_list("code", "level_m")) == {"ROOMY": 12, "BRIMFUL": 18, "UNGAUGED": None}
    assert len(tank_api.post("levels", rows[1:], 400)["rejected"]) == 3


@pytest.mark.parametrize("order", [1, -1])
def test_the_latest_measured_level_stands_in_any_order(tank_api, tanks, order):
    rows = [level(5, time="2024-05-01 09:00"), level(6, time="2024-05-01 10:00")][::order]
    for batch in (rows, rows[:1], rows[1:]):
        tank_api.post("levels", batch)
        assert by_code(tank_api.get("tanks"))["ROOMY"]["level_m"] == 6


def test_a_table_without_levels_keeps_those_that_still_fit(tank_api, tanks):
    table = "site,tank,diameter_m,shell_height_m\ntomakomai,ROOMY,44,20\ntomakomai,BRIMFUL,43,17\n"
    assert "BRIMFUL at tomakomai is now unknown" in tank_api.post("tanks", table)["warnings"][0]
    assert dict(Tank.objects.values_list("code", "level_m")) == {
        "ROOMY": 18,
        "BRIMFUL": None,
        "UNGAUGED": None,
    }


def test_generated_tanks_are_labelled_and_never_stored_beside_real_ones(tank_api):
    assert generate_demo_tanks(2) == 2 * Site.objects.count() == 64
    outcome = tank_api.scenario()
    assert [tank["is_generated"] for tank in outcome["tanks"]] == [True, True]
    assert "none is real" in outcome["notices"][0]
    assert "64 generated" in tank_api.post("tanks", TANKS)["warnings"][0]
    with pytest.raises(ValueError, match="beside real ones"):
        generate_demo_tanks()
    assert list(Tank.objects.values_list("is_generated", flat=True)) == [False] * 3


def test_each_route_needs_its_own_permission(client, user_with, tanks):
    stranger, viewer, gauge = (
        TankApi(client, user)
        for user in (None, user_with("view_sloshing"), user_with("update_levels", name="gauge"))
    )
    for route in (
        "sites",
        "tanks",
        "zones",
        "factors",
        "scenario",
        "envelope",
        "earthquakes",
        "earthquakes/1/predictions/1",
    ):
        assert client.get(f"/api/v1/tanks/{route}/").status_code == 401
        stranger.get(route, 403)
        gauge.get(route, 403)
    for route in ("sites", "tanks", "zones", "factors", "levels"):
        viewer.post(route, "", 403)
    gauge.post("tanks", TANKS, 403)
    assert gauge.post("levels", [level(3)])["accepted"] == 1
    assert len(viewer.get("sites")["sites"]) == 32
