import pytest
from django.core.management import CommandError

from hazard.events.models import Batch, Event, Station
from tests.cast import KUMAMOTO, SENDAI, TOKYO, figures, row, shock, telegram
from tests.oracle import amplify, to_intensity

MATSUMOTO = (36.24, 137.97)
TRIANGLE = [(0.01, 0), (-0.01, 0.01), (-0.01, -0.01)]


@pytest.fixture
def at(estimate, write):
    def at(rows, *points):
        table = "lat,lon\n" + "".join(f"{lat},{lon}\n" for lat, lon in points)
        return [
            point["intensity"] for point in estimate(write(rows), "--points", write(table, "p.csv"))["points"]
        ]

    return at


def test_it_prints_a_summary_and_stores_nothing(command, write):
    text = command("estimate", write(telegram()))
    for expected in (
        "2024-05-01 12:00 JST",
        "class 7",
        "murao-yamazaki-2000",
        "Mashiki Town",
        "buildings assumed",
    ):
        assert expected in text
    assert [model.objects.count() for model in (Event, Batch, Station)] == [0, 0, 0]


def test_shaking_goes_down_to_bedrock_and_up_again(at, grid, settings):
    settings.JRISQ_INTERPOLATION = "delaunay"
    avs30_m_s = grid.avs30_m_s[grid.cell_near(*TOKYO)[0]]
    expected = to_intensity(63.311 / 1.4127 * amplify(avs30_m_s))
    assert at([row("A", *TOKYO, 6.0, avs30=400)], TOKYO) == [pytest.approx(expected, abs=0.006)]


def test_a_measured_pgv_is_used_in_place_of_the_intensity(at):
    assert at([row("A", *TOKYO, 5.0, pgv=100)], TOKYO) == [6.36]


def test_points_come_back_in_order_with_null_for_no_estimate(at):
    rows = shock(MATSUMOTO, 6.3)
    points = [(rows[9]["lat"], rows[9]["lon"]), KUMAMOTO, MATSUMOTO, (0, 0), (-89, -179)]
    assert at(rows, *points) == [rows[9]["intensity"], None, 6.3, None, None]


@pytest.mark.parametrize("count", [1, 2, 4])
def test_one_two_or_collinear_stations_give_a_report(estimate, write, count):
    report = estimate(write([row(f"S{n}", 35.6 + n / 20, 139.6, 6.0) for n in range(count)]))
    assert report["stations"]["used"] == count
    assert report["exposure"]["6-"] > 1_000_000


def test_two_stations_at_one_position_in_either_order(estimate, write):
    rows = [row("A", *TOKYO, 3.0), row("B", *TOKYO, 6.0), *shock((35.8, 139.6), 5, count=4)]
    swapped = [rows[1] | {"station": "A"}, rows[0] | {"station": "B"}, *rows[2:]]
    assert figures(estimate(write(rows))) == figures(estimate(write(swapped)))


@pytest.mark.parametrize(("around", "expected"), [(6.0, 6.0), (3.0, 4.5)])
def test_not_received_is_a_lower_bound_and_no_value(at, estimate, write, around, expected, settings):
    settings.JRISQ_INTERPOLATION = "delaunay"
    rows = [row(f"S{n}", 35.7 + north, 139.7 + east, around) for n, (north, east) in enumerate(TRIANGLE)]
    rows.append(row("silent", *TOKYO, "震度５弱以上未入電"))
    assert at(rows, TOKYO) == [pytest.approx(expected, abs=0.05)]
    report = estimate(write(rows))
    assert (report["max_intensity"], report["stations"]["used"]) == (around, 3)
    assert [station["station"] for station in report["stations"]["not_received"]] == ["silent"]


def test_a_station_list_for_one_run(estimate, write):
    report = estimate(
        write("station,intensity\nA,6.0"), "--stations", write("station,lat,lon\nA,35.7,139.7", "s")
    )
    assert (report["population"], report["origin_time"]) == ("night", None)
    assert report["exposure"]["6-"] > 1_000_000
    assert not Station.objects.exists()


def test_skipped_rows_and_mixed_earthquakes_are_warned_of(command, write):
    command("estimate", write([row("bad", *TOKYO, 66), *shock(KUMAMOTO, 6), *shock(SENDAI, 6, prefix="M")]))
    assert "input.csv: row 1 (bad) is skipped: intensity 66" in command.stderr.getvalue()
    assert "look like 2 earthquakes" in command.stderr.getvalue()


def test_training_is_never_shown_as_real(command, estimate, write):
    assert estimate(write(telegram(status="訓練")))["kind"] == "drill"
    assert command("estimate", write(telegram(status="訓練"))).startswith("DRILL")


@pytest.mark.parametrize(
    ("bodies", "cause"),
    [
        ([[row("A", *TOKYO, 66)]], "0: no row is usable; row 1: intensity 66"),
        ([telegram(), telegram(info_type="取消", minute=9)], "cancelled"),
        ([telegram([])], "no station's intensity"),
        ([telegram(), telegram(event_id="other")], "different earthquakes"),
        (["lat,lon\n35,139"], "0: no header row"),
    ],
)
def test_refusals_name_the_cause(command, write, bodies, cause):
    with pytest.raises(CommandError, match=cause):
        command("estimate", *(write(body, str(number)) for number, body in enumerate(bodies)))


def destroyed(report):
    return [damage["destroyed"] for damage in report["damage"].values()]


def test_noto_with_and_without_a_station_list(estimate, reference):
    noto = reference / "telegrams/real/20240101_noto_VXSE53.xml"
    guessed, listed = estimate(noto), estimate(noto, "--stations", reference / "stations/jma_stations.csv")
    for report in (guessed, listed):
        assert (report["stations"]["used"], len(report["stations"]["not_received"])) == (2826, 3)
        assert all(6077 / 3 < count < 6077 * 3 for count in destroyed(report))  # dwellings, one year on
    assert destroyed(guessed) == pytest.approx(destroyed(listed), rel=0.2)


def test_chuetsu_is_near_its_outcome(estimate, reference):
    assert all(
        3175 / 2 < count < 3175 * 2 for count in destroyed(estimate(reference / "events/2004-chuetsu.csv"))
    )


def test_kumamoto_is_near_jmas_own_map(estimate, reference):
    report = estimate(*(reference / "telegrams/kumamoto-2026").iterdir())
    assert (report["stations"]["used"], report["hypocentre"]["depth_km"]) == (1244, 16)
    for name, cells in {"6+": 5172, "6-": 14155, "5+": 33831, "5-": 88696}.items():  # JMA's, at or above
        assert cells / 2 < report["cells"][name] < cells * 2
