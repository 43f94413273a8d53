"""The installed gunicorn has the flags and the internals that the supervisor and the web worker use.

Run these with a new major version before raising the bound in pyproject.toml.
"""

import signal
import socket
import subprocess
import sys
from contextlib import ExitStack, closing, suppress
from http.client import HTTPConnection
from typing import NamedTuple

import pytest

from jrisq.supervisor import Supervisor, reserve_port

from .running import CHECKOUT

READINGS, ORDINARY, SURVEY = "/api/v1/observations/", "/api/v1/events/", "/survey/"
ORDINARY_THREADS, MOST_WAITING = 4, 400


class Server(NamedTuple):
    process: subprocess.Popen
    port: int
    connections: ExitStack

    def send(self, method, path, body=None, headers=None):
        connection = self.connections.enter_context(closing(HTTPConnection("127.0.0.1", self.port, 20)))
        connection.request(method, path, body, headers or {})
        return connection


@pytest.fixture
def server(settings):
    """The supervisor's own command, with a small application in place of Django."""
    settings.JRISQ_WEB_PROCESSES = 1
    with reserve_port(0) as listener, ExitStack() as connections:
        listener.listen()
        command = Supervisor(listener)._commands["web server"]
        command[command.index("jrisq.wsgi")] = "tests.held_app"
        process = subprocess.Popen(
            [sys.executable, "-m", *command], cwd=CHECKOUT, pass_fds=[listener.fileno()]
        )
        server = Server(process, listener.getsockname()[1], connections)
        listener.close()  # so that a gunicorn which refuses a flag fails the test at once
        try:
            assert server.send("GET", ORDINARY).getresponse().read() == b""
            yield server
        finally:
            connections.close()
            process.send_signal(signal.SIGINT)
            process.wait()


def test_readings_pass_while_every_ordinary_thread_is_held(server):
    held = [server.send("GET", f"{ORDINARY}?hold").getresponse() for _ in range(ORDINARY_THREADS)]
    connection = server.send("POST", READINGS, b"first")
    assert connection.getresponse().read() == b"first"
    kept_alive = connection.sock
    connection.request("POST", f"{READINGS}?release", iter([b"in ", b"chunks"]))
    assert (connection.getresponse().read(), connection.sock) == (b"in chunks", kept_alive)
    assert [response.read() for response in held] == [b"held"] * ORDINARY_THREADS


def test_a_request_that_the_worker_refuses_is_answered_and_closed(server):
    for _ in range(MOST_WAITING):
        server.send("POST", SURVEY, headers={"Content-Length": "1"})  # and its body never comes
    refused = server.send("GET", SURVEY).sock
    assert refused.recv(1000).startswith(b"HTTP/1.1 503")
    with suppress(ConnectionResetError):  # some versions close it with the request unread
        assert refused.recv(1) == b""


def test_clients_that_linger_after_their_last_answer_hold_up_nobody(server):
    """gunicorn would wait 2 s for each of them, which is longer in all than a client waits."""
    for _ in range(30):
        lingering = server.connections.enter_context(socket.create_connection(("127.0.0.1", server.port)))
        lingering.sendall(f"GET {SURVEY} HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n\r\n".encode())
    lingering.settimeout(20)
    while lingering.recv(1000):
        pass
    assert server.send("POST", READINGS, b"next").getresponse().read() == b"next"


def test_malformed_chunks_raise_what_the_body_limit_catches(server):
    connection = server.send("POST", READINGS, b"not a size\r\n", {"Transfer-Encoding": "chunked"})
    assert connection.getresponse().status == 400


@pytest.mark.parametrize("stop", [signal.SIGTERM, signal.SIGINT], ids=["gracefully", "at once"])
def test_it_shuts_the_lanes_down_cleanly(capfd, server, stop):
    server.connections.close()
    server.process.send_signal(stop)
    assert server.process.wait(20) == 0
    assert "Traceback" not in capfd.readouterr().err
