"""`download catalogues`: gets JMA's yearly catalogues, learns station terms, and fills the archive."""

import re
from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass, field
from http import HTTPStatus
from pathlib import Path
from typing import Any

from django.core.management import CommandError
from django.utils import timezone

from hazard.events.estimation.terms import FEWEST_STATIONS, calibrate
from hazard.events.models import TermSet
from hazard.events.readings.evidence import Evidence, gather_evidence
from hazard.events.readings.placement import place_readings
from hazard.formats import catalogue, values
from hazard.inventory.loading import Download
from hazard.runtime.http import DownloadError

from ..installation import prepare_database
from ._archiving import (
    DEFAULT_CLASS,
    CatalogueFile,
    archive_file,
    read_catalogue_file,
    require_catalogue_stations,
)
from ._fetching import distrust
from ._loading import LoadingCommand
from ._takers import Result

DEFAULT_FIRST_YEAR = 2011

Fetch = Callable[[str, str], Download]  # from a file's name and address

_FIRST_PUBLISHED_YEAR = 1919
_MOST_YEARS_LATE = 6  # in 2026 the latest was 2022
_UNANSWERED_IN_A_ROW = 3  # each has been tried for over a minute


@dataclass
class _FetchedYears:
    downloads: list[Download] = field(default_factory=list)
    failures: list[str] = field(default_factory=list)
    unpublished: list[str] = field(default_factory=list)  # years


@dataclass
class _Done:
    """In earthquakes."""

    learned_from: int = 0
    archived: int = 0
    archived_before: int = 0


def chosen_years(text: str | None) -> list[str]:
    """From a list of years and spans, such as 2001,2009-2011. A span with no end runs to last year."""
    this_year = timezone.localdate().year
    years: set[int] = set()
    for part in values.plain(f"{DEFAULT_FIRST_YEAR}-" if text is None else text).split(","):
        if not (span := re.fullmatch(r"([0-9]{4})(-([0-9]{4})?)?", part.strip())):
            raise CommandError(f"--years '{values.shown(part)}' is not a year or a span, such as 2011-2016")
        first = int(span[1])
        last = int(span[3] or max(first, this_year - 1)) if span[2] else first
        if not _FIRST_PUBLISHED_YEAR <= first <= last <= this_year:
            raise CommandError(f"--years {part} must run forwards, from {_FIRST_PUBLISHED_YEAR} to this year")
        years.update(range(first, last + 1))
    return [str(year) for year in sorted(years)]


def _fetch_years(urls: dict[str, str], fetch: Fetch) -> _FetchedYears:
    """`urls` is by file name, oldest first. Years that are missing at the end are not out yet."""
    fetched = _FetchedYears()
    missing_at_the_end: dict[str, str] = {}  # each year's error
    unanswered = 0
    for name, url in urls.items():
        year = re.sub(r"\D", "", name)
        if unanswered >= _UNANSWERED_IN_A_ROW:
            fetched.failures.append(f"The server does not answer, so no year from {year} on was tried.")
            break
        try:
            fetched.downloads.append(fetch(name, url))
        except DownloadError as error:
            unanswered = 0 if error.status else unanswered + 1
            # With no year in hand, an old one that is missing means that the address is wrong.
            may_be_late = fetched.downloads or int(year) >= timezone.localdate().year - _MOST_YEARS_LATE
            if error.status == HTTPStatus.NOT_FOUND and may_be_late:
                missing_at_the_end[year] = f"{url}: {error}"
            else:
                fetched.failures.append(f"{url}: {error}")
        else:
            unanswered = 0
            fetched.failures += missing_at_the_end.values()
            missing_at_the_end.clear()
    fetched.unpublished = list(missing_at_the_end)
    return fetched


def download_catalogues(
    command: LoadingCommand, urls: dict[str, str], fetch: Fetch, options: dict[str, Any]
) -> Result:
    """Unlike the other kinds, it takes in the files that came even if some did not."""
    prepare_database()
    if not options["dry_run"]:  # a dry run of `all` has loaded no stations, and needs none
        require_catalogue_stations()
    fetched = _fetch_years(urls, fetch)
    if fetched.unpublished:
        years = ", ".join(fetched.unpublished)
        command.warn(f"There is no catalogue yet for {years}. JMA publishes each a year or more late.")
    return _take(command, fetched, options)


def _take(command: LoadingCommand, fetched: _FetchedYears, options: dict[str, Any]) -> Result:
    """It learns from every year first, so that each archived earthquake gets the fullest terms."""
    done = _Done()
    failures = list(fetched.failures)
    readable = []
    for download in fetched.downloads:
        try:
            if options["again"] or not _has_taught(download):
                done.learned_from += _learn(command, download, dry_run=options["dry_run"])
            readable.append(download.path)
        except CommandError as error:
            distrust(download.path)
            failures.append(str(error))
    for path in readable:
        failures += _archive(command, path, options, done)
    summary = (
        f"terms from {values.counted(done.learned_from, 'earthquakes')}; "
        f"{done.archived:,} archived, and {done.archived_before:,} there already"
    )
    if failures:
        raise CommandError("\n".join([*failures, f"The rest is done: {summary}."]))
    if options["dry_run"]:
        result = Result("checked", f"{done.archived:,} would be archived; this was a dry run", asdict(done))
    elif done.learned_from or done.archived:
        result = Result("loaded", summary, asdict(done))
    else:
        return Result("unchanged", f"nothing is new; {done.archived_before:,} are archived", asdict(done))
    if not options["json"]:
        command.say(f"catalogues: {result.summary}.")
    return result


def _source_of(download: Download) -> str:
    return f"{download.path.name} ({download.fingerprint[:12]})"


def _has_taught(download: Download) -> bool:
    """A version that was rolled back counts too, so that the rollback is not undone."""
    return TermSet.objects.filter(source=_source_of(download)).exists()


def _learn(command: LoadingCommand, download: Download, *, dry_run: bool) -> int:
    """Gives how many earthquakes were new to the terms. Each year is a version of its own."""
    file = read_catalogue_file(download.path)
    if dry_run:
        return 0
    earthquakes = list(_placed(file))  # before the terms are locked
    learned = calibrate(earthquakes, _source_of(download)).learned
    command.warn(f"{file.name}: learned from {values.counted(learned, 'earthquakes')}.")
    return learned


def _placed(file: CatalogueFile) -> Iterator[Evidence]:
    for earthquake in file.earthquakes:
        if len(earthquake.records) >= FEWEST_STATIONS:
            yield gather_evidence(map(place_readings, catalogue.messages_of(earthquake)))


def _archive(command: LoadingCommand, path: Path, options: dict[str, Any], done: _Done) -> list[str]:
    """Adds to `done`, and gives what failed."""
    class_name = options["min_intensity"] or DEFAULT_CLASS
    tally = archive_file(read_catalogue_file(path), class_name, command.warn, dry_run=options["dry_run"])
    command.warn(f"{path.name}: {tally.described(class_name, dry_run=options['dry_run'])}")
    done.archived += tally.added
    done.archived_before += tally.known
    return [f"{path}: earthquakes left out, as named above: {tally.failed:,}"] if tally.failed else []
