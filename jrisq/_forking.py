"""Starts commands as forks of one preloaded process, which is `_preloaded.py`."""

import ctypes
import json
import logging
import os
import select
import signal
import subprocess
import sys
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

_logger = logging.getLogger(__name__)
_PR_SET_PDEATHSIG = 1
_WARM_UP_TIMEOUT_S = 300
_ROOM_FOR_A_COMMAND = " " * 1000  # a fork writes its own command line over that of its parent


@dataclass(frozen=True)
class Fork:
    pid: int | None  # None if the preloaded process died before it could fork
    parent: subprocess.Popen

    def is_running(self) -> bool:
        """One whose parent has died has been told to stop, and counts as dead."""
        if self.pid is None or self.parent.poll() is not None:
            return False
        try:
            os.kill(self.pid, 0)
        except (ProcessLookupError, PermissionError):
            return False
        return True

    def ask_to_stop(self) -> None:
        if self.pid and self.is_running():
            with suppress(ProcessLookupError):
                os.kill(self.pid, signal.SIGTERM)

    def kill_with_its_children(self) -> None:
        if self.pid:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self.pid, signal.SIGKILL)


class Forker:
    """The preloaded process starts with the first command, and again with the first after its death."""

    def __init__(self, folder: Path, environment: dict[str, str], listener_fd: int) -> None:
        self._folder = folder
        self._environment = environment
        self._listener_fd = listener_fd
        self._process: subprocess.Popen | None = None

    def start(self, command: list[str], *, listens: bool) -> Fork:
        """`command` is what would follow `python -m`."""
        process = self._process if self._process and self._process.poll() is None else self._preload()
        assert process.stdin
        assert process.stdout
        order = {"command": command, "unwanted_fds": [] if listens else [self._listener_fd]}
        with suppress(BrokenPipeError):
            process.stdin.write(json.dumps(order).encode() + b"\n")
        if not select.select([process.stdout], [], [], _WARM_UP_TIMEOUT_S)[0]:
            _logger.error("The warm-up did not end within %d s", _WARM_UP_TIMEOUT_S)
            process.kill()
            return Fork(None, process)
        answer = process.stdout.readline()
        return Fork(int(answer) if answer else None, process)

    def close(self) -> None:
        if self._process:
            with self._process:
                self._process.kill()
            self._process = None

    def _preload(self) -> subprocess.Popen:
        self.close()
        # -P keeps the current folder off the import path; the project's own is put on it instead.
        import_path = [str(Path(__file__).parents[1]), *filter(None, [os.environ.get("PYTHONPATH")])]
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "jrisq._preloaded", _ROOM_FOR_A_COMMAND],
            bufsize=0,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            cwd=self._folder,
            env=os.environ | self._environment | {"PYTHONPATH": os.pathsep.join(import_path)},
            pass_fds=[self._listener_fd],
            start_new_session=True,
            preexec_fn=die_with_parent,
        )
        return self._process


def die_with_parent() -> None:
    """So that `kill -9` of the supervisor leaves nothing holding the port."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGTERM)
