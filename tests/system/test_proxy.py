"""The running system behind deploy/nginx.conf."""

from http.client import HTTPSConnection

import pytest

from tests.cast import SENDAI, shock
from tests.proxy import Proxy
from tests.running import Site, wait_for

pytestmark = pytest.mark.xdist_group("site")


@pytest.fixture(scope="module")
def proxy(site):
    with Proxy().running(site.address) as proxy:
        yield proxy


@pytest.fixture(scope="module")
def event_id(proxy, token):
    public = Site(proxy.address, trust=proxy.trust)
    (event_id,) = public.post(shock(SENDAI, 5, after_s=600 * 86400), token)["events"]
    public.report(event_id)
    return event_id


def get(proxy, path, **headers):
    connection = HTTPSConnection("localhost", proxy.port, context=proxy.trust)
    connection.request("GET", path, headers={name.replace("_", "-"): text for name, text in headers.items()})
    response = connection.getresponse()
    response.body = response.read()
    connection.close()
    return response


def test_a_crowd_shares_one_copy_of_what_is_public(proxy, event_id):
    report = f"/events/{event_id}/reports/1/"
    files = [report + name for name in ("tiles/intensity/7/114/49.png", "map.png", "stations.geojson")]
    for path in ("/", f"/m/{event_id}/", "/_/pulse.json", "/feed.atom?lang=ja", "/status/", *files):
        wait_for(lambda path=path: get(proxy, path).getheader("X-Cache") == "HIT", timeout_s=20)


def test_each_reader_gets_their_own_language(proxy, event_id):
    for language, headers in 2 * [
        ("ja", {"Accept_Language": "ja-JP,ja;q=0.9,en;q=0.8"}),
        ("en", {"Accept_Language": "en-GB,en;q=0.9,ja;q=0.5"}),
        ("ja", {"Accept_Language": "ko,ja;q=0.9"}),
        ("en", {}),
        ("en", {"Accept_Language": "ja", "Cookie": "django_language=en"}),
        ("ja", {"Cookie": "a=b; django_language=ja"}),
        ("ja", {"Accept_Language": "JA"}),
    ]:
        assert f'<html lang="{language}">'.encode() in get(proxy, f"/m/{event_id}/", **headers).body, headers


def test_nothing_private_or_personal_is_kept(proxy, event_id):
    for path in 2 * ["/login/", "/gas/", "/survey/", "/subscribe/", "/m/?reader=x", "/m/?find=9800811"]:
        assert get(proxy, path).getheader("X-Cache") in (None, "BYPASS"), path


def test_the_last_copy_of_a_page_outlives_an_outage_and_says_so(site, event_id):
    def is_marked():
        page = get(outer, f"/m/{event_id}/")
        assert b"Estimated at" in page.body
        return b'<p id="kept-copy" hidden' not in page.body

    # A second proxy stands for jrisq, which the other tests need.
    inner = Proxy()
    with Proxy().running(f"127.0.0.1:{inner.port}") as outer:
        with inner.running(site.address, changes=[(" ssl http2;", ";"), ("$scheme;", "https;")]):
            assert not is_marked()
            assert get(outer, "/_/pulse.json").status == 200
        wait_for(is_marked)
        wait_for(lambda: get(outer, "/_/pulse.json").status == 502)
