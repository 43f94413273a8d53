"""One earthquake is played again and again behind nginx, with subscribers, respondents and a fault each time.

It ends with an error if anything that was acknowledged is lost, or a final report differs.
"""

import json
import random
import tempfile
import time
import uuid
from collections import Counter
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from email import message_from_bytes
from functools import partial
from http.client import HTTPException
from itertools import count, cycle
from pathlib import Path
from threading import Event as Flag
from typing import Any

from django.conf import settings
from django.db import connection

from hazard.alerts.models import Mail, PlannedEvent, Subscriber
from hazard.events.models import Event, Observation, Report
from hazard.events.reports.published import open_report
from jrisq.services.selection import server_url
from surveys.models import Response
from tests.proxy import Proxy
from tests.running import Installation, Site, wait_for
from tests.smtp import SmtpServer

from ._batches import Rows, in_batches
from ._figures import timed_s
from ._mishaps import Mishaps, small_disk
from .mail import subscribe

_SUBSCRIBERS, _BATCHES, _RESPONSES, _PLAYING_S, _STRIKES_AFTER_S = 300, 20, 200, 20, 4
_FAULTS = [name for name in vars(Mishaps) if not name.startswith("_")]
_ANSWERS = {"felt_indoors": "frightening", "moving": "holding_on", "lamps": "violent"}
_PATIENCE_S = 180


def run(telegram: bytes, installation: Installation) -> None:
    token, proxy, days = installation.output("token", "faults"), Proxy(), count(3000)
    with ExitStack() as stack:
        smtp, scratch = (
            stack.enter_context(SmtpServer()),
            Path(stack.enter_context(tempfile.TemporaryDirectory())),
        )
        (disk := scratch / "disk").mkdir()
        has_disk = stack.enter_context(small_disk(disk))
        shared = {"JRISQ_SMTP_URL": smtp.url, "JRISQ_SITE_URL": proxy.address, "JRISQ_LEARN_TERMS": "0"}
        shared |= {"JRISQ_QUIET_PERIOD_S": "10", "JRISQ_SECRET_KEY": settings.SECRET_KEY}
        direct = stack.enter_context(Installation(installation.home, **shared).serving())
        stack.enter_context(proxy.running(direct.address, disk / "cache"))
        site, mishaps = Site(proxy.address, trust=proxy.trust), Mishaps(installation, smtp, proxy.cache)
        subscribe(telegram, _SUBSCRIBERS)
        stack.callback(Subscriber.objects.all().delete)
        expected: list[Any] = []

        def trial(name: str, strike: Callable[[], object], sites: Sequence[Site] = (site,)) -> int:
            playing = _Playing(sites, token, in_batches(telegram, _BATCHES, next(days)))
            smtp.received.clear()
            playing.play(strike)
            expected[:] = expected or [_final_figures(playing.event_id)]
            print(f"{name}: {playing.check(smtp, expected[0])}", flush=True)
            return playing.event_id

        for name in _FAULTS:
            if name == "tile_cache_filled" and not has_disk:
                print("The tile cache is not filled: mounting a small disk for it takes root.")
                continue
            event_id = trial(name.replace("_", " "), getattr(mishaps, name))
        shared |= {
            name: server_url(name, installation.home) for name in ("DATABASE_URL", "CELERY_BROKER_URL")
        }
        with Installation(scratch / "second", **shared).serving() as second:
            trial("a second installation beside the first", mishaps.nothing, (site, second))
        backup = scratch / "backup.tar"
        trial("a backup taken meanwhile", partial(installation.output, "backup", backup))
        _restore(backup, Installation(scratch / "restored"), site, event_id)


