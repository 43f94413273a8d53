"""Where tank predictions run, with real workers."""

import json
import subprocess
import sys

import psycopg
import pytest
from django.conf import settings

from jrisq.services.redis import Redis
from tests.running import CHECKOUT, Installation, wait_for
from tests.tanks.cast import off_tokachi

pytestmark = pytest.mark.xdist_group("site")

NO_EVENT = 10**9
HELD_UP = "SELECT count(*) FROM pg_locks WHERE NOT granted AND %s = ANY(pg_blocking_pids(pid))"
PREDICTED = "SELECT count(*) FROM tanks_prediction WHERE summary ->> 'origin_time' = %s"


def test_a_prediction_comes_while_the_survey_worker_is_held_busy(site, token, outside_servers):
    url, origin = outside_servers["DATABASE_URL"], "2024-03-01T12:00:00+09:00"
    with psycopg.connect(url, autocommit=True) as database, psycopg.connect(url) as holder:
        # Aggregation begins by deleting its request, so a lock on that row holds the worker in mid-task.
        def hold_a_request():
            database.execute("INSERT INTO surveys_pendingchange (event_id) VALUES (%s)", [NO_EVENT])
            lock = "SELECT id FROM surveys_pendingchange WHERE event_id = %s FOR UPDATE"
            return holder.execute(lock, [NO_EVENT]).fetchone()

        def is_held_up():
            return database.execute(HELD_UP, [holder.info.backend_pid]).fetchone()[0]

        wait_for(hold_a_request)
        wait_for(is_held_up)
        small = off_tokachi(event_id="busy surveys", origin=origin, magnitude="6.0")
        site.post(json.dumps(small).encode(), token)
        wait_for(lambda: database.execute(PREDICTED, [origin]).fetchone()[0])
        assert is_held_up()
        serving = database.execute("SELECT worker FROM events_heartbeat WHERE queue = 'tanks'").fetchall()
        assert {worker.partition("-")[0] for (worker,) in serving} == {"tanks/tanks"}


@pytest.mark.slow
def test_a_survey_worker_that_is_started_by_hand_serves_the_tanks_too(copy_database, tmp_path):
    url, broker_url = copy_database("by_hand"), Redis(settings.JRISQ_HOME).url() + "?virtual_host=5"
    environment = Installation(tmp_path, DATABASE_URL=url, CELERY_BROKER_URL=broker_url).environment
    options = {"env": environment | {"CELERY_SKIP_CHECKS": "1"}, "cwd": CHECKOUT}
    celery = [sys.executable, "-m", "celery", "--quiet"]
    command = [*celery, "--app=jrisq.celery", "worker", "--queues=surveys", "--pool=solo", "--without-mingle"]
    with subprocess.Popen(command, **options) as worker, psycopg.connect(url, autocommit=True) as database:
        try:
            call = [*celery, "--app=jrisq.celery", "call", "hazard.tanks.tasks.sweep"]
            subprocess.run(call, check=True, **options)
            served = wait_for(lambda: database.execute("SELECT queue FROM events_heartbeat").fetchall())
            assert served == [("tanks",)]
        finally:
            worker.kill()
