"""`jrisq doctor`: each fault that it must name, on local servers."""

import io
import json
import shutil
import threading
import time
from contextlib import contextmanager
from datetime import datetime, timedelta
from email.utils import formatdate
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from django.core.management import call_command
from django.utils import timezone

from hazard.doctor.examination import last_examination
from hazard.doctor.letters import send_sign_of_life_if_due
from hazard.doctor.models import Record
from hazard.events.drills.playback import Step, play
from hazard.events.models import Event, Feed
from hazard.events.reports.health import key_mark, record_heartbeat
from hazard.events.reports.publishing import publish_report
from hazard.formats.messages import read_message
from hazard.inventory.models import Dataset, Layer
from jrisq.installation import add_demo_subscribers, admin_password
from surveys._refreshing import refresh_surveys
from surveys.generation import generate_responses
from tests.cast import as_xml, telegram
from tests.running import Installation, free_port


@pytest.fixture(autouse=True)
def no_proxy(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")


@contextmanager
def answering(body=b"{}", status=200, clock_s=0, **headers):
    """A host whose clock is so far ahead."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response_only(status)
            for name, value in {"Date": formatdate(time.time() + clock_s, usegmt=True), **headers}.items():
                self.send_header(name, value)
            self.end_headers()
            self.wfile.write(body)

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()


@pytest.fixture
def doctor(db):
    """Gives one check's findings, as a level and the words."""

    def doctor(check, *flags):
        stdout, code = io.StringIO(), 0
        try:
            call_command("doctor", "--json", *flags, stdout=stdout)
        except SystemExit as ending:
            code = ending.code
        document = json.loads(stdout.getvalue())
        assert (
            code
            == document["would_lose_an_alert"]
            == any(f["level"] == "fault" for f in document["findings"])
        )
        assert all(found["mend"] for found in document["findings"] if found["level"] != "ok")
        return [(f["level"], f"{f['text']} {f['mend']}") for f in document["findings"] if f["check"] == check]

    return doctor


def levels(findings):
    return [level for level, _ in findings]


def test_a_new_database_lacks_everything(db):
    found = {finding.check: finding.level for finding in last_examination().findings}
    assert {check for check, level in found.items() if level == "fault"} >= {
        "running",
        "source",
        "smtp",
        "site_address",
    }
    assert {check for check, level in found.items() if level == "warning"} >= {
        "subscribers",
        "backup",
        "layers",
        "stations",
        "terms",
    }


def test_it_needs_both_workers_running_on_these_settings(doctor, settings):
    record_heartbeat("worker")
    assert "No mail worker" in doctor("running")[0][1]
    record_heartbeat("worker", "mail")
    assert levels(doctor("running")) == ["ok"]
    settings.ALERTING_SETTINGS += "a relay that was added since"
    assert "systemctl restart" in doctor("running")[0][1]


def test_a_dead_source_is_a_fault_unless_another_answers(doctor):
    dead = f"http://127.0.0.1:{free_port()}"
    Feed.objects.create(source="p2pquake", url=dead, answered_at=timezone.now() - timedelta(hours=1))
    ((level, words),) = doctor("source")
    assert level == "fault"
    assert "P2PQuake has not answered since" in words
    Feed.objects.create(url=dead + "/feed.xml", answered_at=timezone.now())
    assert levels(doctor("source")) == ["warning", "ok"]


@pytest.mark.parametrize(
    ("options", "level"),
    [
        ({}, "ok"),
        ({"clock_s": 30}, "warning"),
        ({"clock_s": -9 * 3600, "status": 401}, "fault"),
        ({"clock_s": -300, "Age": "300"}, "ok"),
        ({"Age": "300"}, "ok"),
    ],
)
def test_the_clock_is_set_beside_a_sources(doctor, options, level):
    with answering(**options) as address:
        Feed.objects.create(url=address, answered_at=timezone.now())
        assert levels(doctor("clock")) == [level]


def test_the_sites_address_must_lead_to_this_installation(doctor, settings):
    def words_at(address):
        settings.JRISQ_SITE_URL, settings.JRISQ_HAS_SITE_URL = address, True
        return doctor("site_address")[0][1]

    assert "still the example" in words_at("https://quake.example.org")
    assert "does not work from this machine" in words_at(f"http://127.0.0.1:{free_port()}")
    for body, words in [
        (b"<html>Welcome to nginx", "Something other"),
        (b'{"installation": "another"}', "Something other"),
        (json.dumps({"installation": key_mark()}).encode(), "on this machine only"),
    ]:
        with answering(body) as address:
            assert words in words_at(address)


def test_a_relay_is_tried_and_a_test_alert_goes_through_it(doctor, smtp):
    assert levels(doctor("smtp")) == ["ok"]
    assert smtp.received == []
    assert levels(doctor("test_alert", "--test-alert", "me@example.org")) == ["ok"]
    (mail,) = smtp.to("me@example.org")
    assert "[TEST]" in mail["Subject"]
    assert "地震は起きていません" in mail.get_content()

    smtp.refusals["gone@example.org"] = "550 5.1.1 No such user"
    for address in ("gone@example.org", "not an address", "a@example.org\nBcc: b@example.org"):
        assert levels(doctor("test_alert", "--test-alert", address)) == ["fault"]
    assert len(smtp.received) == 1
    smtp.stop()
    ((level, words),) = doctor("smtp")
    assert level == "fault"
    assert "the port" in words


@pytest.mark.parametrize("reply", ["554 5.7.1 Relay access denied", "550 5.4.5 Daily sending quota exceeded"])
def test_a_relay_that_refuses_the_test_alert_stays_a_fault_until_one_goes(doctor, smtp, reply):
    smtp.refusals["me@example.org"] = reply
    assert levels(doctor("smtp", "--test-alert", "me@example.org")) == ["fault"]
    smtp.refusals.clear()
    assert reply in doctor("smtp")[0][1]
    assert levels(doctor("smtp", "--test-alert", "me@example.org")) == ["ok"]


def test_a_layer_that_is_loaded_for_one_town_is_still_a_stand_in(doctor):
    for share, is_named in [(0.01, True), (0.99, False)]:
        layer = Layer.objects.get(kind="avs30")
        starter = {
            "provenance": "derived",
            "source": layer.source,
            "source_ja": "",
            "people_share": 1 - share,
        }
        layer.parts = [
            starter,
            starter | {"provenance": "official", "source": "J-SHIS", "people_share": share},
        ]
        layer.save()
        assert ("AVS30" in doctor("layers")[0][1]) == is_named


@pytest.mark.parametrize(("free_mb", "level"), [(100, "fault"), (2000, "warning"), (5000, "ok")])
def test_a_full_disk(doctor, monkeypatch, free_mb, level):
    usage = shutil.disk_usage("/")._replace(free=free_mb * 10**6)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: usage)
    assert set(levels(doctor("disk"))) == {level}