class _Playing:
    """Its senders try again until they are acknowledged, as the API asks them to."""

    def __init__(self, sites: Sequence[Site], token: str, batches: list[Rows]) -> None:
        self._sites, self._token, self._batches = cycle(sites), token, batches
        self._sent_at: list[float] = []
        self._failed: Counter = Counter()
        self._stored_before, self.event_id = Observation.objects.count(), 0

    def play(self, strike: Callable[[], object]) -> None:
        is_over = Flag()
        self._post(self._batches[0])
        wait_for(lambda: self._ask("", f"/api/v1/events/{self.event_id}/reports/latest/"))
        with ThreadPoolExecutor() as pool:
            senders = [pool.submit(self._post_the_rest), pool.submit(self._respond)]
            looking = pool.submit(self._look, is_over)
            try:
                time.sleep(_STRIKES_AFTER_S)
                strike()
                for sender in senders:
                    sender.result()
            finally:
                is_over.set()
            looking.result()
        wait_for(lambda: self._ask("", "/healthz"), _PATIENCE_S)
        connection.close()
        wait_for(self._is_settled, _PATIENCE_S, interval_s=0.5)

    def check(self, smtp: SmtpServer, expected: Any) -> str:
        mails = Mail.objects.filter(event=self.event_id)
        copies = Counter(
            message_from_bytes(raw)["Message-ID"].strip("< ").split(".")[0] for *_, raw in smtp.received
        )
        delivered = [copies[str(pk)] for pk in mails.values_list("pk", flat=True)]
        lost = {
            "readings": sum(map(len, self._batches)) - (Observation.objects.count() - self._stored_before),
            "responses": _RESPONSES - Response.objects.filter(event=self.event_id).count(),
            "mails": delivered.count(0),
            "final mails": _SUBSCRIBERS - mails.filter(kind="final").values("subscriber").distinct().count(),
        }
        if any(lost.values()):
            raise SystemExit(f"Event {self.event_id} lacks {lost}")
        if _final_figures(self.event_id) != expected:
            raise SystemExit(f"The final report of event {self.event_id} differs from the undisturbed one")
        return (
            f"longest wait for a report {self._longest_wait_s():.1f} s; {len(delivered)} mails, "
            f"{len(smtp.received) - len(delivered)} doubled; failed requests {dict(self._failed) or 'none'}"
        )

    def _longest_wait_s(self) -> float:
        reports = list(Report.objects.filter(event=self.event_id).values_list("revision", "created_at"))
        return max(
            next(at for covered, at in reports if covered >= revision).timestamp() - sent_at
            for revision, sent_at in enumerate(self._sent_at, 1)
        )

    def _is_settled(self) -> bool:
        planned = PlannedEvent.objects.filter(event=self.event_id, status="final", event__status="final")
        return planned.exists() and not Mail.objects.filter(state=Mail.State.PENDING).exists()

    def _post(self, rows: Rows) -> None:
        self._sent_at.append(time.time())
        answer = self._insist(
            "readings", "/api/v1/observations/", rows, {"Authorization": f"Token {self._token}"}
        )
        (self.event_id,) = answer["events"]

    def _post_the_rest(self) -> None:
        for rows in self._batches[1:]:
            time.sleep(_PLAYING_S / _BATCHES)
            self._post(rows)

    def _respond(self) -> None:
        for row in random.Random(0).sample([row for rows in self._batches[:5] for row in rows], _RESPONSES):
            time.sleep(_PLAYING_S / _RESPONSES)
            response = {"respondent": uuid.uuid4().hex, "version": 1, "where": "indoors", "answers": _ANSWERS}
            place = {"lat": row["lat"], "lon": row["lon"]}
            self._insist("responses", f"/api/v1/events/{self.event_id}/responses/", response | place, {})

    def _look(self, is_over: Flag) -> None:
        """At the page, and at tiles that no cache has yet."""
        tiles = f"/events/{self.event_id}/reports/1/tiles/intensity/13/7300/"
        for number in count():
            if is_over.wait(0.2):
                return
            self._ask("pages", "/")
            self._ask("tiles", tiles + f"{3000 + number}.png")

    def _insist(self, kind: str, path: str, document: Any, headers: dict[str, str]) -> Any:
        ask = partial(
            self._ask,
            kind,
            path,
            json.dumps(document).encode(),
            headers | {"Content-Type": "application/json"},
        )
        return json.loads(wait_for(ask, _PATIENCE_S, interval_s=0.5))

    def _ask(self, kind: str, path: str, body: bytes | None = None, headers: Any = None) -> bytes | None:
        """A failure is counted under `kind`, if there is one."""
        with suppress(OSError, HTTPException):
            status, answer = next(self._sites).request(path, body, headers)
            if status < 300:
                return answer
            if body and status < 500:
                raise SystemExit(f"{path} answered {status}: {answer.decode()}")
        if kind:
            self._failed[kind] += 1
        return None


def _final_figures(event_id: int) -> Any:
    """Every region's, by the instruments: which felt cells a report has depends on when they came."""
    report = open_report(Event.objects.get(pk=event_id).latest_report_id).by_instruments
    regions = [report.estimate.sums.figures_by_region(length) for length in (0, 2, 5)]
    return report.summary["stations"]["used"], regions


def _restore(backup: Path, restored: Installation, original: Site, event_id: int) -> None:
    taken_s = timed_s(partial(restored.output, "restore", backup))
    number = original.report(event_id)["number"]
    paths = [
        f"/api/v1/events/{event_id}/reports/{number}/{part}" for part in ("", "municipalities/", "stations/")
    ]
    paths.append(f"/events/{event_id}/reports/{number}/tiles/destroyed/7/114/49.png")
    with restored.serving() as site:
        if [site.request(path) for path in paths] != [(200, original.request(path)[1]) for path in paths]:
            raise SystemExit("The restored installation answers differently")
    megabytes = backup.stat().st_size / 1e6
    print(f"A backup of {megabytes:.0f} MB is restored in {taken_s:.0f} s, and answers the same")
