"""The product as real processes, for the system tests and the benchmarks."""

import json
import os
import re
import signal
import socket
import subprocess
import sys
import time
import urllib.error
import urllib.request
from collections import deque
from contextlib import contextmanager
from pathlib import Path

from django.conf import settings
from django.db import connection

from jrisq.services.postgres import Postgres

from .diagnosis import end_of, timed_out

CHECKOUT = Path(__file__).parents[1]
REFERENCE_DATA = Path(os.environ.get("JRISQ_REFERENCE_DATA") or CHECKOUT.parent / "shared" / "data")


OPEN_SITES = []  # those that are being served, so that a failed test can show their logs


def wait_for(condition, timeout_s=60, interval_s=0.05):
    deadline = time.monotonic() + timeout_s
    while not (result := condition()):
        assert time.monotonic() < deadline, timed_out(condition, timeout_s, result)
        time.sleep(interval_s)
    return result


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def processes_of(home):
    """Ids and command lines of the live processes that were started with this home. Linux only."""
    found = {}
    for folder in Path("/proc").glob("[0-9]*"):
        try:
            started_here = os.fsencode(f"JRISQ_HOME={home}") in (folder / "environ").read_bytes().split(b"\0")
            # PostgreSQL and Redis overwrite their environment, but their log stays open.
            if started_here or (folder / "fd" / "2").readlink().is_relative_to(home / "logs"):
                found[int(folder.name)] = (folder / "cmdline").read_text().replace("\0", " ")
        except OSError:
            continue
    return found


def run_here(*arguments, program="from jrisq.cli import main; main()", **environment):
    """`jrisq` as a process, on what is committed in this test's database."""
    database = Postgres(settings.JRISQ_HOME).url().removesuffix("jrisq") + connection.settings_dict["NAME"]
    return subprocess.run(
        [sys.executable, "-c", program, *map(str, arguments)],
        env=Installation(settings.JRISQ_HOME, DATABASE_URL=database, **environment).environment,
        cwd=CHECKOUT, capture_output=True, text=True, timeout=300,
    )  # fmt: skip


class Installation:
    def __init__(self, home, **environment):
        self.home = home.resolve()
        inherited = {
            k: v
            for k, v in os.environ.items()
            if not re.match("DJANGO_|DATABASE_URL|CELERY_|JRISQ_(SMTP|SITE)", k)
        }
        self.environment = (
            inherited | {"JRISQ_HOME": str(self.home), "TZ": "UTC", "LANGUAGE": "en"} | environment
        )

    def start(self, *arguments, **options):
        command = [sys.executable, str(CHECKOUT / "manage.py"), *map(str, arguments)]
        return subprocess.Popen(command, env=self.environment, text=True, stdin=subprocess.DEVNULL, **options)

    def run(self, *arguments):
        process = self.start(*arguments, stdout=subprocess.PIPE, stderr=subprocess.PIPE)
        stdout, stderr = process.communicate(timeout=300)
        return subprocess.CompletedProcess(arguments, process.returncode, stdout, stderr)

    def output(self, *arguments):
        result = self.run(*arguments)
        assert result.returncode == 0, f"{arguments} ended with {result.returncode}:\n{result.stderr}"
        return result.stdout.strip()

    @contextmanager
    def serving(self, command="serve", *options):
        self.home.mkdir(parents=True, exist_ok=True)
        log = self.home / "stderr.txt"
        with log.open("w") as stderr:
            process = self.start(command, "--port", "0", *options, stdout=subprocess.PIPE, stderr=stderr)
        site = Site("", process, log)
        OPEN_SITES.append(site)
        with process:
            try:
                first_line = process.stdout.readline()
                address = re.search(r"http://\S+(?=/)", first_line)
                assert address, f"`{command}` gave no address, but {first_line!r}"
                site.address = address[0]
                yield site
            except (Exception, SystemExit) as error:
                error.add_note(site.diagnosis())
                raise
            finally:
                OPEN_SITES.remove(site)
                process.send_signal(signal.SIGINT)


class Site:
    def __init__(self, address, process=None, log=None, trust=None):
        """`trust` is the TLS context for an https address."""
        self.address, self.process, self.log = address, process, log
        handlers = [urllib.request.ProxyHandler({}), urllib.request.HTTPSHandler(context=trust)]
        self._opener = urllib.request.build_opener(*handlers)
        self._failures = deque(maxlen=5)

    def diagnosis(self):
        """What helps to tell why a test of a served site has failed."""
        home, code = self.log.parent, self.process.poll()
        state = "still runs" if code is None else f"ended with {code}"
        parts = {
            "Its last failed requests": "\n".join(self._failures),
            "Its processes": "\n".join(
                f"{pid} {line[:160].strip()}" for pid, line in processes_of(home).items()
            ),
            "The end of its log": end_of(self.log, lines=80),
        }
        parts |= {f"The end of {log.name}": end_of(log, lines=15) for log in sorted(home.glob("logs/*.log"))}
        sections = (f"--- {title}\n{text or '(none)'}" for title, text in parts.items())
        return "\n".join(
            [f"The site in {home} {state}. The machine's load is {os.getloadavg()[0]:.1f}.", *sections]
        )

    def request(self, path, body=None, headers=None):
        status, answer = self._request(path, body, headers)
        if status >= 400:
            self._failures.append(f"{path} answered {status}: {answer[:200]!r}")
        return status, answer

    def _request(self, path, body, headers):
        try:
            with self._opener.open(
                urllib.request.Request(self.address + path, body, headers or {}), timeout=60
            ) as answer:
                return answer.status, answer.read()
        except urllib.error.HTTPError as error:
            return error.code, error.read()

    def get(self, path):
        status, body = self.request(path)
        return json.loads(body) if status == 200 else None

    def post(self, body, token):
        body = json.dumps(body).encode() if isinstance(body, list) else body
        status, answer = self.request("/api/v1/observations/", body, {"Authorization": f"Token {token}"})
        assert status == 202, answer
        return json.loads(answer)

    def report(self, event_id, stations=None):
        """The latest report, once there is one, and it has that many stations."""

        seen = {}  # for the message, should it time out

        def latest():
            report = self.get(f"/api/v1/events/{event_id}/reports/latest/")
            seen["stations used"] = report and report["stations"]["used"]
            return report and stations in (None, report["stations"]["used"]) and report

        return wait_for(latest)