def test_an_old_backup(doctor):
    Record.note(Record.Kind.BACKUP)
    assert levels(doctor("backup")) == ["ok"]
    Record.objects.filter(kind="backup").update(made_at=timezone.now() - timedelta(days=3))
    assert levels(doctor("backup")) == ["warning"]


def test_what_is_left_of_the_demo(doctor, settings, tmp_path, django_user_model):
    settings.JRISQ_HOME = tmp_path
    assert levels(doctor("demo")) == ["ok"]
    admin_password()
    add_demo_subscribers()
    assert levels(doctor("demo")) == ["warning"] * 2
    assert levels(doctor("subscribers")) == ["warning"]
    admin = django_user_model.objects.get()
    admin.set_password("something of my own")
    admin.save()
    assert "subscribers" in doctor("demo")[0][1]


def test_the_demos_drill_is_told_from_a_replayed_one(doctor, settings, tmp_path):
    settings.JRISQ_HOME = tmp_path
    (receipt,) = play([Step(0, read_message(as_xml(telegram()).encode()))], "drill", speed=1)
    publish_report(*receipt.event_ids)
    assert levels(doctor("demo")) == ["ok"]
    generate_responses(Event.objects.get(), 5)
    refresh_surveys()
    assert "The demo's drill" in doctor("demo")[0][1]


def test_it_fills_no_database_and_outlives_a_dead_one(doctor, monkeypatch, tmp_path):
    monkeypatch.setattr(Dataset.objects, "exists", lambda: False)
    assert "has never run on it" in doctor("database")[0][1]
    dead = f"127.0.0.1:{free_port()}"
    result = Installation(
        tmp_path, DATABASE_URL=f"postgres://u:secret@{dead}/j", CELERY_BROKER_URL=f"redis://{dead}"
    ).run("doctor")
    assert (result.returncode, result.stderr) == (1, "")
    assert result.stdout.startswith("Fault    The database cannot be used")
    assert "secret" not in result.stdout


def test_only_staff_see_the_findings_on_the_status_page(client, admin_client, django_user_model):
    client.force_login(django_user_model.objects.create_user("reader"))
    assert "No SMTP server is set" not in client.get("/status/").text
    page = admin_client.get("/status/")
    assert "No SMTP server is set" in page.text
    assert "no-store" in page["Cache-Control"]
    assert "JRISQ_SMTP_URL を設定" in admin_client.get("/status/?lang=ja").text


def test_the_sign_of_life_goes_once_a_day_and_a_refused_one_is_tried_again(db, smtp, settings, monkeypatch):
    def mails_by(time):
        monkeypatch.setattr(timezone, "now", lambda: datetime.fromisoformat(f"2030-01-{time}+09:00"))
        send_sign_of_life_if_due()
        return [len(smtp.to(address)) for address in ("a@example.org", "b@example.org")]

    assert mails_by("01T10:00") == [0, 0]
    settings.JRISQ_SIGN_OF_LIFE_TO = ["a@example.org", "b@example.org"]
    smtp.refusals["b@example.org"] = "550 5.1.1 No such user"
    assert [mails_by(time) for time in ("02T08:59", "02T09:00")] == [[0, 0], [1, 0]]
    assert any("could not be sent" in finding.text for finding in last_examination().findings)
    smtp.refusals.clear()
    assert [mails_by(time) for time in ("02T09:01", "02T09:11", "02T23:00", "03T09:00")] == [
        [1, 0],
        [1, 1],
        [1, 1],
        [2, 2],
    ]
    mail = smtp.to("a@example.org")[0]
    assert "[FAULT]" in mail["Subject"]
    assert "No live source is followed" in mail.get_content()


def test_it_speaks_the_terminals_japanese_but_stores_english(doctor, smtp, monkeypatch):
    monkeypatch.setattr("jrisq._terminal._language._is_japanese", True)
    stdout = io.StringIO()
    with pytest.raises(SystemExit):
        call_command("doctor", "--test-alert", "me@example.org", stdout=stdout)
    lines = stdout.getvalue().splitlines()
    assert (
        lines[0].removesuffix("届くことを確認してください。")
        == "正常     主サーバーが me@example.org 宛ての試験の通知を受け付けました。"
    )
    assert "要確認   バックアップが一度も作成されていません。" in lines
    assert [line for line in lines if line and line.isascii()] == []
    smtp.stop()
    with pytest.raises(SystemExit):
        call_command("doctor", stdout=stdout)
    probes = Record.last(Record.Kind.PROBES).details
    assert probes["refusing_relays"]
    assert json.dumps(probes, ensure_ascii=False).isascii()
    assert doctor("smtp")[0][1].isascii()
