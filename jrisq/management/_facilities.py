"""Files of facilities, for `--facilities` and for `jrisq load facilities`."""

from collections.abc import Iterator
from pathlib import Path

from django.core.management import CommandError

from hazard.facilities.placing import Draft, place
from hazard.facilities.ranking import DEFAULT_THRESHOLDS, Ranking
from hazard.facilities.sites import Sites
from hazard.facilities.wording import problem_text, thresholds_note
from hazard.formats.facilities import MAX_UNPACKED_BYTES, FacilityTable, read_facilities

from .._terminal import word
from . import base

_PROBLEMS_NAMED, _FACILITIES_LISTED = 20, 30


def read_facility_file(path: Path, sheet: str | None = None) -> FacilityTable:
    """It needs no database, so that a bad file is refused at once."""
    return base.read_file(path, lambda content: read_facilities(content, sheet or ""), MAX_UNPACKED_BYTES)


def usable_sites(command: base.Command, path: Path, table: FacilityTable) -> Sites:
    """For one run. A bad row is named and skipped."""
    return placed_sites(command, path, place(table))


def ranking_lines(ranking: Ranking) -> Iterator[str]:
    yield f"\n{word('Facilities, the worst first. ')}{thresholds_note(DEFAULT_THRESHOLDS, ranking.sites)}"
    for facility in map(ranking.facility, ranking.order[:_FACILITIES_LISTED]):
        level = facility["level"]
        estimate = f"{word(level)}, {facility['intensity']}" if level else word("no estimate")
        yield f"{facility['id']} {facility['name']}: {estimate}"
    if (more := len(ranking.sites) - _FACILITIES_LISTED) > 0:
        yield f"and {more:,} more, which --json gives"


def placed_sites(command: base.Command, path: Path, draft: Draft) -> Sites:
    for problems in (draft.bad_rows, draft.warnings):
        for problem in problems[:_PROBLEMS_NAMED]:
            command.warn(f"{path}: {problem_text(problem)}")
        if len(problems) > _PROBLEMS_NAMED:
            command.warn(f"{path}: and {len(problems) - _PROBLEMS_NAMED:,} more such rows")
    if not len(sites := draft.placed_sites):
        raise CommandError(f"{path}: no row can be used")
    return sites
