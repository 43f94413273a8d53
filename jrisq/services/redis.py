import shutil
import signal
import socket
import subprocess
from typing import IO

from .server import Server, ServiceError


class Redis(Server):
    name = "redis"
    stop_signal = signal.SIGTERM

    def url(self) -> str:
        return f"redis+socket://{self._socket_path}"

    @property
    def _socket_path(self) -> str:
        return str(self.socket_folder / "redis.sock")

    def _answers(self) -> bool:
        with socket.socket(socket.AF_UNIX) as client:
            return client.connect_ex(self._socket_path) == 0

    def _launch(self, running: IO) -> subprocess.Popen:
        program = shutil.which("redis-server") or shutil.which("valkey-server")
        if not program:
            raise ServiceError(
                "Redis is not installed: apt-get install redis-server (Homebrew: brew install redis)"
            )
        # It saves nothing: the scheduler rebuilds the queue from the database.
        options = [
            "--port",
            "0",
            "--unixsocket",
            self._socket_path,
            "--save",
            "",
            "--dir",
            str(self.socket_folder),
        ]
        return self._spawn([program, *options], running)
