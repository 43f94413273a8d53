"""The faults. What one takes away is back when it returns, or is left to the system to restart."""

import os
import signal
import subprocess
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from django.db import connection, transaction

from hazard.events.models import Batch, Report
from tests.running import Installation, processes_of, wait_for
from tests.smtp import SmtpServer

_AWAY_S = 15


@dataclass(frozen=True)
class Mishaps:
    installation: Installation
    smtp: SmtpServer
    tile_cache: Path

    def nothing(self) -> None:
        pass

    def worker_killed_in_mid_report(self) -> None:
        self._kill_while_it_writes(Report._meta.db_table, "--queues=celery")

    def web_server_killed_in_mid_request(self) -> None:
        self._kill_while_it_writes(Batch._meta.db_table, "gunicorn")

    def mail_worker_killed_between_sending_and_marking(self) -> None:
        has_struck = threading.Event()

        def strike() -> None:
            if not has_struck.is_set():
                self._signal("--queues=mail", signal.SIGKILL)
                has_struck.set()

        self.smtp.before_replying = strike  # it has the mail, and has not said so
        wait_for(has_struck.is_set, 120)

    def redis_restarted_empty(self) -> None:
        self._signal("redis-server", signal.SIGKILL)

    def postgresql_crashed_and_restarted(self) -> None:
        connection.close()
        self._signal("/postgres -D", signal.SIGQUIT)  # it ends every session at once, with no checkpoint

    def smtp_taken_away(self) -> None:
        self.smtp.stop()
        time.sleep(2 * _AWAY_S)
        self.smtp.start()

    def tile_cache_filled(self) -> None:
        filler, deadline = self.tile_cache.parent / "filler", time.monotonic() + _AWAY_S
        with filler.open("wb", buffering=0) as file:
            while time.monotonic() < deadline:  # nginx keeps making room
                with suppress(OSError):
                    file.write(bytes(1 << 20))
                    continue
                time.sleep(0.01)
        filler.unlink()

    def _kill_while_it_writes(self, table: str, command_part: str) -> None:
        """A lock holds it at the statement, inside its transaction."""
        with transaction.atomic(), connection.cursor() as cursor:
            cursor.execute(f"LOCK TABLE {table} IN SHARE MODE")
            waiting = "SELECT 1 FROM pg_locks WHERE relation = %s::regclass AND NOT granted"
            wait_for(lambda: cursor.execute(waiting, [table]).fetchone())
            self._signal(command_part, signal.SIGKILL)

    def _signal(self, command_part: str, number: int) -> None:
        found = [
            pid for pid, command in processes_of(self.installation.home).items() if command_part in command
        ]
        if not found:
            raise SystemExit(f"No process has {command_part!r} in its command")
        for pid in found:
            with suppress(ProcessLookupError):
                os.kill(pid, number)


@contextmanager
def small_disk(folder: Path) -> Iterator[bool]:
    """Says whether one could be mounted, which takes root."""
    command = ["mount", "-t", "tmpfs", "-o", "size=96m", "tmpfs", str(folder)]
    is_mounted = subprocess.run(command, capture_output=True).returncode == 0
    try:
        yield is_mounted
    finally:
        if is_mounted:
            subprocess.run(["umount", str(folder)], check=True)
