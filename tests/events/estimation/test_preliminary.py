"""Reports from JMA's area bulletins."""

import json

import numpy as np
import pytest
from django.urls import reverse

from hazard.events.drills.playback import play, replay_steps
from hazard.events.estimation.preliminary import extents_of
from hazard.events.estimation.terms import current_terms_version, learn_from_final_events
from hazard.events.intake.interventions import recompute
from hazard.events.models import Event, Report, SurveyedDamage
from hazard.events.readings.areas import learned_areas
from hazard.events.readings.placement import place_readings
from hazard.events.reports.published import open_report
from hazard.formats.messages import read_message
from hazard.inventory.models import FragilityMethod
from hazard.science import mesh
from hazard.science.impact import CLASS_FROM_PGV_CM_S
from tests.cast import AREAS, KUMAMOTO, STATIONS, bulletin, figures, row, shock, telegram

KUMAMOTO_CITY, YATSUSHIRO, SAPPORO = "43100", "43202", "01100"
HITOYOSHI = (32.21, 130.76)
MORE_AREAS = [
    ("熊本県", "熊本県球磨", "5-"), ("熊本県", "熊本県阿蘇", "5-"), ("鹿児島県", "鹿児島県薩摩", "5+"),
    ("佐賀県", "佐賀県南部", "5-"), ("長崎県", "長崎県南西部", "5-"), ("宮崎県", "宮崎県北部山沿い", "5-"),
    ("宮崎県", "宮崎県北部平野部", "4"), ("宮崎県", "宮崎県南部山沿い", "4"), ("大分県", "大分県西部", "4"),
    ("福岡県", "福岡県福岡", "4"), ("佐賀県", "佐賀県北部", "4"), ("長崎県", "長崎県北部", "4"),
]  # fmt: skip


def by_code(regions):
    return {region["code"]: region for region in regions}


def spread(report, at_least="5-"):
    low, high = report["ranges"]["exposure"][at_least]
    return high / low


def test_a_bulletin_gives_a_map_with_figures_on_a_new_installation(api, grid):
    api.post(bulletin())
    report = api.latest()
    assert (report["basis"], report["max_intensity_class"], report["stations"]["used"]) == ("areas", "7", 0)
    assert (report["origin_time"], report["population"]) == ("2024-05-01T12:00:00+09:00", "day")
    assert [(a["name"], a["prefecture"], a["intensity_class"], a["extent"]) for a in report["areas"][:3]] == [
        ("熊本県熊本", "43", "7", "guessed"),
        ("熊本県天草・芦北", "43", "6-", "guessed"),
        ("長崎県島原半島", "42", "5+", "guessed"),
    ]
    cities = by_code(api.part(report, "municipalities"))
    assert cities[KUMAMOTO_CITY]["max_estimated_intensity"] >= 5.5
    assert cities[SAPPORO]["exposure"]["5-"] is None
    assert report["strongest_in"]["code"].startswith("43")
    # Kumamoto Prefecture has 1.7 million people, and 1.4 million of them live in the area at 7.
    assert 1_000_000 < report["exposure"]["5-"] < 3_000_000
    assert sum(city["exposure"]["5-"] or 0 for city in cities.values()) == report["exposure"]["5-"]
    assert report["ranges"]["destroyed"][1] > 1000

    stored = open_report(Report.objects.get().pk)
    pgv_cm_s = stored.surface.on_cells(grid.cells) * grid.amplification
    people = grid.day_population[pgv_cm_s >= CLASS_FROM_PGV_CM_S[4]].sum(dtype=float)
    assert people == pytest.approx(report["exposure"]["5-"], abs=100)
    assert np.isnan(pgv_cm_s).sum() == report["no_estimate"]["cells"]


def test_it_sharpens_with_more_areas_and_a_hypocentre_and_gives_way_to_the_stations(api):
    api.post(bulletin(AREAS[:1]))
    first = api.latest()
    api.post(bulletin([*AREAS, *MORE_AREAS], after_s=120))
    second = api.latest()
    api.post(telegram(title="震源に関する情報", serial=0, minute=3, coordinate="+32.6+130.7-10000/"))
    located = api.latest()
    assert [each["basis"] for each in (first, second, located)] == ["areas"] * 3

    def intensity_sd(report, lat, lon):
        code = mesh.code_of(mesh.row_of(lat), mesh.col_of(lon))
        return api.get(f"events/{report['event']}/reports/{report['number']}/cells/{code}/")["intensity_sd"]

    assert intensity_sd(second, *HITOYOSHI) < intensity_sd(first, *HITOYOSHI)
    assert intensity_sd(located, 32.6, 130.7) < intensity_sd(second, 32.6, 130.7)
    api.post(telegram(minute=5))
    final = api.latest()
    assert (final["basis"], final["areas"], final["stations"]["used"], final["number"]) == (
        "stations",
        [],
        5,
        4,
    )


