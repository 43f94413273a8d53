import io

import pytest
from django.core.management import CommandError
from PIL import Image

from hazard.events.intake.interventions import recompute
from hazard.events.models import Event, Station
from hazard.inventory.datasets import current_dataset
from hazard.inventory.loading import _draft
from hazard.inventory.models import Dataset, MeshBlock
from tests.cast import SENDAI, shock
from tests.saved_files import zipped

from .conftest import total

pytestmark = pytest.mark.usefixtures("miyagi")

TEN_PEOPLE = "code,population\n04100,10"


def sendai(api, report):
    return next(row for row in api.part(report, "municipalities") if row["code"] == "04100")["exposure"]["1"]


def test_an_event_keeps_its_version_until_it_is_recomputed(load, api, miyagi):
    readings = shock(SENDAI, 6.0)
    api.post(readings[:-1])
    first, people = api.latest(), sendai(api, api.latest())
    cell = api.get(f"events/{first['event']}/reports/1/cells/5740371011/")
    version = load("population", TEN_PEOPLE)["version"]
    api.post(readings)
    assert (api.latest()["dataset"]["version"], sendai(api, api.latest())) == (miyagi.pk, people)
    recompute(Event.objects.get())
    api.catch_up()
    assert (api.latest()["dataset"]["version"], sendai(api, api.latest())) == (version, 10)
    assert api.get(f"events/{first['event']}/reports/1/") == first
    assert api.get(f"events/{first['event']}/reports/1/cells/5740371011/") == cell


def test_a_dry_run_reports_the_same_and_stores_nothing(load, miyagi):
    counts = Dataset.objects.count(), MeshBlock.objects.count()
    dry = load("population", TEN_PEOPLE, options=["--dry-run"])
    assert (current_dataset(), Dataset.objects.count(), MeshBlock.objects.count()) == (miyagi, *counts)
    assert load("population", TEN_PEOPLE) == dry | {"version": current_dataset().pk}


def test_the_report_in_words(command, write, miyagi):
    before = round(total("night_population", "04100").expected)
    lines = [" ".join(line.split()) for line in command("load", "population", write(TEN_PEOPLE)).splitlines()]
    assert lines[0].endswith("input.csv: 10 people in 1 municipality")
    assert any(line.startswith(f"Night population {before:,} 10 ") for line in lines)
    assert lines[-1].endswith(f"returns to version {miyagi.pk}.")


def test_a_load_that_fails_at_its_last_step_changes_nothing(load, miyagi, monkeypatch):
    def fail(_):
        raise KeyboardInterrupt

    counts = Dataset.objects.count(), MeshBlock.objects.count()
    monkeypatch.setattr(_draft, "put_in_use", fail)
    with pytest.raises(KeyboardInterrupt):
        load("population", TEN_PEOPLE)
    assert (current_dataset(), Dataset.objects.count(), MeshBlock.objects.count()) == (miyagi, *counts)


def test_rollbacks_go_back_along_the_line_of_loads(load, command, miyagi):
    with pytest.raises(CommandError, match="nothing to roll back"):
        command("rollback")
    load("population", TEN_PEOPLE)
    dropped = load("population", "code,population\n04100,20")["version"]
    command("rollback")
    load("day-population", "code,population\n04207,30")
    assert (total("night_population", "04100"), total("day_population", "04207")) == (10, 30)
    with pytest.raises(CommandError, match="can go back only to"):
        command("rollback", "--to", dropped)
    assert [line[27:40].strip() for line in command("datasets").splitlines()[-4:]] == [
        "earlier",
        "earlier",
        "rolled back",
        "in use",
    ]


def test_a_station_list_rolls_back_but_a_disabled_station_stays_disabled(load, command):
    load("stations", "station,lat,lon\nA,38,140")
    outcome = load("stations", "station,lat,lon\nA,39,141\nB,38,140\nC,38,140")
    assert (outcome["covered_totals"], outcome["totals"]) == ({"stations": [1, 3]}, {"stations": [1, 3]})
    Station.objects.filter(code__in="AC").update(is_disabled=True)
    command("rollback")
    assert sorted((s.code, s.position.y, s.is_disabled) for s in Station.objects.all()) == [
        ("A", 38, True),
        ("C", 38, True),
    ]


def test_only_the_last_few_meshes_stay_on_disk_and_an_older_one_comes_back(load, command, tmp_path):
    versions = [load("population", f"code,population\n04207,{people}")["version"] for people in range(1, 7)]
    assert len(list(tmp_path.glob("cache/grid-*/"))) == 4
    command("rollback", "--to", versions[0])
    assert total("night_population", "04207") == 1


def test_archives_and_folders_give_all_their_tables_and_a_bomb_is_refused(load, write, tmp_path):
    (tmp_path / "folder").mkdir()
    write(
        zipped({"a.txt": TEN_PEOPLE, "b.CSV": "code,population\n04207,5", "guide.pdf": "%PDF"}),
        "folder/two.zip",
    )
    assert load("population", tmp_path / "folder")["covered_totals"]["night_population"][1] == 15
    small = zipped({"a.txt": TEN_PEOPLE})
    declared_size = small.rindex(b"PK\x01\x02") + 24
    bomb = small[:declared_size] + (2 << 30).to_bytes(4, "little") + small[declared_size + 4 :]
    for content, cause in [(bomb, "limit of 1,000 MB"), (small[:-9], "cut short"), (b"", "empty")]:
        with pytest.raises(CommandError, match=cause):
            load("population", content)


def test_the_data_page_shows_what_is_official_and_where(load, api, client, miyagi):
    options = ["--region", "5740", "--provenance", "official", "--source", "<b>The tax roll</b>"]
    load("buildings", "mesh,wood_old\n57403710,33", options=options)
    page = client.get("/data/", headers={"Accept-Language": "en"}).text
    assert "&lt;b&gt;The tax roll" in page
    rows = {name: page.partition(f">{name}</th>")[2].partition("</tr>")[0] for name in ("Yamagata", "Miyagi")}
    assert (
        ">official<" in rows["Yamagata"],
        ">official<" in rows["Miyagi"],
        ">official " in rows["Miyagi"],
    ) == (True, False, True)
    picture = Image.open(
        io.BytesIO(client.get(f"/_/data/{current_dataset().uuid}/buildings.png").content)
    ).convert("RGB")
    # 30 pixels to 0.9 degrees south of 45.9 N, and 26.9 to a degree east of 122.5 E
    colours = [
        picture.getpixel((int((lon - 122.5) * 26.89), int((45.9 - 38.55) / 0.03))) for lon in (140.5, 141.25)
    ]
    tokens = b"".join(client.get("/static/frontend/tokens.css").streaming_content).decode()
    for colour, name in zip(colours, ("official", "assumed"), strict=True):
        assert f'"{name}"] {{ --provenance: #{bytes(colour).hex()}' in tokens
    assert "The tax roll" not in client.get(f"/data/{miyagi.pk}/").text
    api.post(shock(SENDAI, 6.0))
    assert "of Japan&#x27;s land" in client.get("/", headers={"Accept-Language": "en"}).text
