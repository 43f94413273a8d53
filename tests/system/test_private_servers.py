"""A new installation with nothing set but its home."""

import os
import signal
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import pytest

from jrisq.services.redis import Redis
from jrisq.services.server import ServiceError
from tests.cast import TOKYO, shock
from tests.running import CHECKOUT, Installation, processes_of, wait_for


@pytest.mark.xdist_group("demo")
@pytest.mark.slow
def test_the_demo_from_nothing_through_a_crash_to_ctrl_c(tmp_path, write):
    installation = Installation(
        tmp_path / ("a folder with spaces, 日本語 and a long name " * 3).strip() / "home"
    )
    with ThreadPoolExecutor() as pool:
        at_the_same_time = pool.submit(installation.output, "token", "first")
        with installation.serving("demo") as site:
            token, login = at_the_same_time.result(), site.process.stdout.readline()
            assert site.get("/healthz")["ready"]
            (drill,) = wait_for(lambda: site.get("/api/v1/events/")["results"])
            wait_for(lambda: site.report(drill["id"])["number"] >= 3)
            assert site.report(drill["id"])["kind"] == "drill"
            wait_for(lambda: site.get(f"/api/v1/events/{drill['id']}/felt/")["generated"])
            (event_id,) = site.post(shock(TOKYO, 5), token)["events"]
            for pid in processes_of(installation.home):
                with suppress(ProcessLookupError):
                    os.kill(pid, signal.SIGKILL)

    with installation.serving("demo") as site:
        password = login.split("password: ")[1].strip()
        assert len(password) >= 16
        assert site.process.stdout.readline().endswith(f"password: {password}\n")
        assert site.report(event_id)["stations"]["used"] == 30
        assert "starter data" not in site.log.read_text()
        site.process.kill()  # the supervisor alone: its children must follow, and the servers be adopted
    wait_for(lambda: not any("python" in command for command in processes_of(installation.home).values()))

    with installation.serving() as site:
        assert site.report(event_id)["stations"]["used"] == 30
        before = processes_of(installation.home)
        (preloaded,) = [pid for pid, command in before.items() if "jrisq._preloaded" in command]
        os.kill(preloaded, signal.SIGKILL)  # all of its forks must be replaced, and none doubled
        forks = {pid for pid, command in before.items() if "celery" in command or "gunicorn" in command}
        wait_for(lambda: not forks & processes_of(installation.home).keys())
        (later_id,) = site.post(shock(TOKYO, 5, after_s=86400), token)["events"]
        assert site.report(later_id)["stations"]["used"] == 30
    assert site.process.returncode == 0
    assert processes_of(installation.home) == {}
    assert "Traceback" not in site.log.read_text()
    assert "not running" in installation.run("replay", write(shock(TOKYO, 5))).stderr


AS_AN_ORDINARY_USER = """
import os, pathlib, sys, psycopg
from jrisq.services.postgres import Postgres
from jrisq.services.redis import Redis
if os.geteuid() == 0:
    os.chown(sys.argv[1], 65534, 65534); os.setgroups([]); os.setgid(65534); os.setuid(65534)
postgres = Postgres(pathlib.Path(sys.argv[1]))
with postgres.in_use(), Redis(postgres.home).in_use():
    with psycopg.connect(postgres.url().replace("postgis:", "postgres:")) as database:
        database.execute("CREATE EXTENSION postgis")
        print(repr(database.execute("SHOW listen_addresses").fetchone()[0]))
"""


@pytest.mark.xdist_group("demo")
def test_an_ordinary_user_gets_servers_with_no_tcp_port():
    with tempfile.TemporaryDirectory(" with spaces") as home:
        command = [sys.executable, "-c", AS_AN_ORDINARY_USER, home]
        assert subprocess.check_output(command, cwd=CHECKOUT, text=True, timeout=120) == "''\n"
        assert processes_of(Path(home)) == {}


def test_a_socket_folder_that_is_not_ours_is_left_alone(tmp_path):
    server, precious = Redis(tmp_path), tmp_path / "precious"
    precious.touch()
    server.socket_folder.symlink_to(tmp_path)
    try:
        with pytest.raises(ServiceError, match="have it removed"), server.in_use():
            pass
    finally:
        server.socket_folder.unlink()
    assert precious.exists()


def test_a_long_log_keeps_its_end(tmp_path):
    server = Redis(tmp_path)
    server.log_path.parent.mkdir()
    with server.log_path.open("ab", buffering=0) as log:
        log.write(bytes(21_000_000) + b"last")
        server.trim_log()
        log.write(b" next")
    assert server.log_path.read_bytes() == bytes(1_999_996) + b"last next"
