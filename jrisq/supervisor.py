"""Runs the web server, the workers and the scheduler, and restarts whichever dies."""

import logging
import os
import resource
import socket
import time
from collections.abc import Sequence
from contextlib import suppress
from http.client import HTTPConnection, HTTPException
from typing import Any, Self

from django.conf import settings

from hazard.events.reports.health import forget_worker, has_another_key

from ._forking import Fork, Forker
from ._restarts import Restarts
from .services.selection import private_servers
from .services.server import ServiceError

_logger = logging.getLogger(__name__)
_LOOPBACK = "127.0.0.1"
_PROCESS_CHECK_S, _SERVER_CHECK_S = 0.1, 1.0
_READY_TIMEOUT_S, _STOP_TIMEOUT_S = 300, 10
_OPEN_FILES = 8192


def reserve_port(port: int) -> socket.socket:
    """Port 0 takes any free one."""
    listener = socket.socket()
    listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    try:
        listener.bind((_LOOPBACK, port))
    except (OSError, OverflowError) as error:
        listener.close()
        raise ServiceError(f"Port {port} cannot be used ({error}). Choose another with --port.") from None
    return listener


class Supervisor:
    def __init__(
        self, listener: socket.socket, feed_url: str | None = None, sources: Sequence[str] = ()
    ) -> None:
        self._port = listener.getsockname()[1]
        self.address = f"http://{_LOOPBACK}:{self._port}/"
        self._worker_name = f"jrisq-{self._port}@{socket.gethostname()}"
        worker = ["celery", "--app=jrisq.celery", "--quiet", "worker"]
        worker += ["--without-gossip", "--without-mingle", "--without-heartbeat"]
        self._commands = {
            "worker": [*worker, f"--hostname={self._worker_name}", "--queues=celery", "--concurrency=2"],
            "mail worker": [
                *worker, f"--hostname=mail-{self._worker_name}", "--queues=mail", "--pool=solo",
                "--exclude-queues=channels",
            ],
            "channel worker": [
                *worker, f"--hostname=channels-{self._worker_name}", "--queues=channels", "--pool=solo",
            ],
            "survey worker": [
                *worker, f"--hostname=surveys-{self._worker_name}", "--queues=surveys", "--pool=solo",
                "--exclude-queues=tanks",
            ],
            "tank worker": [
                *worker, f"--hostname=tanks-{self._worker_name}", "--queues=tanks", "--pool=solo",
            ],
            "slow worker": [
                *worker, f"--hostname=slow-{self._worker_name}", "--queues=slow", "--concurrency=2",
            ],
            "web server": [
                "gunicorn", "jrisq.wsgi", f"--bind=fd://{listener.fileno()}", "--preload", "--threads=4",
                f"--workers={settings.JRISQ_WEB_PROCESSES}", "--worker-class=jrisq._web_worker.WebWorker",
                f"--worker-connections={_allow_connections()}", "--graceful-timeout=3",
                "--log-level=warning", "--no-control-socket",
            ],
            "scheduler": [
                "celery", "--app=jrisq.celery", "--quiet", "beat", "--scheduler=celery.beat:Scheduler",
            ],
        }  # fmt: skip
        if feed_url:
            self._commands["feed follower"] = [
                "jrisq",
                "follow",
                f"--url={feed_url}",
                *(f"--source={name}" for name in sources),
            ]
        environment = {
            "JRISQ_HOME": str(settings.JRISQ_HOME),
            "JRISQ_SITE_URL": os.environ.get("JRISQ_SITE_URL") or self.address,
            "CELERY_SKIP_CHECKS": "1",
            "PYTHONWARNINGS": "ignore:You're running the worker with superuser",
        }
        self._forker = Forker(settings.JRISQ_HOME, environment, listener.fileno())
        self._processes: dict[str, Fork] = {}
        self._restarts = {name: Restarts() for name in self._commands}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: Any) -> None:
        for process in self._processes.values():
            process.ask_to_stop()
        deadline = time.monotonic() + _STOP_TIMEOUT_S
        for process in self._processes.values():
            while process.is_running() and time.monotonic() < deadline:
                time.sleep(0.01)
            process.kill_with_its_children()
        self._forker.close()
        with suppress(Exception):  # the database may be why we are stopping
            forget_worker(self._worker_name)

    def start(self) -> None:
        """Returns once a report can be made."""
        forget_worker(self._worker_name)  # a heartbeat from before a crash would pass for readiness
        if has_another_key():
            _logger.warning("Another server has another secret key: give them all the same JRISQ_SECRET_KEY")
        for name in self._commands:
            self._spawn(name)
            self._require_none_stopped()
        deadline = time.monotonic() + _READY_TIMEOUT_S
        while not self._is_ready():
            self._require_none_stopped()
            if time.monotonic() > deadline:
                raise ServiceError(f"The system did not become ready: see {self.address}healthz")
            time.sleep(0.1)

    def watch(self, duration_s: float = float("inf")) -> None:
        deadline = time.monotonic() + duration_s
        servers_due_s = 0.0
        while (remaining_s := deadline - time.monotonic()) > 0:
            time.sleep(min(remaining_s, _PROCESS_CHECK_S))
            if time.monotonic() >= servers_due_s:
                _keep_private_servers_running()
                servers_due_s = time.monotonic() + _SERVER_CHECK_S
            for name, process in self._processes.items():
                if not process.is_running():
                    self._restart_when_due(name, process)

    def _require_none_stopped(self) -> None:
        for name, process in self._processes.items():
            if not process.is_running():
                raise ServiceError(f"The {name} stopped while starting; its message is above.")

    def _restart_when_due(self, name: str, process: Fork) -> None:
        restarts = self._restarts[name]
        if restarts.due_s is None:
            process.kill_with_its_children()
            if wait_s := restarts.note_death(time.monotonic()):
                _logger.warning("The %s keeps stopping, and will be restarted in %.0f s", name, wait_s)
            else:
                _logger.warning("The %s stopped, and is being restarted", name)
        if restarts.take_turn(time.monotonic()):
            self._spawn(name)

    def _spawn(self, name: str) -> None:
        self._processes[name] = self._forker.start(self._commands[name], listens=name == "web server")

    def _is_ready(self) -> bool:
        connection = HTTPConnection(_LOOPBACK, self._port, timeout=5)
        try:
            connection.request("GET", "/healthz")
            return connection.getresponse().status == 200
        except (OSError, HTTPException):
            return False
        finally:
            connection.close()


def _keep_private_servers_running() -> None:
    for server in private_servers(settings.JRISQ_HOME):
        server.trim_log()
        if not server.is_running():
            _logger.warning("The private %s stopped, and is being restarted", server.name)
            try:
                server.ensure_running()
            except ServiceError as error:
                _logger.error("%s", error)


def _allow_connections() -> int:
    """A crowd's tiles wait on open connections, and must leave some for the readings."""
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    wanted = _OPEN_FILES if hard == resource.RLIM_INFINITY else min(_OPEN_FILES, hard)
    if 0 <= soft < wanted:
        resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, hard))
    return wanted * 3 // 4