def test_its_ranges_are_wider_than_those_of_the_stations(estimate, write):
    by_areas = estimate(write(bulletin([*AREAS, *MORE_AREAS])))
    by_stations = estimate(write(shock(KUMAMOTO, 6.6, count=60, spacing_km=2)))
    assert spread(by_areas, "6-") > 2 * spread(by_stations, "6-")


def test_p2pquakes_copy_gives_the_same_figures_whatever_the_setting(estimate, write):
    scales = {"7": 70, "6-": 55, "5+": 50, "5-": 45, "4": 40}
    copy = {
        "code": 551,
        "issue": {"type": "ScalePrompt", "time": "2024/05/01 12:01:30"},
        "earthquake": {"time": "2024/05/01 12:00:00", "hypocenter": {"latitude": -200, "longitude": -200}},
        "points": [
            {"pref": p, "addr": name, "scale": scales[c], "isArea": True} for p, name, c in AREAS[::-1]
        ],
    }
    own = estimate(write(bulletin()))
    assert figures(estimate(write(copy), "--interpolation", "delaunay")) == figures(own)
    assert own["exposure"]["5-"] > 0


def test_a_station_telegram_teaches_where_an_area_lies(api):
    assert YATSUSHIRO in extents_of(learned_areas()).municipalities("熊本県熊本")
    teaching = telegram(event_id="20240401120005", origin="2024-04-01T12:00:00+09:00")
    teaching["Body"]["Intensity"]["Observation"]["Pref"][0]["Area"] += [
        {"Name": "熊本県八代", "City": [{"Code": "4320200"}]},
        {"Name": "熊本県熊本", "City": [{"Code": "4310100"}]},  # a ward
    ]
    api.post(teaching)
    extents = extents_of(learned_areas())
    assert extents.municipalities("熊本県八代") == {YATSUSHIRO}
    assert extents.learned == {YATSUSHIRO, KUMAMOTO_CITY}
    assert YATSUSHIRO not in extents.municipalities("熊本県熊本")
    api.post(bulletin([("熊本県", "熊本県八代", "6+"), ("熊本県", "熊本県熊本", "4")]))
    report = api.latest(api.events()[0])
    assert [area["extent"] for area in report["areas"]] == ["learned", "guessed"]
    cities = by_code(api.part(report, "municipalities"))
    assert (
        cities[YATSUSHIRO]["max_estimated_intensity"] > cities[KUMAMOTO_CITY]["max_estimated_intensity"] + 1
    )


@pytest.mark.parametrize(
    ("prefecture", "name", "inside"),
    [
        ("東京都", "小笠原", "13421"),
        ("北海道", "釧路支庁中南部", "01206"),
        ("東京都", "東京都２３区", "13101"),
    ],
)
def test_an_island_an_old_name_and_full_width_digits(estimate, write, prefecture, name, inside):
    report = estimate(write(bulletin([(prefecture, name, "5+")])))
    assert by_code(report["municipalities"])[inside]["max_estimated_intensity"] > 4
    assert report["warnings"] == []


def test_an_unknown_area_is_somewhere_in_its_prefecture_and_a_bad_one_costs_only_itself(api):
    receipt = api.post(bulletin([("熊本県", "新しい地域", "6+"), ("熊本県", "熊本県阿蘇", "9")]))
    assert [(each["station"], each["code"]) for each in receipt["rejected"]] == [
        ("熊本県阿蘇", "bad_intensity")
    ]
    report = api.latest()
    assert report["strongest_in"]["code"].startswith("43")
    assert "The strongest is 新しい地域" in report["warnings"][0]


def test_an_area_that_is_nowhere_gives_no_estimate(estimate, write):
    report = estimate(write(bulletin([("", "どこか", "6+")])))
    assert (report["basis"], report["max_intensity_class"], report["exposure"]["5-"]) == ("areas", "6+", None)


def test_a_few_stations_of_ones_own_steer_it_and_many_replace_it(estimate, write):
    def report_with(rows):
        return estimate(write(bulletin(), "bulletin.json"), write(rows))

    north, south = (
        report_with([row("a", 32.98, 130.7, a), row("b", 32.8, 130.7, 6.0), row("c", 32.5, 130.6, c)])
        for a, c in ((6.5, 4.6), (4.6, 6.5))
    )
    assert north["basis"] == south["basis"] == "areas"
    weaker, stronger = (by_code(each["municipalities"])[YATSUSHIRO] for each in (north, south))
    assert stronger["max_estimated_intensity"] > weaker["max_estimated_intensity"] + 0.5
    assert report_with(shock(KUMAMOTO, 6.4))["basis"] == "stations"
    assert report_with(shock(KUMAMOTO, 4.4))["basis"] == "areas"  # they have missed the worst


