import pytest

from hazard.events.models import Batch, Report, Station
from hazard.events.reports.published import open_report
from tests.cast import STATIONS, TOKYO, row, shock, telegram

# A row, its code, and the start of what a Japanese page says.
FAULTS = [
    (row("a", 35.7, 139.7, 66), "bad_intensity", "震度が"),
    (row("b", 35.7, 139.7, "strong"), "bad_intensity", "震度が"),
    (row("c", 35.7, 139.7, "震度5"), "bad_intensity", "震度が"),
    (row("d", 35.7, 139.7, 4.0, time="noon"), "bad_time", "時刻が"),
    (row("e", 35.7, 139.7, 4.0, time=None), "bad_time", "時刻が"),
    (row("f", 139.7, 35.7, 4.0), "swapped_position", "緯度と経度が"),
    (row("g", 5.7, 139.7, 4.0), "bad_position", "位置が"),
    (row("h", "north", 139.7, 4.0), "bad_position", "位置が"),
    (row("i", 35.7, 139.7, 4.0, pgv=-3), "bad_pgv_or_avs30", "PGV"),
    (row("j", 35.7, 139.7, 4.0, avs30="soft"), "bad_pgv_or_avs30", "PGV"),
    (row("k", None, None, 4.0), "unknown_station", "観測点の位置が"),
    (row("off", 35.7, 139.7, 4.0), "disabled_station", "観測点は"),
    (row("", None, None, 4.0), "unreadable", "読み取れない"),
]
CODES = [code for _, code, _ in FAULTS]


@pytest.fixture
def receipt(api):
    Station.objects.create(code="off", is_disabled=True, disabled_because="lat and lon are swapped")
    return api.post([*(faulty for faulty, _, _ in FAULTS), *shock(TOKYO, 5.5, count=3)])


def codes_of(rejected):
    return [each["code"] for each in sorted(rejected, key=lambda each: each["row"])]


def assert_the_japanese_page_gives_the_gists(client, report):
    open_report.cache_clear()
    table = client.get(f"/events/{report['event']}/reports/{report['number']}/stations.csv?lang=ja").text
    reasons = {each["row"]: each["reason"] for each in report["stations"]["rejected"]}
    for number, (_, _, gist) in enumerate(FAULTS, 1):
        (line,) = {line for line in table.splitlines() if f"({reasons[number]})" in line}
        assert f": {gist}" in line


def test_each_kind_has_its_code_in_the_receipt_and_the_report(api, client, receipt):
    assert codes_of(receipt["rejected"]) == codes_of(api.latest()["stations"]["rejected"]) == CODES
    assert_the_japanese_page_gives_the_gists(client, api.latest())


def test_a_telegrams_station_too(api):
    receipt = api.post(telegram([*STATIONS, ("4320231", "八代市鏡町", "8")]))
    assert (
        codes_of(receipt["rejected"]) == codes_of(api.latest()["stations"]["rejected"]) == ["bad_intensity"]
    )


def test_rows_that_were_stored_without_codes_get_them(api, client, receipt):
    summary = Report.objects.get().summary
    for each in summary["stations"]["rejected"]:
        del each["code"]
    Report.objects.update(summary=summary)
    Batch.objects.update(rejected=summary["stations"]["rejected"])
    assert_the_japanese_page_gives_the_gists(client, api.latest())
    api.post([row("late", 35.71, 139.71, 5.0, 3)])
    assert codes_of(api.latest()["stations"]["rejected"]) == CODES
