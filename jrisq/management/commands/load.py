from pathlib import Path
from typing import Any

from django.core.management import CommandParser

from hazard.events.stations import save_station_list

from ...installation import prepare_database
from .. import base


class Command(base.Command):
    help = "Loads station lists (CSV or JMA's code_p.dat). A station that is already there is replaced."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("kind", choices=["stations"])
        parser.add_argument("files", nargs="+", type=Path, metavar="FILE")

    def handle(self, *args: Any, **options: Any) -> None:
        stations = {station.code: station for station in self.read_station_lists(options["files"])}
        prepare_database()
        save_station_list(stations.values())
        self.stdout.write(f"Loaded {len(stations):,} stations.")