def test_a_stronger_bulletin_after_a_weak_shocks_stations_is_not_held_down_by_them(estimate, write):
    weak = telegram([(code, name, "3") for code, name, _ in STATIONS], magnitude="4.0")
    later = write(bulletin(after_s=400), "bulletin.json")
    assert estimate(later, write(weak))["exposure"] == estimate(later)["exposure"]


def test_points_the_terminal_and_station_terms(api, command, estimate, write, go_quiet):
    points = write("station,lat,lon\nK,32.79,130.74\nS,43.06,141.35\n", "points.csv")
    near, far = estimate(write(bulletin()), "--points", points)["points"]
    assert (near["intensity"] > 5, near["intensity_sd"] > 0.3, far["intensity"]) == (True, True, None)
    assert "Highest observed intensity: class 7" in command("estimate", write(bulletin()))
    api.post(bulletin())
    go_quiet()
    learn_from_final_events()
    assert current_terms_version() is None


def test_an_operator_can_preview_a_method_on_it_enter_surveyed_damage_and_recompute(api, admin_client):
    (event_id,) = api.post(bulletin())["events"]
    first = api.latest()
    preview = reverse("admin:events_event_preview") + f"?method={FragilityMethod.objects.first().pk}"
    for path in (preview, "/admin/events/event/", f"/admin/events/event/{event_id}/change/"):
        assert admin_client.get(path).status_code == 200
    assert "Preliminary" in admin_client.get(preview).text
    SurveyedDamage.objects.create(
        event_id=event_id, municipality_id=YATSUSHIRO, destroyed=1000, source="a call"
    )
    assert recompute(Event.objects.get())
    api.catch_up()
    second = api.latest()
    assert (second["number"], second["basis"], figures(second)) == (2, "areas", figures(first))
    assert second["after_survey"]["destroyed"]["surveyed_municipalities"] == 1


def test_a_replay_sends_each_telegram_at_its_own_time(api):
    bodies = [telegram(minute=5), bulletin(after_s=105), bulletin(AREAS[:2])]
    steps = replay_steps([place_readings(read_message(json.dumps(body).encode())) for body in bodies])
    assert [step.at_s for step in steps] == [0, 15, 210]
    seen = []
    for _ in play(steps, "replay", speed=1, wait=lambda _: None):
        api.catch_up()
        seen.append((api.latest()["kind"], api.latest()["basis"]))
    assert seen == [("replay", "areas"), ("replay", "areas"), ("replay", "stations")]


def test_the_shipped_guess_has_every_municipality_and_188_areas(grid):
    by_area = extents_of(frozenset()).by_area
    assert len(by_area) == 188
    assert frozenset.union(*by_area.values()) == set(grid.municipality_codes)


def test_the_shipped_guess_agrees_with_jmas_own_telegrams(db, reference):
    files = ["real/20240101_noto_VXSE53.xml", "kumamoto-2026/20260728163528_20260728162718_VXSE5k_2.json"]
    messages = [read_message((reference / "telegrams" / name).read_bytes()) for name in files]
    real = extents_of(frozenset(member for message in messages for member in message.area_members))
    pairs = [(area, code) for area, codes in real.by_area.items() for code in codes & real.learned]
    shipped = extents_of(frozenset())
    assert len(pairs) > 1200
    assert np.mean([code in shipped.municipalities(area) for area, code in pairs]) > 0.93


def test_validation_scores_made_bulletins_and_kumamotos_own(command, reference):
    kumamoto = sorted((reference / "telegrams/kumamoto-2026").iterdir())
    scored = json.loads(command("validate", kumamoto[0], kumamoto[5], "--json"))["preliminary"]
    (made,), (sent,) = scored["made"].values(), scored["sent"].values()
    for score in (made["known"], made["shipped"], made["with_hypocentre"], sent["shipped"]):
        own = score["5-"]
        assert own["final"] / 2 < own["people"] < own["final"] * 2
        assert own["range"][0] < own["final"] < own["range"][1]
    assert scored["totals"]["shipped"]["5-"] == {"earthquakes": 1, "within_2x": 1, "in_range": 1}


@pytest.mark.slow
def test_the_targets_hold_on_every_real_earthquake(command, reference):
    files = [
        *reference.glob("events/2*.csv"),
        reference / "damaging",
        *reference.glob("telegrams/real/202[24]*"),
    ]
    files += [
        *reference.glob("telegrams/kumamoto-2026/*5k_2*"),
        *reference.glob("telegrams/samples/32-39_11_05*"),
    ]
    lists = [f"--stations={reference / 'stations' / name}" for name in ("code_p.dat", "jma_stations.csv")]
    totals = json.loads(command("validate", *files, *lists, "--json"))["preliminary"]["totals"]
    known, shipped = totals["known"]["5-"], totals["shipped"]["5-"]
    assert known["earthquakes"] == 18
    assert min(known["within_2x"], known["in_range"], shipped["in_range"]) >= 4 / 5 * 18
    assert shipped["within_2x"] >= 2 / 3 * 18
