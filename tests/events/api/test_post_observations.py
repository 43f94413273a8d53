import zlib

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection, transaction

from hazard.events.models import Batch, IngestToken, Observation
from tests.cast import KUMAMOTO, TOKYO, as_xml, figures, row, shock, telegram

URL = "/api/v1/observations/"


def test_only_a_valid_token_may_post(api, client):
    assert client.post(URL, [], "application/json").status_code == 401
    assert (
        client.post(URL, [], "application/json", headers={"Authorization": "Token wrong"}).status_code == 401
    )
    assert api.token not in str(IngestToken.objects.values().get())
    IngestToken.objects.update(is_active=False)
    assert api.send(shock(TOKYO, 5)).status_code == 401
    assert not Batch.objects.exists()


def test_the_answer_accounts_for_every_row(api):
    rows = [
        *shock(TOKYO, 5.5, count=3),
        row("swapped", 139.7, 35.7, 4.0),
        row("untimed", 35.7, 139.7, 4.0, time=None),
        row("nowhere", None, None, 6.9),
        row("named", None, None, 4.0, name="東京千代田区大手町"),
    ]
    receipt = api.post(rows)
    (event_id,) = receipt["events"]
    assert receipt["accepted"] == Observation.objects.count() == 4
    assert [(r["row"], r["event"], bool(r["flag"])) for r in receipt["accepted_rows"]] == [
        (1, event_id, False), (2, event_id, False), (3, event_id, False), (7, event_id, True),
    ]  # fmt: skip
    assert [r["row"] for r in receipt["rejected"]] == [4, 5, 6]
    assert "intensity 6.9" in receipt["rejected"][2]["reason"]
    assert {r["station"] for r in api.latest()["stations"]["rejected"]} == {"swapped", "untimed", "nowhere"}


def test_every_row_invalid_is_a_loud_refusal(api):
    response = api.send([row("A", 35.7, 139.7, 66), row("B", 139.7, 35.7, 5.0)])
    assert response.status_code == 400
    assert len(response.json()["rejected"]) == 2
    assert not Batch.objects.exists()


@pytest.mark.parametrize(
    ("body", "status"),
    [(b"", 400), (b"<Report>", 400), (b"x" * (21 << 20), 413)],
    ids=["empty", "cut", "large"],
)
def test_an_unreadable_body_is_refused(api, body, status):
    response = api.send(body)
    assert response.status_code == status
    assert response.json()["detail"].startswith("Nothing was stored")


@pytest.mark.parametrize(
    "content_type", ["application/xml", "application/json", "application/x-www-form-urlencoded"]
)
def test_the_content_decides_the_format_and_is_kept(api, content_type):
    content = as_xml(telegram()).encode()
    assert api.send(content, content_type).json()["accepted"] == 5
    assert zlib.decompress(Batch.objects.get().content) == content


def test_a_file_in_a_form(api, client):
    file = SimpleUploadedFile("t.xml", as_xml(telegram()).encode())
    response = client.post(URL, {"file": file}, headers={"Authorization": f"Token {api.token}"})
    assert response.json()["accepted"] == 5


def test_the_same_batch_twice_gives_one_report(api):
    first, second = api.post(shock(KUMAMOTO, 6)), api.post(shock(KUMAMOTO, 6))
    assert (first["duplicates"], second["duplicates"], second["events"]) == (0, 30, first["events"])
    assert api.latest()["number"] == 1


@pytest.mark.parametrize("text", ["'; DROP TABLE x; --", "a\\N\\.", "%s {0}", "<b>=1+1</b>", "😀"])
def test_text_stays_text(api, text):
    api.post([r | {"station": r["station"] + text, "name": text} for r in shock(TOKYO, 5, count=3)])
    first = api.part(api.latest(), "stations")[0]
    assert (first["station"], first["name"]) == ("S0" + text, text)


def test_text_that_cannot_be_stored_costs_only_its_row(api):
    receipt = api.post([*shock(TOKYO, 5, count=3), row("a\0", *TOKYO, 4.0), row("\ud800", *TOKYO, "\0")])
    assert (receipt["accepted"], len(receipt["rejected"])) == (3, 2)


def test_csv_and_json_give_the_same_report(api):
    rows = shock(KUMAMOTO, 6.4)
    api.post(rows)
    lines = [",".join(rows[0]), *(",".join(map(str, r.values())).replace("-05-01", "-05-02") for r in rows)]
    api.post("\n".join(lines))
    one, other = map(api.latest, api.events())
    assert figures(one) == figures(other)


def test_a_position_given_in_the_same_batch_places_a_later_row(api):
    assert api.post([row("Q", 38.3, 140.9, 4.0), row("Q", None, None, 6.0, after_s=10)])["accepted"] == 2


@pytest.mark.parametrize("mark", ["NaN", "-999", "#N/A"])
def test_a_mark_for_no_avs30_does_not_cost_the_reading(api, mark):
    assert api.post([row("Q", 38.3, 140.9, 6.2, avs30=mark)])["accepted"] == 1


def test_a_table_of_pgv_alone_is_read(api):
    assert api.post("station,lat,lon,pgv,time\nQ,38.3,140.9,20,2024-05-01T12:00\n")["accepted"] == 1


def test_a_year_that_cannot_be_is_refused(db, client):
    assert client.get("/api/v1/events/?since=0001-01-01T00:00").status_code == 400


def test_a_lost_database_tells_the_sender_to_send_again(api):
    def cut_off(execute, sql, parameters, many, context):
        return execute("SET LOCAL statement_timeout = 1; SELECT pg_sleep(1)", None, False, context)

    with transaction.atomic(), connection.execute_wrapper(cut_off):
        response = api.send([row("Q", 38.3, 140.9, 6.2)])
        transaction.set_rollback(True)
    assert (response.status_code, response["Retry-After"]) == (503, "2")
