"""A background server that several commands share.

File locks carry all the state, because the kernel releases them however a process ends. The server's
processes hold `running`; every command that uses it holds `users`; starts and stops take `control`.
"""

import fcntl
import hashlib
import os
import stat
import subprocess
import time
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any

_START_TIMEOUT_S, _STOP_TIMEOUT_S, _POLL_S = 120, 60, 0.01
_LOG_BYTES = 20_000_000


class ServiceError(Exception):
    """A server could not be started. The message says what to do."""


class Server(ABC):
    name: str
    stop_signal: int

    def __init__(self, home: Path) -> None:
        self.home = home
        self._process: subprocess.Popen | None = None  # set in the command that started the server
        self.log_path = home / "logs" / f"{self.name}.log"
        # A socket's path is limited to about 100 bytes, and the home's is not.
        digest = hashlib.sha256(os.fsencode(home)).hexdigest()[:16]
        self.socket_folder = Path("/tmp") / f"jrisq-{os.geteuid()}-{digest}-{self.name}"

    @abstractmethod
    def url(self) -> str: ...

    @abstractmethod
    def _answers(self) -> bool: ...

    @abstractmethod
    def _launch(self, running: IO) -> subprocess.Popen:
        """Starts the server with `_spawn`. Nothing of an earlier run is alive."""

    def _owner(self) -> tuple[int, int]:
        return os.geteuid(), os.getegid()

    @contextmanager
    def in_use(self) -> Iterator[None]:
        """Starts the server unless it runs. The last command to leave stops it."""
        with self.starting():
            self.ensure_running()
            yield

    @contextmanager
    def starting(self) -> Iterator[None]:
        """As `in_use`, for a caller that has other things to do before it waits with `ensure_running`."""
        self.log_path.parent.mkdir(exist_ok=True)
        with self._lock_file("users") as users:
            with self._controlled():
                fcntl.flock(users, fcntl.LOCK_SH)
            try:
                with self._controlled():
                    if self._is_free("running"):
                        self._process = self._start()
                yield
            finally:
                with self._controlled():
                    fcntl.flock(users, fcntl.LOCK_UN)
                    if self._is_free("users"):
                        self._stop()

    def trim_log(self) -> None:
        """The server appends, so it carries on at the new end."""
        with suppress(OSError), self.log_path.open("rb+") as log:
            if log.seek(0, os.SEEK_END) > _LOG_BYTES:
                log.seek(-_LOG_BYTES // 10, os.SEEK_END)
                latest = log.read()
                log.seek(0)
                log.write(latest)
                log.truncate()

    def is_running(self) -> bool:
        with self._controlled():
            return not self._is_free("running")

    def ensure_running(self) -> None:
        with self._controlled():
            process, deadline = None, time.monotonic() + _START_TIMEOUT_S
            while True:
                if process is None and self._is_free("running"):
                    process = self._process = self._start()
                if self._answers():
                    return
                if (process and process.poll() is not None) or time.monotonic() > deadline:
                    raise self._failure()
                time.sleep(_POLL_S)

    def _start(self) -> subprocess.Popen:
        self._clear_socket_folder()
        self.socket_folder.mkdir(mode=0o700)
        os.chown(self.socket_folder, *self._owner())
        with self._lock_file("running") as running:
            fcntl.flock(running, fcntl.LOCK_EX)
            return self._launch(running)

    def _spawn(self, command: list[str], running: IO, *fds: int, **options: Any) -> subprocess.Popen:
        """In a session of its own, so that Ctrl-C reaches it only after the processes that use it."""
        with self.log_path.open("ab") as log:
            process = subprocess.Popen(
                command, stdin=subprocess.DEVNULL, stdout=log, stderr=log, cwd="/", start_new_session=True,
                pass_fds=[running.fileno(), *fds], **options,
            )  # fmt: skip
        running.truncate(0)
        running.write(str(process.pid))
        running.flush()
        return process

    def _stop(self) -> None:
        if not self._is_free("running"):
            with self._lock_file("running") as running, suppress(ProcessLookupError, ValueError):
                running.seek(0)
                os.kill(int(running.read()), self.stop_signal)
        deadline = time.monotonic() + _STOP_TIMEOUT_S
        while not self._is_free("running"):
            if time.monotonic() > deadline:
                raise ServiceError(f"The private {self.name} did not stop. Its log is {self.log_path}")
            time.sleep(_POLL_S)
        if self._process:
            self._process.wait()
        self._clear_socket_folder()

    def _clear_socket_folder(self) -> None:
        with suppress(FileNotFoundError):
            status = self.socket_folder.lstat()
            if not stat.S_ISDIR(status.st_mode) or status.st_uid not in (os.geteuid(), self._owner()[0]):
                raise ServiceError(f"{self.socket_folder} belongs to another user: have it removed")
            for leftover in self.socket_folder.iterdir():
                leftover.unlink()
            self.socket_folder.rmdir()

    def _failure(self) -> ServiceError:
        last_lines = "\n".join(self.log_path.read_text(errors="replace").splitlines()[-5:])
        return ServiceError(f"The private {self.name} did not start. From {self.log_path}:\n{last_lines}")

    def _lock_file(self, role: str) -> IO:
        (self.home / "locks").mkdir(exist_ok=True)
        return (self.home / "locks" / f"{self.name}-{role}").open("a+")

    def _is_free(self, role: str) -> bool:
        with self._lock_file(role) as lock:
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                return False
            return True

    @contextmanager
    def _controlled(self) -> Iterator[None]:
        with self._lock_file("control") as control:
            fcntl.flock(control, fcntl.LOCK_EX)
            yield
