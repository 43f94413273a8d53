from datetime import timedelta

import pytest
from django.db import connection

from hazard.events.models import Heartbeat
from hazard.events.reports import health


@pytest.mark.parametrize(("after_start_s", "problem"), [(-1, "no worker is ready"), (1, None)])
def test_a_heartbeat_from_before_the_database_started_does_not_count(db, monkeypatch, after_start_s, problem):
    monkeypatch.setattr(health, "_SILENT_AFTER", timedelta(days=1))
    with connection.cursor() as cursor:
        (started_at,) = cursor.execute("SELECT pg_postmaster_start_time()").fetchone()
    Heartbeat.objects.create(worker="one", seen_at=started_at + timedelta(seconds=after_start_s))
    assert health.find_problem() == problem
