import time
from argparse import ArgumentTypeError
from contextlib import suppress
from typing import Any
from urllib.parse import urlsplit

from django.core.management import CommandError, CommandParser

from hazard.events.feed.polling import JMA_FEED_URL

from ...installation import prepare_database
from .. import base
from .._following import POLL_INTERVAL_S, add_source_argument, chosen_follower

_LONGEST_INTERVAL_S = 300  # or telegrams could leave the short feed unseen


def feed_url(text: str) -> str:
    address = urlsplit(text)
    if address.scheme not in ("http", "https") or not address.hostname or len(text) > 200:
        raise ArgumentTypeError(f"it must look like {JMA_FEED_URL}")
    return text


class Command(base.Command):
    help = "Takes JMA's earthquake telegrams from live sources, until Ctrl-C. `serve` makes the reports."

    def add_arguments(self, parser: CommandParser) -> None:
        add_source_argument(parser)
        parser.add_argument(
            "--url", type=feed_url, default=JMA_FEED_URL, help="of the Atom feed; default: JMA's own"
        )
        parser.add_argument(
            "--interval", type=float, default=POLL_INTERVAL_S, metavar="SECONDS",
            help=f"between polls of the Atom feed; default {POLL_INTERVAL_S}",
        )  # fmt: skip
        parser.add_argument(
            "--once", action="store_true", help="ask each source once if that is due, and end"
        )

    def handle(self, *args: Any, **options: Any) -> None:
        if not 0 < options["interval"] <= _LONGEST_INTERVAL_S:
            raise CommandError(f"--interval must be above 0, and {_LONGEST_INTERVAL_S} at most")
        follower = chosen_follower(options["sources"], options["url"], options["interval"])
        prepare_database()
        if options["once"]:
            if problems := follower.ask_once():
                raise CommandError("\n".join(problems))
            return
        self.warn(f"Following {', '.join(follower.addresses)}")
        with suppress(KeyboardInterrupt), follower:
            while True:
                time.sleep(1)  # a signal that lands on another thread is handled only when this one wakes
