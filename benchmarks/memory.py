"""The memory of a whole installation: idle, and in a national earthquake with everything going on at once."""

import multiprocessing
import re
import tempfile
import time
from collections import Counter
from collections.abc import Callable
from concurrent.futures import Future, ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import ExitStack, suppress
from pathlib import Path

from django.conf import settings
from django.contrib.auth.models import Group

from hazard.alerts.destinations import add_destination
from hazard.alerts.models import Subscriber
from hazard.facilities.models import FacilityList
from hazard.inventory.models import PostalCode
from tests.proxy import Proxy
from tests.publishers.channels import WebhookReceiver
from tests.running import Installation, Site, processes_of
from tests.smtp import SmtpServer

from ._batches import in_batches
from ._senders import send_steadily
from ._viewers import watch
from .crowd import allow_many_connections, generated_views, play
from .facilities import generated_table
from .gis import fetch
from .mail import subscribe

_SUBSCRIBERS, _FACILITIES, _VISITS_PER_SECOND = 2000, 100_000, 30
_BATCHES, _BATCH_INTERVAL_S, _ARRIVING_S, _SETTLING_S = 20, 3, 10, 10
_DOWNLOADS = ("cells.csv", "cells.tif", "report.gpkg", "summary.pdf")
_LOOPBACK = "127.0.0.1/32"
_KIND = re.compile(r"(?<=--queues=)\w+|gunicorn|postgres|redis|nginx")


def run(telegram: bytes, installation: Installation) -> None:
    allow_many_connections()
    token, proxy = installation.output("token", "memory"), Proxy()
    with ExitStack() as stack:
        smtp = stack.enter_context(SmtpServer())
        running = Installation(
            installation.home,
            JRISQ_SITE_URL=proxy.address,
            JRISQ_SMTP_URL=smtp.url,
            JRISQ_MAP_REDRAW_S="10",
            JRISQ_CHANNEL_NETWORKS=_LOOPBACK,
        )
        _add_readers(stack, running, telegram)
        direct = stack.enter_context(running.serving())
        stack.enter_context(proxy.running(direct.address))

        def sample() -> Counter:
            return _memory_kb(processes_of(installation.home) | _children_and(proxy.pid))

        time.sleep(_SETTLING_S)
        _print("Idle", sample())
        (event_id,) = direct.post(in_batches(telegram, _BATCHES, days_later=5000)[0], token)["events"]
        peak = _peak_during(lambda: _earthquake(telegram, token, direct, proxy, event_id), sample)
        _print(f"The peak of a national earthquake ({len(smtp.received):,} mails were sent)", peak)
        peak = _peak_during(lambda: _download(direct, event_id), sample)
        _print(f"Then with two downloads each of {', '.join(_DOWNLOADS)}", peak)


def _add_readers(stack: ExitStack, installation: Installation, telegram: bytes) -> None:
    settings.JRISQ_CHANNEL_NETWORKS = [_LOOPBACK]
    webhook = stack.enter_context(WebhookReceiver())
    group = Group.objects.create(name="memory")
    destination = add_destination("memory", "webhook", webhook.address, secret=webhook.secret, groups=[group])
    for undo in (group, FacilityList.objects.all(), destination, Subscriber.objects.all()):
        stack.callback(undo.delete)
    subscribe(telegram, _SUBSCRIBERS)
    with tempfile.NamedTemporaryFile(suffix=".csv") as file:
        Path(file.name).write_bytes(generated_table(_FACILITIES))
        installation.output("load", "facilities", file.name, "--list", "memory", "--group", group.name)


def _earthquake(telegram: bytes, token: str, direct: Site, proxy: Proxy, event_id: int) -> None:
    batches = in_batches(telegram, _BATCHES, days_later=5000)
    for_s = _BATCHES * _BATCH_INTERVAL_S
    codes = PostalCode.objects.order_by("?").values_list("code", flat=True)[: _VISITS_PER_SECOND * for_s]
    port = int(direct.address.rpartition(":")[2])
    direct.report(event_id)
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        crowds: list[Future] = [
            pool.submit(watch, proxy.port, proxy.certificate, generated_views(batches), _ARRIVING_S, for_s),
            pool.submit(
                send_steadily, port, "visit", event_id, [{"place": c} for c in codes], _VISITS_PER_SECOND
            ),
        ]
        play(direct, token, batches[1:], _BATCH_INTERVAL_S, first_number=2)
        for crowd in crowds:
            crowd.result()


def _download(site: Site, event_id: int) -> None:
    files = f"{site.address}/events/{event_id}/reports/{site.report(event_id)['number']}"
    with ThreadPoolExecutor(2 * len(_DOWNLOADS)) as pool:
        list(pool.map(fetch, [f"{files}/{name}" for name in _DOWNLOADS * 2]))


def _peak_during(work: Callable[[], None], sample: Callable[[], Counter]) -> Counter:
    samples = []
    with ThreadPoolExecutor(1) as pool:
        working = pool.submit(work)
        while not working.done():
            samples.append(sample())
            time.sleep(0.5)
        working.result()
    return max(samples, key=Counter.total)


def _children_and(pid: int) -> dict[int, str]:
    children = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
    return dict.fromkeys([pid, *map(int, children)], "nginx")


def _memory_kb(processes: dict[int, str]) -> Counter:
    """By PSS, which divides shared pages among their users. The system can drop those of mapped files."""
    found: Counter = Counter()
    for pid, command in processes.items():
        with suppress(OSError):  # it has ended
            text = Path(f"/proc/{pid}/smaps_rollup").read_text()
            for part, kilobytes in re.findall(r"^Pss_(Anon|Shmem|File):\s+(\d+)", text, re.MULTILINE):
                kind = own[0] if (own := _KIND.search(command)) else "the rest"
                found["mapped files" if part == "File" else kind] += int(kilobytes)
    return found


def _print(title: str, memory_kb: Counter) -> None:
    print(f"{title}: {memory_kb.total() / 1000:,.0f} MB")
    print("  " + ", ".join(f"{kind} {kilobytes / 1000:,.0f}" for kind, kilobytes in memory_kb.most_common()))
