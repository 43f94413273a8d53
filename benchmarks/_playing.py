"""What goes into the system during one trial of the fault script."""

import json
import random
import time
import uuid
from collections import Counter
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from datetime import timedelta
from functools import partial
from http.client import HTTPException
from itertools import count, cycle
from threading import Event as Flag
from typing import Any

from django.db import connection

from hazard.events.models import Report
from tests.publishers.push import Dmdata
from tests.running import Site, wait_for

from ._batches import Rows, in_batches
from ._kumamoto import File, read_files

RESPONSES, PATIENCE_S = 200, 180

_BATCHES, _PLAYING_S, _STRIKES_AFTER_S = 20, 15, 4
_PUSHES_AFTER_S, _BETWEEN_TELEGRAMS_S = 5, 1.5  # so the second earthquake's first alerts meet the fault
_READINGS_DAYS_LATER, _TELEGRAMS_DAYS_EARLIER = 3000, 2500  # from May and from September 2019
_ANSWERS = {"felt_indoors": "frightening", "moving": "holding_on", "lamps": "violent"}


class Playing:
    """One earthquake comes as posted readings, and another as pushed telegrams.

    Its senders try again until they are acknowledged, as the API asks them to. A frame is sent only once.
    """

    def __init__(
        self, sites: Sequence[Site], token: str, dmdata: Dmdata, telegram: bytes, number: int
    ) -> None:
        self._sites, self._token, self._dmdata = cycle(sites), token, dmdata
        self.batches = in_batches(telegram, _BATCHES, _READINGS_DAYS_LATER + number)
        days = _TELEGRAMS_DAYS_EARLIER - number
        self.telegrams = [
            File(file.type, file.issued_at - timedelta(days), file.days_earlier(days))
            for file in read_files()
        ]
        self.failed: Counter = Counter()
        self.event_id = 0  # of the readings
        self._sent_at: list[float] = []

    def play(self, strike: Callable[[], object]) -> None:
        """Returns once all is sent, and the site answers."""
        is_over = Flag()
        self._post(self.batches[0])
        wait_for(lambda: self._ask("", f"/api/v1/events/{self.event_id}/reports/latest/"))
        with ThreadPoolExecutor(4) as pool:
            senders = [pool.submit(each) for each in (self._post_the_rest, self._push, self._respond)]
            looking = pool.submit(self._look, is_over)
            try:
                time.sleep(_STRIKES_AFTER_S)
                strike()
                for sender in senders:
                    sender.result()
            finally:
                is_over.set()
            looking.result()
        wait_for(lambda: self._ask("", "/healthz"), PATIENCE_S)
        connection.close()

    def longest_wait_s(self) -> float:
        reports = list(Report.objects.filter(event=self.event_id).values_list("revision", "created_at"))
        return max(
            next(at for covered, at in reports if covered >= revision).timestamp() - sent_at
            for revision, sent_at in enumerate(self._sent_at, 1)
        )

    def _post(self, rows: Rows) -> None:
        self._sent_at.append(time.time())
        answer = self._insist(
            "readings", "/api/v1/observations/", rows, {"Authorization": f"Token {self._token}"}
        )
        (self.event_id,) = answer["events"]

    def _post_the_rest(self) -> None:
        for rows in self.batches[1:]:
            time.sleep(_PLAYING_S / _BATCHES)
            self._post(rows)

    def _push(self) -> None:
        time.sleep(_PUSHES_AFTER_S)
        for file in self.telegrams:
            self._dmdata.send(self._dmdata.publish(_as_tree(file.content), file.type))
            time.sleep(_BETWEEN_TELEGRAMS_S)

    def _respond(self) -> None:
        for row in random.Random(0).sample([row for rows in self.batches[:5] for row in rows], RESPONSES):
            time.sleep(_PLAYING_S / RESPONSES)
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
        return json.loads(wait_for(ask, PATIENCE_S, interval_s=0.5))

    def _ask(self, kind: str, path: str, body: bytes | None = None, headers: Any = None) -> bytes | None:
        """A failure is counted under `kind`, if there is one."""
        with suppress(OSError, HTTPException):
            status, answer = next(self._sites).request(path, body, headers)
            if status < 300:
                return answer
            if body and status < 500:
                raise SystemExit(f"{path} answered {status}: {answer.decode()}")
        if kind:
            self.failed[kind] += 1
        return None


def _as_tree(content: bytes) -> dict[str, Any]:
    """The stand-in makes XML of it, since the follower takes nothing else for a telegram that it fetches."""
    return json.loads(
        content, object_hook=lambda node: {name: v for name, v in node.items() if v is not None}
    )
