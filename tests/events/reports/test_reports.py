from itertools import product

import numpy as np
import pytest

from hazard.events.estimation.conditions import current_conditions
from hazard.events.estimation.estimates import compute_estimate
from hazard.events.models import Report
from hazard.events.readings.evidence import gather_evidence
from hazard.events.readings.placement import place_readings
from hazard.events.reports import publishing as reporting
from hazard.events.signals import report_published
from hazard.formats.messages import read_message
from hazard.formats.records import Message, Reading
from hazard.inventory.datasets import current_dataset
from hazard.inventory.models import FragilityCurve, FragilityMethod
from hazard.science import mesh
from tests.cast import KUMAMOTO, SENDAI, TOKYO, figures, row, shock
from tests.oracle import PlainMesh, plain_report

LEVELS = ("destroyed", "partly_destroyed")


def assert_agrees_with_the_oracle(grid, message):
    conditions = current_conditions("delaunay")
    estimate = compute_estimate(gather_evidence([message]), current_dataset(), conditions)
    plain = plain_report(
        PlainMesh(grid), estimate.stations, conditions["methods"], estimate.summary["population"]
    )
    for column, (name, people) in enumerate(plain["exposure"].items(), 1):
        assert estimate.summary["exposure"][name] == pytest.approx(people.sum(), rel=1e-3)
        assert np.abs(estimate.sums.people[:, column] - people).sum() <= 1e-3 * people.sum()
    for (number, method), level in product(enumerate(plain["damage"]), LEVELS):
        counts = plain["damage"][method][level]
        assert counts.sum() > 1000
        assert estimate.summary["damage"][method][level] == pytest.approx(counts.sum(), rel=1e-3)
        assert (
            np.abs(estimate.sums.damage[:, number, LEVELS.index(level)] - counts).sum() <= 1e-3 * counts.sum()
        )
    return estimate


def test_a_generated_earthquake_agrees_with_plain_scipy(grid):
    rows = shock((35.3, 138.5), 6.9, count=300, spacing_km=1.5)
    readings = tuple(Reading(r["station"], r["intensity"], lat=r["lat"], lon=r["lon"]) for r in rows)
    assert_agrees_with_the_oracle(grid, Message(readings))


def test_the_2011_telegram_agrees_with_plain_scipy_and_stores_small(grid, reference, command):
    command("load", "stations", reference / "stations/jma_stations.csv", reference / "stations/code_p.dat")
    content = (reference / "telegrams/samples/32-39_11_05_240613_VXSE53.xml").read_bytes()
    estimate = assert_agrees_with_the_oracle(grid, place_readings(read_message(content)))
    assert (estimate.summary["stations"]["used"], estimate.summary["max_intensity"]) == (2400, 6.6)
    evidence = gather_evidence([place_readings(read_message(content))])
    columns = compute_estimate(evidence, current_dataset(), current_conditions()).report_columns()
    assert len(columns["stations"]) + len(columns["sums"]) + len(columns["refinement"]) < 1_000_000


def test_cells_sum_to_municipalities_to_prefectures_to_the_nation(api, grid):
    api.post(shock(TOKYO, 6.6))
    report = api.latest()
    municipalities = api.part(report, "municipalities")

    def totals(regions):
        exposure = [sum(region["exposure"][name] or 0 for region in regions) for name in report["exposure"]]
        damage = [
            sum(r["damage"][m][level] or 0 for r in regions) for m, level in product(report["damage"], LEVELS)
        ]
        return pytest.approx([*exposure, *damage], abs=1e-6)

    assert totals(report["prefectures"]).expected == totals([report])
    for prefecture in report["prefectures"]:
        assert totals([m for m in municipalities if m["code"][:2] == prefecture["code"]]).expected == totals(
            [prefecture]
        )

    warabi = next(municipality for municipality in municipalities if municipality["name"] == "蕨市")
    runs = np.flatnonzero(grid.municipality_codes[grid.run_municipalities] == warabi["code"])
    numbers = np.concatenate([np.arange(grid.run_starts[run], grid.run_starts[run + 1]) for run in runs])
    codes = map(mesh.code_of, grid.cells.cell_rows()[numbers].tolist(), grid.cols[numbers].tolist())
    cells = [api.get(f"events/{report['event']}/reports/1/cells/{code}/") for code in codes]
    assert sum(c["people"] for c in cells if c["intensity"] >= 6) == pytest.approx(
        warabi["exposure"]["6+"], abs=1
    )
    assert max(cell["intensity"] for cell in cells) == warabi["max_estimated_intensity"]
    for method, level in product(report["damage"], LEVELS):
        count, damage = sum(cell["damage"][method][level] for cell in cells), warabi["damage"][method]
        assert damage[level] == pytest.approx(count, rel=1e-3)
        assert damage[f"{level}_ratio"] == pytest.approx(count / sum(c["buildings"] for c in cells), rel=1e-3)


