"""As gunicorn hands a request over: the body is a stream, and a chunked one has no length."""

import io
import json

import pytest
from django.test.client import BOUNDARY, MULTIPART_CONTENT, encode_multipart
from gunicorn.http.errors import InvalidChunkSize, NoMoreData

from tests.cast import TOKYO, shock

KB, MB = 1 << 10, 1 << 20
FORM = "application/x-www-form-urlencoded"


class Endless:
    bytes_read = 0

    def read(self, count):
        self.bytes_read += count
        return b"x" * count

    readline = read


def send(client, path, stream, length=None, content_type=FORM, token=None):
    framing = {"CONTENT_LENGTH": str(length)} if length else {"HTTP_TRANSFER_ENCODING": "chunked"}
    framing |= {"HTTP_AUTHORIZATION": f"Token {token}"} if token else {}
    return client.generic("POST", path, CONTENT_TYPE=content_type, **framing, **{"wsgi.input": stream})


@pytest.mark.parametrize(
    "path",
    ["/login/", "/admin/login/", "/admin/gas/layer/load/", "/subscribe/", "/survey/", "/api/v1/responses/"],
)
def test_a_small_route_refuses_a_large_body_unread_and_a_chunked_one_at_the_limit(client, db, path):
    for length, most_read in ((64 * KB + 1, 0), (None, 64 * KB + 1)):
        response = send(client, path, stream := Endless(), length, MULTIPART_CONTENT)
        assert (response.status_code, stream.bytes_read) == (413, most_read)
        assert "64 kB" in (response.json()["detail"] if "api" in path else response.text)


@pytest.mark.parametrize("path", ["observations/", "gas/readings/", "tanks/levels/"])
@pytest.mark.parametrize("length", [MB, None])
def test_a_file_from_a_stranger_is_not_read(client, db, path, length):
    response = send(client, f"/api/v1/{path}", stream := Endless(), length, MULTIPART_CONTENT)
    assert (response.status_code, stream.bytes_read) == (401, 0)


@pytest.mark.parametrize(
    ("content_type", "length", "most_read"),
    [("text/csv", 20 * MB + 1, 0), (MULTIPART_CONTENT, 21 * MB, 0), ("text/csv", None, 20 * MB + 1)],
)
def test_a_feed_is_held_to_20_mb(api, content_type, length, most_read):
    response = send(api.client, "/api/v1/observations/", stream := Endless(), length, content_type, api.token)
    assert (response.status_code, stream.bytes_read) == (413, most_read)
    assert "20 MB" in response.json()["detail"]


def test_chunked_forms_and_files_arrive_whole(api, admin_user):
    login = send(api.client, "/login/", io.BytesIO(b"username=admin&password=password"))
    assert login.status_code == 302
    file = io.BytesIO(json.dumps(shock(TOKYO, 2)).encode() + b" " * 2 * MB)
    form = io.BytesIO(encode_multipart(BOUNDARY, {"file": file}))
    response = send(api.client, "/api/v1/observations/", form, None, MULTIPART_CONTENT, api.token)
    assert response.json()["accepted"] == 30


@pytest.mark.parametrize("fault", [NoMoreData(), InvalidChunkSize(b"zz")], ids=["cut", "malformed"])
def test_a_broken_body_names_its_cause(api, fault):
    class Cut(Endless):
        def read(self, count):
            raise fault

    for path in ("/api/v1/observations/", "/api/v1/responses/"):
        response = send(api.client, path, Cut(), token=api.token)
        assert (response.status_code, "cut short" in response.json()["detail"]) == (400, True)
    response = api.send("no boundary", "multipart/form-data")
    assert (response.status_code, response.json()["accepted"]) == (400, 0)


def test_staff_may_send_the_admin_a_large_file(admin_client):
    page, table = "/admin/tanks/site/load/", b"site,lat,lon\nnew,42.6,141.7\n" + b"\n" * 100 * KB
    assert admin_client.post(page, {"file": io.BytesIO(table)}).status_code == 302
    response = send(admin_client, page, stream := Endless(), 501 * MB, MULTIPART_CONTENT)
    assert (response.status_code, stream.bytes_read, "500 MB" in response.text) == (413, 0, True)
