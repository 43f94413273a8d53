"""What a release stored opens whole, and work goes on from it."""

import json

import pytest

from tools.release.corrections import without_corrections
from tools.release.stored.comparing import answer_changes
from tools.release.stored.contents import content_of
from tools.release.stored.exchanges import ANSWERS, read_exchanges

pytestmark = pytest.mark.xdist_group("promises")


def assert_same_answers(release, installation):
    installation.probe("ask", release / ANSWERS, installation.home / ANSWERS)
    pairs = zip(read_exchanges(release / ANSWERS), read_exchanges(installation.home / ANSWERS), strict=True)
    changes = without_corrections((change for pair in pairs for change in answer_changes(*pair)), release)
    assert not changes, "\n".join([f"{len(changes)} answers or values differ:", *changes[:50]])


def test_the_releases_backup_is_restored_and_answers_as_the_release_did(release, restored):
    assert_same_answers(release, restored)


def test_the_releases_database_is_migrated_in_place_and_answers_as_the_release_did(release, upgraded):
    assert_same_answers(release, upgraded)


def test_the_record_holds_one_of_everything(release):
    """The comparisons above would pass on an empty record."""
    exchanges = read_exchanges(release / ANSWERS)
    rows = {e.question.target: json.loads(e.body).values() for e in exchanges if e.question.method == "ROWS"}
    stored = """
        events.IngestToken events.TermSet events.Telegram alerts.Subscriber alerts.Mail surveys.Response
        gas.Report gas.Decision gas.RiskMap tanks.Tank tanks.Record tanks.Prediction
    """
    assert [label for label in stored.split() if not rows[label]] == []
    assert "Edited method" in [method["name"] for method in rows["inventory.FragilityMethod"]]
    assert any(dataset["files"] for dataset in rows["inventory.Dataset"])

    documents = [content_of(e) for e in exchanges if e.question.target.startswith("/api/v1/events/")]
    reports = [document for document in documents if "prefectures" in document]
    assert {report["interpolation"] for report in reports} == {"refined", "delaunay"}
    assert any(report["felt_cells"] and report["after_survey"] for report in reports)
    tiles = [content_of(e) for e in exchanges if "/tiles/" in e.question.target]
    assert tiles
    assert all(tile.any() for tile in tiles)


def test_the_record_has_work_going_on_from_the_old_data(release):
    exchanges = read_exchanges(release / ANSWERS)
    stored = next(json.loads(e.body).values() for e in exchanges if e.question.target == "events.Report")
    followed = [content_of(e) for e in exchanges if "interpolation" in e.question.only]
    assert {report["interpolation"] for report in followed} == {"refined", "delaunay"}
    for report in followed:
        assert report["number"] == 1 + max(
            row["number"] for row in stored if row["event_id"] == report["event"]
        )

    batches = [e.status for e in exchanges if e.question.target == "/api/v1/observations/"]
    assert batches[:2] == [401, 202]  # with the revoked token, and with the one in force
    links = [(e.question.method, e.status) for e in exchanges if "subscri" in e.question.target]
    assert links == [("GET", 200), ("GET", 404), ("POST", 200), ("GET", 404)]  # the second is tampered with
