from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from django.conf import settings
from django.core.management import CommandError, CommandParser

from hazard.formats import values
from hazard.runtime.http import DownloadError

from .._fetching import fetch
from .._loading import LoadingCommand
from .._publishers import PREFECTURES, PUBLICATIONS, Publication


class Command(LoadingCommand):
    help = "Gets official files from their publishers, and loads them."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("kind", choices=[*PUBLICATIONS, "buildings", "all"])
        parser.add_argument(
            "--prefecture", action="append", default=[], metavar="CODE",
            help="for boundaries and population, only this one (1 to 47); may be repeated",
        )  # fmt: skip
        parser.add_argument("--mirror", metavar="URL", help="a server that has the publishers' paths")
        parser.add_argument(
            "--terms", action="store_true", help="show the terms and addresses, and get nothing"
        )
        super().add_arguments(parser)

    def handle(self, *args: Any, **options: Any) -> None:
        if options["kind"] == "buildings":
            raise CommandError(
                "no national file of buildings by structure and era is known: use `jrisq load`"
            )
        kinds = list(PUBLICATIONS) if options["kind"] == "all" else [options["kind"]]
        prefectures, mirror = sorted(set(map(_prefecture, options["prefecture"]))), _mirror(options["mirror"])
        if prefectures and not any(PUBLICATIONS[kind].is_by_prefecture for kind in kinds):
            raise CommandError(f"{kinds[0]} is published for the whole nation only: leave out --prefecture")
        if options["json"] and len(kinds) > 1:
            raise CommandError("--json reports on one kind at a time")
        say = self.stdout.write if options["terms"] else self.warn
        for publication in map(PUBLICATIONS.__getitem__, kinds):
            say(f"{publication.title}\n  Terms: {publication.terms}\n  {publication.terms_url}")
            if options["terms"]:
                say(f"  From: {next(iter(publication.files(prefectures, mirror).values()))}")
        for kind in [] if options["terms"] else kinds:
            self.load(kind, self._fetch(PUBLICATIONS[kind], prefectures, mirror), options)

    def _fetch(self, publication: Publication, prefectures: list[str], mirror: str) -> list[Path]:
        folder, files = Path(settings.JRISQ_HOME) / "downloads", publication.files(prefectures, mirror)
        for name, url in files.items():
            try:
                fetch(url, folder / name, self.warn)
            except DownloadError as error:
                advice = "Run this again to go on from here, or get the file yourself and `jrisq load` it."
                raise CommandError(f"{url}: {error}\n{advice}") from None
        return [folder / name for name in files]


def _prefecture(text: str) -> str:
    if (code := values.plain(text).zfill(2)) not in PREFECTURES:
        raise CommandError(f"--prefecture {values.shown(text)} is not a code from 1 to 47")
    return code


def _mirror(url: str | None) -> str:
    try:
        if url is None or (urlsplit(url).scheme in ("http", "https") and urlsplit(url).hostname):
            return (url or "").rstrip("/")
    except ValueError:
        pass
    raise CommandError("--mirror must be an http or https address")
