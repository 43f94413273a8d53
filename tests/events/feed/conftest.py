import logging
from base64 import b64encode
from datetime import timedelta

import pytest
from django.core import serializers
from django.db import connection

from hazard.events.feed import _listening, _rounds, following
from hazard.events.feed._sources import _sockets
from hazard.events.models import Feed, FeedEntry
from hazard.runtime.models import FailingItem
from tests.publishers.push import KEY, Dmdata, P2PQuake

from .scenes import Scene, log_of


@pytest.fixture(scope="module")
def database(request, copy_database, django_db_blocker):
    """One of its own, since other threads see only what is committed."""
    name = request.path.stem
    url = copy_database(name)
    with django_db_blocker.unblock(), pytest.MonkeyPatch.context() as patches:
        connection.close()
        patches.setitem(connection.settings_dict, "NAME", name)
        yield url
        connection.close()


@pytest.fixture
def scene(request, database, settings, monkeypatch, caplog):
    """At the end of every test, no secret is in the log or the database."""
    caplog.set_level(logging.DEBUG)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(following, "_TICK_S", 0.05)
    monkeypatch.setattr(_sockets, "_TICK_S", 0.05)
    monkeypatch.setattr(_listening, "_RETRY_S", 0.1)
    monkeypatch.setattr(_listening, "_FIRST_BACK_OFF_S", 0.05)
    monkeypatch.setattr(_rounds, "_LEAST_REST", timedelta(seconds=0.05))
    Feed.objects.all().delete()
    with {"dmdata": Dmdata, "p2pquake": P2PQuake}[request.param]() as server:
        for name, value in server.environment.items():
            setattr(settings, name, value)
        scene = Scene(request.param, server)
        with scene.followers:
            yield scene
    rows = [*Feed.objects.all(), *FeedEntry.objects.all(), *FailingItem.objects.all()]
    written = serializers.serialize("json", rows) + log_of(caplog)
    secrets = [KEY, b64encode(f"{KEY}:".encode()).decode(), *getattr(server, "tickets", ())]
    assert [secret for secret in secrets if secret in written] == []
