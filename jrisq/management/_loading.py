"""What `load` and `download` share: the load itself, and its outcome as text."""

import hashlib
import json
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from django.core.management import CommandError, CommandParser
from django.db import transaction

from hazard.events.readings.areas import learn_areas
from hazard.events.readings.stations import load_station_list
from hazard.formats import values
from hazard.formats.records import AreaMember
from hazard.formats.station_lists import ListedStation, read_stations_and_areas
from hazard.inventory.datasets import current_dataset
from hazard.inventory.gazetteer import gazetteer_of
from hazard.inventory.loading import LoadError, Options, Outcome, load_files
from hazard.inventory.provenance import percentage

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

    def load(self, kind: str, paths: Sequence[Path], options: dict[str, Any]) -> None:
        if kind == "stations":
            outcome = self._load_stations(paths, options["dry_run"])
        else:
            outcome = self._load_layer(kind, paths, options)
        for warning in outcome.warnings:
            self.warn(warning)
        if options["json"]:
            self.stdout.write(json.dumps(asdict(outcome), ensure_ascii=False, indent=2))
            return
        if kind == "stations" and outcome.version:
            self.stdout.write(f"Loaded {outcome.covered_totals['stations'][1]:,} stations.")
        self.stdout.write("\n".join(_lines(outcome)))

    def _load_layer(self, kind: str, paths: Sequence[Path], options: dict[str, Any]) -> Outcome:
        if missing := next((path for path in paths if not path.exists()), None):
            raise CommandError(f"{missing}: No such file or directory")
        prepare_database()
        given = {name: options[name] for name in Options.__annotations__ if options.get(name)}
        try:
            return load_files(kind, paths, Options(**given))
        except LoadError as error:
            raise CommandError(error) from None

    def _load_stations(self, paths: Sequence[Path], dry_run: bool) -> Outcome:
        stations: dict[str, ListedStation] = {}
        areas: dict[str, AreaMember] = {}
        files, summaries = [], {}
        for path in base.files_in(paths):
            listed, digest = base.read_file(
                path, lambda data: (read_stations_and_areas(data), hashlib.sha256(data))
            )
            self.warn_of_rows(path, listed.rejected)
            stations |= {station.code: station for station in listed.stations}
            areas |= listed.areas
            files.append({"name": values.name(path.name), "sha256": digest.hexdigest()})
            summaries[str(path)] = f"{len(listed.stations):,} stations"
            if names := {member.area for member in listed.areas.values()}:
                summaries[str(path)] += f", in {values.counted(len(names), 'areas')}"
        prepare_database()
        astray = [code for code, member in areas.items() if _is_far_from(stations[code], member.city_code)]
        with transaction.atomic():
            outcome = load_station_list(stations.values(), files, dry_run=dry_run)
            if not dry_run:
                learn_areas(areas[code] for code in areas.keys() - astray)
        outcome.files = summaries
        if astray:
            outcome.warnings.append(
                f"No area is learned from {values.counted(len(astray), 'stations')}, such as {astray[0]}: "
                "the position is far from the municipality that the code gives."
            )
        return outcome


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
    yield f"\n{'':<18}{'Covered':>28}{'Japan':>28}\n{'':<18}" + f"{'before':>14}{'after':>14}" * 2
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


def _label(name: str) -> str:
    return _LABELS.get(name) or name.replace("_", " ").capitalize()


def _shares(shares: dict[str, float]) -> str:
    return ", ".join(f"{percentage(share)} {provenance}" for provenance, share in shares.items())
