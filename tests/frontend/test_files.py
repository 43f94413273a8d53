import csv
import gc
import io
import weakref

import pytest
from PIL import Image
from pypdf import PdfReader

from hazard.events.intake import interventions
from hazard.events.models import Event
from hazard.events.reports.published import open_report
from hazard.inventory.models import FragilityMethod
from tests.cast import KUMAMOTO, SENDAI, STATIONS, row, shock, telegram


@pytest.fixture
def download(api, client):
    def download(name, language="ja"):
        response = client.get(f"/events/{Event.objects.get().pk}/reports/1/{name}?lang={language}")
        assert response.status_code == 200
        return response.content

    return download


def rows_of(content):
    assert content.startswith(b"\xef\xbb\xbf")
    return list(csv.DictReader(io.StringIO(content.decode("utf-8-sig"), newline="")))


def pdf_text(content):
    (page,) = PdfReader(io.BytesIO(content)).pages
    return page.extract_text()


def test_the_csv_has_the_apis_figures_and_leaves_unknown_blank(api, download):
    api.post(telegram(status="訓練"))
    town = next(row for row in api.part(api.latest(), "municipalities") if row["code"] == "43443")
    rows = {row["コード"]: row for row in rows_of(download("municipalities.csv"))}
    assert (len(rows), len(rows_of(download("prefectures.csv")))) == (1741, 47)
    mashiki, sapporo = rows["43443"], rows["01100"]
    assert (mashiki["名称"], mashiki["推定最大震度"], mashiki["種別"]) == ("益城町", "7", "訓練")
    assert float(mashiki["全壊棟数 (内閣府 2004)"]) == town["damage"]["cabinet-office-2004"]["destroyed"]
    assert int(mashiki["震度6弱以上の人口"]) == town["exposure"]["6-"]
    assert (sapporo["推定最大震度"], sapporo["全壊棟数 (内閣府 2004)"]) == ("推定なし", "")
    assert "仮定" in sapporo["注記"]


def test_no_cell_runs_as_a_formula(api, download):
    names = ["=1+1", "+1", "-1+A1", "@SUM(A1)", "＝1+1", " =1", '",=1,"', "髙橋"]
    readings = [reading | {"name": name} for reading, name in zip(shock(SENDAI, 5.2), names, strict=False)]
    api.post([*readings, row("=cmd|x", 38.2, 140.8, 66), row("weak", 38.3, 140.8, -0.4)])
    rows = rows_of(download("stations.csv", "en"))
    assert [row["Name"].removeprefix("'") for row in rows[:8]] == [name.strip() for name in names]
    assert [cell for row in rows for cell in row.values() if cell.startswith(tuple("=+-@＝"))] == ["-0.4"]
    assert rows[0]["Intensity"] == "5 upper"


def test_the_pdf_is_one_page_with_its_japanese_text_intact(api, download):
    api.post(telegram(status="訓練"))
    text = pdf_text(download("summary.pdf"))
    for expected in (
        "訓練：実際の地震ではありません。",
        "熊本県熊本地方 M7.0",
        "熊本県益城町",
        "住家全壊（推定）",
        "被害規模の目安",
        "気象庁の発表ではありません",
    ):
        assert expected in text
    assert b"/FontFile2" in download("summary.pdf")


def test_a_withdrawal_shows_on_files_that_were_made_before_it(api, download):
    api.post(telegram())
    assert "Withdrawn" not in pdf_text(download("summary.pdf", "en"))
    interventions.withdraw(Event.objects.get(), r"$\bad{$")
    assert r"Withdrawn by the operator ($\bad{$)" in pdf_text(download("summary.pdf", "en"))
    assert b"Withdrawn by the operator" in download("prefectures.csv", "en")


@pytest.mark.parametrize("body", [shock((38.0, 144.5), 6, count=3), telegram(STATIONS[:1], coordinate="")])
def test_every_file_can_be_made_with_no_estimate_or_a_single_station(api, download, body):
    api.post(body)
    assert "震度" in pdf_text(download("summary.pdf"))
    assert "震度" in download("summary/").decode()
    assert Image.open(io.BytesIO(download("map.png"))).size == (720, 720)
    assert len(rows_of(download("prefectures.csv"))) == 47


def test_with_every_method_disabled_the_sheet_has_no_damage(api, client):
    FragilityMethod.objects.update(enabled=False, leads=False)
    (event_id,) = api.post(shock(KUMAMOTO, 6.7, count=8))["events"]
    sheet = client.get(f"/events/{event_id}/reports/1/summary/").text
    assert "<dt>Buildings destroyed</dt><dd>-</dd>" in sheet
    assert client.get(f"/events/{event_id}/reports/1/summary.pdf").status_code == 200


def test_no_page_keeps_a_report_in_memory_once_it_is_closed(api, client, download):
    api.post(shock(SENDAI, 6.0))
    event = Event.objects.get()
    for name in ("map.png", "summary.pdf", "tiles/destroyed/6/57/24.png"):
        download(name)
    for page in (f"/events/{event.pk}/", f"/events/{event.pk}/?region=04", f"/m/{event.pk}/?region=04100"):
        assert client.get(page).status_code == 200
    report = weakref.ref(open_report(event.latest_report_id))
    open_report.cache_clear()
    gc.collect()
    assert report() is None
