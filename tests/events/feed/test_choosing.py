"""Choosing the sources and their addresses. Nothing here starts a follower."""

import pytest
from django.core.exceptions import ImproperlyConfigured
from django.core.management import CommandError

from hazard.events.feed._sources import SOURCES
from jrisq._source_settings import source_settings


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("follow --source dmdata", "needs its API key in JRISQ_DMDATA_KEY"),
        ("serve --follow --source dmdata", "needs its API key in JRISQ_DMDATA_KEY"),
        ("serve --source p2pquake", "--source needs --follow"),
        ("follow --source nied", "invalid choice"),
        ("follow --source p2pquake --url http://127.0.0.1/feed.xml", "add --source jma"),
    ],
)
def test_a_wrong_choice_is_named_before_anything_starts(command, settings, arguments, cause):
    settings.JRISQ_DMDATA_URL = settings.JRISQ_P2PQUAKE_URL = "http://127.0.0.1:0/v2"
    settings.JRISQ_P2PQUAKE_SOCKET_URL = "ws://127.0.0.1:0/v2/ws"
    with pytest.raises(CommandError, match=cause):
        command(*arguments.split())


def test_each_source_has_its_name_in_the_table():
    assert [source.name for source in SOURCES.values()] == list(SOURCES)


def test_one_address_moves_the_whole_source(monkeypatch):
    monkeypatch.setenv("JRISQ_DMDATA_URL", "http://127.0.0.1:81/v2/")
    monkeypatch.setenv("JRISQ_P2PQUAKE_URL", "https://localhost:82/v2")
    found = source_settings()
    assert found["JRISQ_DMDATA_DATA_URL"] == "http://127.0.0.1:81/v1"
    assert found["JRISQ_P2PQUAKE_SOCKET_URL"] == "wss://localhost:82/v2/ws"


@pytest.mark.parametrize(
    "address",
    ["http://relay.example/v2", "https://hidden@relay.example/v2", "https://relay.example/v2?key=hidden"],
)
def test_an_address_that_would_give_the_key_away_is_refused_and_not_quoted(monkeypatch, address):
    monkeypatch.setenv("JRISQ_DMDATA_URL", address)
    with pytest.raises(ImproperlyConfigured, match="JRISQ_DMDATA_URL must") as error:
        source_settings()
    assert "hidden" not in str(error.value)
