from http import HTTPStatus
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from django.conf import settings
from django.core.management import CommandError, CommandParser

from hazard.formats import values
from hazard.inventory.loading import Download
from hazard.runtime.http import DownloadError

from ..._terminal import say, word
from .._archiving import add_min_intensity
from .._catalogues import DEFAULT_FIRST_YEAR, chosen_years, download_catalogues
from .._fetching import distrust, fetch
from .._loading import LoadingCommand
from .._publishers import PREFECTURES, PUBLICATIONS, THROUGH_E_STAT_API, Publication
from .._takers import Result

_ADVICE = "Run this again to go on from here, or get the file yourself and `jrisq load` it."
_CATALOGUE_ADVICE = "Run this again to go on from here, or give the files to `jrisq calibrate` and `archive`."
_LOOPBACK = ("127.0.0.1", "localhost", "::1")


class Command(LoadingCommand):
    help = "Gets official files from their publishers, and loads them."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("kind", choices=[*PUBLICATIONS, "all"])
        parser.add_argument(
            "--prefecture", action="append", default=[], metavar="CODE",
            help="for boundaries and population, only this one (1 to 47); may be repeated",
        )  # fmt: skip
        parser.add_argument(
            "--years", metavar="YEARS",
            help=f"for catalogues, such as 2016, 2011-2016 or 2001,2009 (default {DEFAULT_FIRST_YEAR} on)",
        )  # fmt: skip
        add_min_intensity(parser)
        parser.add_argument("--mirror", metavar="URL", help="a server that has the publishers' paths")
        parser.add_argument(
            "--terms", action="store_true", help="show the terms and addresses, and get nothing"
        )
        parser.add_argument("--again", action="store_true", help="load even what is loaded already")
        super().add_arguments(parser)

    def handle(self, *args: Any, **options: Any) -> None:
        publications = _publications(options["kind"])
        prefectures = sorted(set(map(_prefecture, options["prefecture"])))
        mirror = _mirror(options["mirror"])
        if prefectures and not any(publication.is_by_prefecture for publication in publications.values()):
            raise CommandError(
                f"{options['kind']} is published for the whole nation only: leave out --prefecture"
            )
        years = chosen_years(options["years"])
        if (options["years"] or options["min_intensity"]) and "catalogues" not in publications:
            raise CommandError("--years and --min-intensity are for catalogues")
        files = {kind: each.files(prefectures, mirror, years) for kind, each in publications.items()}
        if options["sheet"] and options["kind"] == "all":
            raise CommandError("--sheet is for one kind at a time")
        tell = self.say if options["terms"] else self.warn
        for kind, publication in publications.items():
            tell(f"{publication.title}\n  Terms: {publication.terms}\n  {publication.terms_url}")
            if options["terms"]:
                tell(f"  From: {next(iter(files[kind].values()))}")
        if options["terms"]:
            return
        results = {}
        for kind, publication in publications.items():
            results[kind] = self._attempt(publication, files[kind], options)
            if results[kind].status == "failed" and options["kind"] == "all":
                self.warn(f"{kind} failed, and the other kinds go on.")
        has_failed = any(result.status == "failed" for result in results.values())
        if has_failed and "catalogues" in results and results["catalogues"].status == "loaded":
            self.warn(
                "The archive was estimated without the kinds that failed. "
                "Once they are in, recompute its events in the admin."
            )
        if options["kind"] == "all":
            self._report_on_all(results, options["json"])
        else:
            self._report_on_one(options["kind"], results[options["kind"]], options["json"])

    def _attempt(self, publication: Publication, files: dict[str, str], options: dict[str, Any]) -> Result:
        """Nothing that goes wrong with one kind may stop the next."""
        downloads = []
        try:
            if not publication.take:
                return download_catalogues(self, files, self._fetch_file, options)
            downloads = [self._fetch(publication, name, url) for name, url in files.items()]
            return publication.take(self, downloads, options)
        except CommandError as error:
            for download in downloads:
                if str(download.path) in str(error):
                    distrust(download.path)
            return Result("failed", str(error))
        except Exception as error:
            if options["traceback"]:
                raise
            return Result("failed", f"{type(error).__name__}: {error} (--traceback shows where)")

    def _fetch(self, publication: Publication, name: str, url: str) -> Download:
        key = settings.JRISQ_ESTAT_KEY if publication.needs_e_stat_key else ""
        if key and urlsplit(url).scheme == "http" and urlsplit(url).hostname not in _LOOPBACK:
            raise CommandError("--mirror must start with https://, since JRISQ_ESTAT_KEY is sent there")
        try:
            return self._fetch_file(name, url, key)
        except DownloadError as error:
            if key and error.status == HTTPStatus.FORBIDDEN:
                raise CommandError(f"{url}: JRISQ_ESTAT_KEY is not accepted; it may be left unset") from None
            raise CommandError(f"{url}: {error}") from None

    def _fetch_file(self, name: str, url: str, key: str = "") -> Download:
        return fetch(url, Path(settings.JRISQ_HOME) / "downloads" / name, self.warn, key)

    def _report_on_one(self, kind: str, result: Result, as_json: bool) -> None:
        if result.status == "failed":
            advice = _CATALOGUE_ADVICE if kind == "catalogues" else _ADVICE
            raise CommandError(f"{result.summary}\n{advice}")
        if as_json:
            self.write_json(result.report)
        elif result.status == "unchanged":
            self.say(f"{kind}: {result.summary}.")

    def _report_on_all(self, results: dict[str, Result], as_json: bool) -> None:
        if as_json:
            self.write_json({kind: result._asdict() for kind, result in results.items()})
        else:
            self.stdout.write(f"\n{word('Summary')}")
            for kind, result in results.items():
                summary = say(result.summary).replace("\n", "\n    ")
                self.stdout.write(f"  {kind:<16}{word(result.status):<11}{summary}")
        if failed := [kind for kind, result in results.items() if result.status == "failed"]:
            raise CommandError(f"{', '.join(failed)} failed. {_ADVICE}")


def _publications(kind: str) -> dict[str, Publication]:
    known = PUBLICATIONS | THROUGH_E_STAT_API if settings.JRISQ_ESTAT_KEY else PUBLICATIONS
    return known if kind == "all" else {kind: known[kind]}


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
