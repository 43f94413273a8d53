from contextlib import suppress
from typing import Any

from django.conf import settings
from django.core.management import CommandError, CommandParser

from hazard.events.feed.polling import JMA_FEED_URL

from ...installation import prepare_database
from ...supervisor import Supervisor, reserve_port
from .. import base
from .._following import add_source_argument, chosen_follower
from .follow import feed_url


class Command(base.Command):
    help = "Runs the web server, the workers and the scheduler on loopback, until Ctrl-C."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "--port", type=int, default=8000, metavar="N", help="default 8000; 0 takes a free one"
        )
        parser.add_argument(
            "--follow", nargs="?", const=JMA_FEED_URL, type=feed_url, metavar="URL",
            help="also follow live sources; URL is an Atom feed in place of JMA's own",
        )  # fmt: skip
        add_source_argument(parser)

    def handle(self, *args: Any, **options: Any) -> None:
        url = options.get("follow")
        sources = options.get("sources") or []
        if url:
            chosen_follower(sources, url)  # a missing key is named before anything starts
        elif sources:
            raise CommandError("--source needs --follow")
        with (
            suppress(KeyboardInterrupt),
            reserve_port(options["port"]) as port,
            Supervisor(port, url, sources) as supervisor,
        ):
            prepare_database()
            if settings.JRISQ_HAS_SMTP and not settings.JRISQ_HAS_SITE_URL:
                self.warn("JRISQ_SITE_URL is not set, so links in mail will work on this machine only.")
            self.warn("Starting the web server, the workers and the scheduler...")
            supervisor.start()
            self._when_ready(supervisor)
            supervisor.watch()

    def _when_ready(self, supervisor: Supervisor) -> None:
        self.say(f"jrisq is at {supervisor.address} (Ctrl-C stops it)")
        self.stdout.flush()
