"""In a rush, respondents get by a shorter way just what they would get on a quiet day."""

import json
import re
from collections import Counter
from types import SimpleNamespace
from urllib.parse import urlencode

import numpy as np
import pytest
from django.core import signals
from django.core.handlers.wsgi import WSGIHandler
from django.db import close_old_connections
from django.test import RequestFactory

from frontend._blanks import blanks, filled
from hazard.events.estimation.ground_motion import intensity_at
from hazard.events.models import Event
from hazard.events.reports.published import open_report
from hazard.runtime import rush
from jrisq._express import ExpressHandler
from surveys.models import Response
from surveys.receipts import estimate_for
from tests.cast import SENDAI

from .conftest import FIVE_UPPER, FOUR, NAGOYA

FORM_TYPE = "application/x-www-form-urlencoded"
PERSON = "one-person-of-many"


@pytest.fixture
def ways(crowd, monkeypatch):
    """The long and the short one. The short one shares what it may, as it does outside a transaction."""
    monkeypatch.setattr(rush, "_MOST_WHEN_QUIET", 0)
    monkeypatch.setattr(rush, "connection", SimpleNamespace(in_atomic_block=False))
    for signal in (signals.request_started, signals.request_finished):
        signal.disconnect(close_old_connections)  # as Django's test client does
    yield WSGIHandler(), ExpressHandler()
    for signal in (signals.request_started, signals.request_finished):
        signal.connect(close_old_connections)


def ask(handler, path, body=None, content_type=FORM_TYPE, cookie=f"respondent={PERSON}", **headers):
    method = "GET" if body is None else "POST"
    request = RequestFactory().generic(
        method, path, body or "", content_type, headers=headers, HTTP_COOKIE=cookie
    )
    head = []
    content = handler(request.environ, lambda *given: head.extend(given))
    sent = Counter(
        (name, part.strip())
        for name, value in head[1]
        for part in (value.split(",") if name == "Vary" else [re.sub(r"\d\d:\d\d:\d\d", "", value)])
    )
    return SimpleNamespace(
        answer=(int(head[0][:3]), sent, b"".join(content).decode()),
        location=dict(head[1]).get("Location"),
        was_short=isinstance(content, list),
    )


def form_of(answers, place):
    return urlencode({"where": "indoors", "place": place} | {f"answers.{q}": a for q, a in answers.items()})


@pytest.mark.parametrize("site", ["http://testserver", "https://testserver"])
def test_both_ways_give_each_kind_of_reader_the_same(crowd, settings, request, site):
    settings.JRISQ_SITE_URL = site
    ways = request.getfixturevalue("ways")
    readers = [
        ("", {}),
        ("", {"accept_language": "ja"}),
        ("", {"accept_language": "ja", "cookie": f"respondent={PERSON}; django_language=en"}),
        ("?lang=ja", {"cookie": "respondent=another-person-of-many"}),
    ]
    form, api = f"/events/{crowd.event}/survey/", f"/api/v1/events/{crowd.event}/responses/"
    as_json = json.dumps({"respondent": PERSON, "where": "indoors", "place": "仙台市", "answers": FOUR})
    pages = set()
    for query, reader in readers:

        def alike(path, *arguments, query=query, reader=reader):
            long, short = (ask(way, path + query, *arguments, **reader) for way in ways)
            assert (short.answer, short.was_short) == (long.answer, True)
            pages.add(short.answer[2])
            return short

        assert alike(form).answer[0] == 200
        assert alike(api, as_json, "application/json").answer[0] == 201
        near = alike(alike(form, form_of(FIVE_UPPER, "仙台市")).location).answer[2]
        far = alike(alike(form, form_of(FOUR, "名古屋市")).location).answer[2]
        assert ("region=04100" in near, "region=04100" in far, "region=23100" in far) == (True, False, True)
    # In each language a form and two receipts; the other person's form; the API's answer; the redirect.
    assert len(pages) == 2 * 3 + 3


def test_each_new_reader_of_a_shared_form_is_a_new_respondent(crowd, ways):
    pages = [ask(ways[1], f"/events/{crowd.event}/survey/", cookie="").answer for _ in range(2)]
    names = [re.search(r'name="respondent" value="([\w-]{22})"', page)[1] for *_, page in pages]
    assert names[0] != names[1]
    for name, (_, headers, _) in zip(names, pages, strict=True):
        assert any(value.startswith(f"respondent={name};") for _, value in headers)


def test_every_refusal_takes_the_long_way(crowd, ways):
    form, whole = f"/events/{crowd.event}/survey/", form_of(FOUR, "仙台市")
    for status, path, body, headers in [
        (400, form, whole, {"host": "elsewhere.example"}),
        (400, form, form_of({}, "仙台市"), {}),
        (403, form, whole, {"sec_fetch_site": "cross-site"}),
        (404, "/events/0/survey/", None, {}),
        (404, "/survey/receipt/1.forged/", None, {}),
        (413, form, whole + "&comment=" + "x" * 70_000, {}),
    ]:
        long, short = (ask(way, path, body, **headers) for way in ways)
        assert (short.answer, short.answer[0], short.was_short) == (long.answer, status, False)
    assert not Response.objects.exists()


def test_a_blank_is_filled_with_text():
    page = "<a href='{address}'>{name}</a>".format(**blanks("address", "name"))
    assert filled(page, address="/?'>", name="<b>") == "<a href='/?&#x27;&gt;'>&lt;b&gt;</a>"


def test_a_receipts_estimate_is_that_of_its_own_cell(crowd):
    report = open_report(Event.objects.get(pk=crowd.event).latest_report_id)
    lat, lon = np.vstack([np.random.default_rng(0).normal(SENDAI, 0.25, (200, 2)), NAGOYA]).T
    expected = intensity_at(report.surface, report.grid, lat, lon)
    assert len(set(expected)) > 50
    assert expected.count(None) > 10  # at sea, and out of reach
    found = [estimate_for(Response(lat=a, lon=b), report.id) for a, b in zip(lat, lon, strict=True)]
    assert found == expected
