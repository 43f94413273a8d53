from pathlib import Path
from typing import Any

from django.core.management import CommandError, CommandParser

from ...installation import prepare_database
from .. import base
from .._archiving import (
    DEFAULT_CLASS,
    NotACatalogueError,
    add_min_intensity,
    archive_file,
    read_catalogue_file,
    require_catalogue_stations,
)


class Command(base.Command):
    help = "Adds the strong earthquakes of JMA's yearly catalogues to the archive, on today's stock."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "files", nargs="+", type=Path, metavar="FILE", help="a yearly catalogue, or a folder of them"
        )
        parser.add_argument(
            "--stations", action="append", default=[], type=Path, metavar="FILE",
            help="JMA's code_p.dat, for this run only, if it is not loaded",
        )  # fmt: skip
        add_min_intensity(parser)
        parser.add_argument("--dry-run", action="store_true", help="count them, and store nothing")

    def handle(self, *args: Any, **options: Any) -> None:
        paths = list(base.files_in(options["files"]))
        stations = self.read_station_lists(options["stations"])
        class_name = options["min_intensity"] or DEFAULT_CLASS
        prepare_database()
        require_catalogue_stations(stations)
        incomplete = []
        for path in paths:
            try:
                file = read_catalogue_file(path)
            except CommandError as error:
                self.warn(str(error))
                # A folder may hold the station list and JMA's notes too.
                if path in options["files"] or not isinstance(error, NotACatalogueError):
                    incomplete.append(path.name)
                continue
            tally = archive_file(file, class_name, self.warn, stations, dry_run=options["dry_run"])
            self.say(f"{file.name}: {tally.described(class_name, dry_run=options['dry_run'])}")
            if tally.failed:
                incomplete.append(path.name)
        if incomplete:
            raise CommandError(f"not all could be archived from {', '.join(incomplete)}; the rest is done")
