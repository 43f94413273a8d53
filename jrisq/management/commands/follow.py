import time
from argparse import ArgumentTypeError
from contextlib import suppress
from typing import Any
from urllib.parse import urlsplit

from django.core.management import CommandError, CommandParser
from django.db import InterfaceError, OperationalError, close_old_connections
from django.utils import timezone

from hazard.events.feed.polling import JMA_FEED_URL, poll

from ...installation import prepare_database
from .. import base

_LONGEST_INTERVAL_S = 300  # or telegrams could leave the short feed unseen


def feed_url(text: str) -> str:
    address = urlsplit(text)
    if address.scheme not in ("http", "https") or not address.hostname or len(text) > 200:
        raise ArgumentTypeError(f"it must look like {JMA_FEED_URL}")
    return text


class Command(base.Command):
    help = "Takes JMA's earthquake telegrams from its Atom feed, until Ctrl-C. `serve` makes the reports."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--url", type=feed_url, default=JMA_FEED_URL, help="default: JMA's own")
        parser.add_argument("--interval", type=float, default=20, metavar="SECONDS", help="default 20")
        parser.add_argument("--once", action="store_true", help="poll once if one is due, and end")

    def handle(self, *args: Any, **options: Any) -> None:
        url, interval_s = options["url"], options["interval"]
        if not 0 < interval_s <= _LONGEST_INTERVAL_S:
            raise CommandError(f"--interval must be above 0, and {_LONGEST_INTERVAL_S} at most")
        prepare_database()
        if options["once"]:
            if problem := poll(url, interval_s).problem:
                raise CommandError(f"{url}: {problem}")
            return
        self.warn(f"Following {url}")
        with suppress(KeyboardInterrupt):
            while True:
                time.sleep(self._poll(url, interval_s))

    def _poll(self, url: str, interval_s: float) -> float:
        """Returns the seconds to wait."""
        try:
            close_old_connections()
            due_in_s = (poll(url, interval_s).due_at - timezone.now()).total_seconds()
        except (OperationalError, InterfaceError) as error:
            self.warn(f"The database does not answer: {error}")
            return interval_s
        return due_in_s if due_in_s > 0 else interval_s