def test_people_out_of_reach_are_unknown_and_not_zero(api, grid):
    api.post(shock(KUMAMOTO, 6))
    report = api.latest()
    far = api.get(f"events/{report['event']}/reports/1/cells/5339454611/")
    assert (far["intensity"], far["damage"]["cabinet-office-2004"]["destroyed"]) == (None, None)
    assert set(report["prefectures"][12]["exposure"].values()) == {None}
    everyone = grid.day_population.sum(dtype=float)
    assert report["exposure"]["1"] + report["no_estimate"]["people"] == pytest.approx(everyone, abs=100)


def test_an_event_outside_the_mesh_has_no_estimate(api):
    api.post(shock((38.0, 144.5), 6, count=5))
    report = api.latest()
    assert set(report["exposure"].values()) == set(report["damage"]["cabinet-office-2004"].values()) == {None}
    assert ["no estimate" in report["warnings"][0], "400 m/s" in report["warnings"][1]] == [True, True]


@pytest.mark.parametrize(
    ("time", "population"),
    [
        ("2024-01-01T23:30Z", "night"),
        ("2024-01-02T08:59:59", "night"),
        ("2024-01-02T00:00Z", "day"),
        ("2024-01-02T18:59:59+09:00", "day"),
        ("2024-01-02T19:00", "night"),
    ],
)
def test_day_and_night_follow_japans_clock(api, time, population):
    api.post([r | {"time": time} for r in shock(TOKYO, 4, count=3)])
    assert (api.latest()["population"], api.latest()["origin_time"][:10]) == (population, "2024-01-02")


def test_a_backlog_coalesces_into_one_report_of_the_newest_data(api):
    rows = shock(TOKYO, 6)
    for start in range(0, 30, 5):
        (event_id,) = api.post(rows[start : start + 5], report=False)["events"]
    published = [reporting.publish_report(event_id) for _ in range(6)]
    assert (published[0].number, published[0].summary["stations"]["used"], published[1:]) == (
        1,
        30,
        [None] * 5,
    )


def test_a_slow_worker_cannot_publish_older_data_after_newer(api, monkeypatch):
    (event_id,) = api.post(shock(TOKYO, 6)[:10], report=False)["events"]

    def overtaken(*arguments):
        monkeypatch.undo()
        api.post(shock(TOKYO, 6)[10:])
        return compute_estimate(*arguments)

    monkeypatch.setattr(reporting, "compute_estimate", overtaken)
    assert reporting.publish_report(event_id) is None
    assert [(r.number, r.summary["stations"]["used"]) for r in Report.objects.all()] == [(1, 30)]


def test_a_report_is_announced_and_never_changes(api, django_capture_on_commit_callbacks):
    (event_id,) = api.post(shock(TOKYO, 6), report=False)["events"]
    heard = []

    def listener(report, **_):
        heard.append(report)

    report_published.connect(listener)
    with django_capture_on_commit_callbacks(execute=True):
        report = reporting.publish_report(event_id)
    assert heard == [report]
    with pytest.raises(ValueError, match="never changes"):
        report.save()


def test_an_event_keeps_the_curves_and_distances_it_opened_with(api, settings):
    rows = shock(TOKYO, 6.6)
    api.post(rows)
    before = api.latest()
    cell = f"events/{before['event']}/reports/1/cells/5339454611/"
    cell_before = api.get(cell)
    FragilityCurve.objects.update(destroyed_lambda=1)
    FragilityMethod.objects.filter(slug="cabinet-office-2025").update(enabled=False)
    settings.JRISQ_COAST_KM = 0
    api.post([row("S0", *TOKYO, 3.0)])
    assert (api.latest()["number"], figures(api.latest()), api.get(cell)) == (2, figures(before), cell_before)
    api.post(shock(TOKYO, 6.6, after_s=3600))
    after = api.latest(api.events()[0])
    assert list(after["damage"]) == ["cabinet-office-2004", "murao-yamazaki-2000"]
    assert after["cells"]["1"] < before["cells"]["1"]


@pytest.mark.parametrize(
    ("extra", "warning"),
    [
        (row("9999999", None, None, "7"), "stronger than any that was used: 9999999, class 7"),
        (row("swapped", 140.9, 38.3, 5.1), "stronger than any that was used: swapped, class 5+"),
        (
            row("gal", 38.3, 140.9, 2.6, pgv=150),
            "contradicts their intensity: 1. The first, gal, has 150 cm/s",
        ),
    ],
)
def test_a_doubtful_reading_that_matters_is_warned_of(api, extra, warning):
    api.post([*shock(SENDAI, 4.1), extra])
    assert warning in api.latest()["warnings"][0]


def test_a_time_in_the_future_is_warned_of(api):
    api.post(shock(SENDAI, 4, after_s=100 * 365 * 86400))
    assert "in the future" in api.latest()["warnings"][0]


def test_regions_with_no_estimate_are_listed_so_that_every_level_adds_up(api, client):
    (event_id,) = api.post(shock(SENDAI, 5))["events"]
    report = api.latest()
    towns = client.get(f"/api/v1/events/{event_id}/reports/latest/municipalities/", follow=True).json()
    for regions, count in ((report["prefectures"], 47), (towns["municipalities"], 1741)):
        assert (len(regions), regions[-1]["exposure"]["1"]) == (count, None)
        assert sum(region["no_estimate"]["people"] for region in regions) == report["no_estimate"]["people"]
