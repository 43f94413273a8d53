"""The faults. What one takes away is back when it returns, or is left to the system to restart.

Each waits for proof that it has struck, and so fails if it has not. No two kill the same process, which the
supervisor would restart late the second time.
"""

import errno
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
from django.db.models import Model

from hazard.alerts.models import Delivery, Destination, Fault, RelayRecord, Result
from hazard.events.models import FeedEntry, Observation, Report
from hazard.facilities.models import FacilityList
from tests.publishers.channels import HANG, WebhookReceiver
from tests.publishers.push import Dmdata
from tests.running import Installation, processes_of, wait_for
from tests.smtp import Relay

_AWAY_S = 15
_SPENT_QUOTA = "550 5.4.5 Daily user sending quota exceeded."
_MISSED_TELEGRAMS = 2


@dataclass(frozen=True)
class Mishaps:
    installation: Installation
    relay: Relay
    webhook: WebhookReceiver
    dmdata: Dmdata
    tile_cache: Path

    def worker_killed_in_mid_report(self) -> None:
        with _locked(Report):
            wait_for(lambda: _is_waited_for(Report))
            self._signal("--queues=celery", signal.SIGKILL)

    def web_server_killed_in_mid_request(self) -> None:
        with _locked(Observation):
            wait_for(lambda: _is_waited_for(Observation))
            self._signal("gunicorn", signal.SIGKILL)

    def mail_worker_killed_between_sending_and_marking(self) -> None:
        has_struck = threading.Event()

        def strike() -> None:
            if not has_struck.is_set():
                self._signal("--queues=mail", signal.SIGKILL)
                has_struck.set()

        self.relay.before_replying = strike  # it has the mail, and has not said so
        wait_for(has_struck.is_set)

    def channel_worker_killed_between_sending_and_marking(self) -> None:
        webhook = self.webhook
        webhook.script.append(HANG)
        wait_for(lambda: not webhook.script)
        self._signal("--queues=channels", signal.SIGKILL)
        webhook.released.set()

    def facility_worker_killed_in_mid_alert(self) -> None:
        with _locked(Delivery):
            wait_for(lambda: _is_waited_for(Delivery, by_a_reader_of=FacilityList))
            self._signal("--queues=tanks", signal.SIGKILL)

    def follower_killed_with_a_telegram_in_hand(self) -> None:
        connections = len(self.dmdata.sockets)
        with _locked(FeedEntry):
            self._wait_for_telegrams(1)
            wait_for(lambda: _is_waited_for(FeedEntry))
            self._signal("jrisq follow", signal.SIGKILL)
        self.dmdata.connected(connections + 1)

    def push_connection_cut(self) -> None:
        """New ones are refused until some telegrams have been missed."""
        dmdata, connections = self.dmdata, len(self.dmdata.sockets)
        self._wait_for_telegrams(1)
        dmdata.refusals["/v2/socket"] = [503] * 100
        dmdata.cut()
        self._wait_for_telegrams(_MISSED_TELEGRAMS)
        if len(dmdata.sockets) > connections:
            raise SystemExit("The follower was connected while the telegrams were issued")
        dmdata.refusals.clear()
        dmdata.connected(connections + 1)

    def webhook_receiver_away(self) -> None:
        with self.webhook.away():
            wait_for(Destination.objects.filter(result=Result.UNREACHABLE).exists)
            time.sleep(_AWAY_S)

    def relay_out_of_quota(self) -> None:
        """It runs out in the middle of an alert."""
        self.relay.accepts_first = len(self.relay.received) + 20
        self.relay.replies["DATA"] = _SPENT_QUOTA
        wait_for(RelayRecord.objects.filter(fault=Fault.QUOTA).exists)
        time.sleep(_AWAY_S)
        self.relay.replies.clear()

    def smtp_taken_away(self) -> None:
        self.relay.stop()
        wait_for(RelayRecord.objects.filter(fault=Fault.UNREACHABLE).exists)
        time.sleep(_AWAY_S)
        self.relay.start()

    def redis_restarted_empty(self) -> None:
        self._signal("redis-server", signal.SIGKILL)

    def postgresql_crashed_and_restarted(self) -> None:
        self._wait_for_telegrams(1)
        connection.close()
        self._signal("/postgres -D", signal.SIGQUIT)  # it ends every session at once, with no checkpoint

    def tile_cache_filled(self) -> None:
        filler, deadline = self.tile_cache.parent / "filler", time.monotonic() + _AWAY_S
        was_full = False
        with filler.open("wb", buffering=0) as file:
            while time.monotonic() < deadline:  # nginx keeps making room
                try:
                    file.write(bytes(1 << 20))
                except OSError as error:
                    was_full |= error.errno == errno.ENOSPC
                    time.sleep(0.01)
        filler.unlink()
        if not was_full:
            raise SystemExit("The tile cache's disk was never full")

    def _wait_for_telegrams(self, count: int) -> None:
        """Until that many more have been issued."""
        wanted = len(self.dmdata.published) + count
        wait_for(lambda: len(self.dmdata.published) >= wanted)

    def _signal(self, command_part: str, number: int) -> None:
        """Only to the processes of the script's own installation. It returns once they are gone."""
        home = self.installation.home
        found = {pid for pid, command in processes_of(home).items() if command_part in command}
        if not found:
            raise SystemExit(f"No process has {command_part!r} in its command")
        for pid in found:
            with suppress(ProcessLookupError):
                os.kill(pid, number)
        wait_for(lambda: not found & processes_of(home).keys())


@contextmanager
def _locked(model: type[Model]) -> Iterator[None]:
    """Holds whoever writes to a table at that statement, inside their transaction."""
    with transaction.atomic(), connection.cursor() as cursor:
        cursor.execute(f"LOCK TABLE {model._meta.db_table} IN SHARE MODE")
        yield


def _is_waited_for(model: type[Model], by_a_reader_of: type[Model] | None = None) -> bool:
    """What else a transaction has read tells which process it belongs to."""
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT 1 FROM pg_locks own JOIN pg_locks other USING (pid) "
            "WHERE own.relation = %s::regclass AND NOT own.granted AND other.relation = %s::regclass",
            [model._meta.db_table, (by_a_reader_of or model)._meta.db_table],
        )
        return cursor.fetchone() is not None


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
