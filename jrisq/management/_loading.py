"""What `load` and `download` share: the load itself, and its outcome as text."""

import hashlib
import json
from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from django.core.management import CommandError, CommandParser
from django.db import transaction

from hazard.events.readings.areas import learn_areas
from hazard.events.readings.stations import load_station_list
from hazard.formats import values
from hazard.formats.layers import TABLES, DataFile, FileError, data_files, read_wanted
from hazard.formats.records import AreaMember, FormatError
from hazard.formats.station_lists import ListedStation, StationsAndAreas, read_stations_and_areas
from hazard.formats.text import sheet_as_csv
from hazard.inventory.datasets import current_dataset
from hazard.inventory.gazetteer import gazetteer_of
from hazard.inventory.loading import LoadError, Options, Outcome, file_record, load_files
from hazard.inventory.provenance import percentage

from .._terminal import Cell, word
from ..installation import prepare_database
from . import base

_WIDEST_MUNICIPALITY_DEGREES = 1.0  # from its middle, but for a few remote islands
_LABELS = {"mean_avs30_m_s": "Mean AVS30 (m/s)", "avs30": "AVS30"}


class LoadingCommand(base.Command):
    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "--dry-run", action="store_true", help="report what would change, and load nothing"
        )
        parser.add_argument(
            "--skip-bad-rows", action="store_true", help="load the rest, and do not refuse the file"
        )
        parser.add_argument("--json", action="store_true", help="report as JSON")
        parser.add_argument("--sheet", metavar="NAME", help="the sheet to read, where several would do")

    def load(self, kind: str, paths: Sequence[Path], options: dict[str, Any]) -> None:
        outcome = self.load_quietly(kind, paths, options)
        if options["json"]:
            self.write_json(asdict(outcome))
        else:
            self.write_outcome(kind, outcome)

    def load_quietly(self, kind: str, paths: Sequence[Path], options: dict[str, Any]) -> Outcome:
        """It prints only the warnings."""
        given = Options(**{name: options[name] for name in Options.__annotations__ if options.get(name)})
        if missing := next((path for path in paths if not path.exists()), None):
            raise CommandError(f"{missing}: No such file or directory")
        outcome = self._load_stations(paths, given) if kind == "stations" else _load_layer(kind, paths, given)
        for warning in outcome.warnings:
            self.warn(warning)
        return outcome

    def write_json(self, report: object) -> None:
        self.stdout.write(json.dumps(report, ensure_ascii=False, indent=2))

    def write_outcome(self, kind: str, outcome: Outcome) -> None:
        if kind == "stations" and outcome.version:
            self.say(f"Loaded {outcome.covered_totals['stations'][1]:,} stations.")
        self.say_lines(_lines(outcome))

    def _load_stations(self, paths: Sequence[Path], options: Options) -> Outcome:
        stations: dict[str, ListedStation] = {}
        areas: dict[str, AreaMember] = {}
        files = []
        summaries = {}
        for path in base.files_in(paths):
            for file, (listed, sha256) in _station_lists(path, options.sheet, self.warn):
                self.warn_of_rows(Path(file.name), listed.rejected)
                stations |= {station.code: station for station in listed.stations}
                areas |= listed.areas
                files.append(file_record(values.name(path.name), sha256, options.downloads.get(path)))
                summaries[file.name] = f"{len(listed.stations):,} stations"
                if names := {member.area for member in listed.areas.values()}:
                    summaries[file.name] += f", in {values.counted(len(names), 'areas')}"
        prepare_database()
        astray = [code for code, member in areas.items() if _is_far_from(stations[code], member.city_code)]
        with transaction.atomic():
            outcome = load_station_list(stations.values(), files, dry_run=options.dry_run)
            if not options.dry_run:
                learn_areas(areas[code] for code in areas.keys() - astray)
        outcome.files = summaries
        if astray:
            outcome.warnings.append(
                f"No area is learned from {values.counted(len(astray), 'stations')}, such as {astray[0]}: "
                "the position is far from the municipality that the code gives."
            )
        return outcome


def _load_layer(kind: str, paths: Sequence[Path], options: Options) -> Outcome:
    prepare_database()
    try:
        return load_files(kind, paths, options)
    except LoadError as error:
        raise CommandError(error) from None


def _station_lists(
    path: Path, sheet: str, warn: Callable[[str], None]
) -> list[tuple[DataFile, tuple[StationsAndAreas, str]]]:
    """Each list in a file or an archive, with its SHA-256."""

    def read(file: DataFile) -> tuple[StationsAndAreas, str]:
        data = file.read()
        listed = read_stations_and_areas(sheet_as_csv(data, sheet) if sheet else data)
        return listed, hashlib.sha256(data).hexdigest()

    try:
        return list(read_wanted(data_files(path, TABLES), read, warn))
    except OSError as error:
        raise CommandError(f"{path}: {error.strerror}") from None
    except FileError as error:
        raise CommandError(error) from None
    except FormatError as error:
        raise CommandError(f"{path}: {error}") from None


def _is_far_from(station: ListedStation, city_code: str) -> bool:
    """Other networks' codes can look like JMA's, and would put a distant town in the area."""
    centre = gazetteer_of(current_dataset()).centre_of(city_code)
    if not centre:
        return False
    return max(abs(station.lat - centre[0]), abs(station.lon - centre[1])) > _WIDEST_MUNICIPALITY_DEGREES


def _lines(outcome: Outcome) -> Iterator[str]:
    for name, summary in outcome.files.items():
        yield f"{name}: {summary}"
    if outcome.covered_cells:
        share = percentage(outcome.covered_cells / outcome.totals["land_cells"][1])
        where = f"{share} of the land, in {values.counted(outcome.covered_municipalities, 'municipalities')}"
        yield f"Covered: {values.counted(outcome.covered_cells, 'cells')}, {where}"
    yield (
        f"\n{'':<18}{word('Covered'):>28}{word('Japan'):>28}\n{'':<18}"
        + f"{word('before'):>14}{word('after'):>14}" * 2
    )
    for name, nation in outcome.totals.items():
        yield f"{_label(name):<18}" + "".join(
            f"{n:>14,.0f}" for n in (*outcome.covered_totals[name], *nation)
        )
    changes = [(kind, *map(_shares, pair)) for kind, pair in outcome.land_shares.items()]
    yield from (f"{_label(kind)}: was {was}; is {now}" for kind, was, now in changes if was != now)
    if outcome.version:
        way_back = f"`jrisq rollback` returns to version {outcome.previous_version}."
        yield f"\nVersion {outcome.version} is in use. {way_back}"
    else:
        yield f"\nThis was a dry run. Version {outcome.previous_version} is still in use."


def _label(name: str) -> Cell:
    return word(_LABELS.get(name) or name.replace("_", " ").capitalize())


def _shares(shares: dict[str, float]) -> str:
    return ", ".join(f"{percentage(share)} {word(provenance)}" for provenance, share in shares.items())
