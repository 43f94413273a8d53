import os
import shutil
import subprocess
from pathlib import Path

import pytest
from django.core.management import call_command

import frontend
from hazard.events.rounding import approximate
from tests.cast import SENDAI, STATIONS, shock, telegram


def test_the_page_before_any_earthquake(db, client):
    response = client.get("/")
    assert "No earthquake yet" in response.text
    assert "not from NIED or JMA" in response.text
    assert "default-src 'self'" in response["Content-Security-Policy"]


@pytest.mark.parametrize(
    ("language", "expected"),
    [("en", "Drill: this is not a real earthquake."), ("ja", "訓練：実際の地震ではありません。")],
)
def test_a_drill_is_labelled_in_the_readers_language(api, client, language, expected):
    api.post(telegram(status="訓練"))
    assert expected in client.get("/", headers={"Accept-Language": language}).text


def test_a_drill_does_not_displace_a_real_earthquake(api, client):
    (real,) = api.post(shock(SENDAI, 5))["events"]
    api.post(telegram(status="訓練"))
    assert client.get("/").context["event"].pk == real


@pytest.mark.parametrize("order", [1, -1])
def test_a_withdrawn_event_says_so_and_leaves_the_front_page(api, client, order):
    for body in [telegram(), telegram(info_type="取消", minute=9)][::order]:
        events = api.post(body)["events"]
    assert "Withdrawn: JMA cancelled" in client.get(f"/events/{events[0]}/").text
    assert client.get("/").context["event"] is None


def test_an_event_with_no_hypocentre_is_named_by_its_strongest_shaking(api, client):
    api.post(shock(SENDAI, 6, count=5))
    assert "Strongest in Sendai City" in client.get("/").text


def test_no_estimate_is_not_shown_as_zero(api, client):
    api.post(shock((38.0, 144.5), 6, count=5))
    assert "Buildings destroyed" not in client.get("/").text


def test_a_name_is_shown_as_text(api, client):
    api.post(telegram([*STATIONS, ("4320231", "<script>八代市", "震度５弱以上未入電")]))
    assert "&lt;script&gt;八代市" in client.get("/").text


def test_panels_are_sent_only_when_they_have_changed(api, client):
    api.post(shock(SENDAI, 5)[:10])
    unchanged = f"/_/panels/?version={client.get('/').context['version']}"
    assert client.get(unchanged).status_code == 204
    api.post(shock(SENDAI, 5)[10:])
    assert "Report 2" in client.get(unchanged).text


def test_figures_have_two_significant_digits():
    assert [approximate(n) for n in (0.3, 7.4, 99.6, 3175, 4_449_999)] == [
        "0",
        "7",
        "100",
        "3,200",
        "4,400,000",
    ]


def test_the_japanese_catalogue_is_complete_and_compiled(tmp_path, monkeypatch):
    shutil.copytree(Path(frontend.__file__).parent, tmp_path / "frontend")
    monkeypatch.chdir(tmp_path / "frontend")
    call_command("makemessages", locale=["ja"], verbosity=0)
    folder = Path("locale/ja/LC_MESSAGES")
    command = ["msgfmt", "--statistics", "-o", "fresh.mo", folder / "django.po"]
    statistics = subprocess.run(
        command, check=True, capture_output=True, text=True, env=os.environ | {"LC_ALL": "C"}
    ).stderr
    assert statistics.split(" ", 1)[1] == "translated messages.\n"
    fresh, shipped = (
        subprocess.check_output(["msgunfmt", path]) for path in ("fresh.mo", folder / "django.mo")
    )
    assert fresh.partition(b"\n\n")[2] == shipped.partition(b"\n\n")[2]  # but for the header
