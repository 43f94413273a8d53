from pathlib import Path
from typing import Any

from django.core.management import CommandError, CommandParser

from hazard.events.estimation.terms import FEWEST_STATIONS, calibrate, roll_back_terms
from hazard.events.models import TermSet
from hazard.formats import values
from hazard.formats.records import JST
from hazard.inventory.versions import VersionError

from ..._terminal import word
from ...installation import prepare_database
from .._histories import HistoryCommand


class Command(HistoryCommand):
    help = (
        "Learns what each station usually does from past earthquakes, as a new version of the station terms."
    )

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "files",
            nargs="*",
            type=Path,
            metavar="FILE",
            help="a history, a yearly catalogue, one earthquake, or a folder",
        )
        super().add_arguments(parser)
        parser.add_argument("--dry-run", action="store_true", help="report, and store nothing")
        parser.add_argument("--list", action="store_true", help="list the versions")
        parser.add_argument(
            "--rollback",
            nargs="?",
            const=-1,
            type=int,
            metavar="VERSION",
            help="use the version before, or this one; 0 is none",
        )

    def handle(self, *args: Any, **options: Any) -> None:
        if [bool(options["files"]), options["list"], options["rollback"] is not None].count(True) != 1:
            raise CommandError("give files to learn from, or --list, or --rollback")
        if options["dry_run"] and not options["files"]:
            raise CommandError("--dry-run is for learning from files")
        files, stations = list(self.read_past(options["files"])), self.read_station_lists(options["stations"])
        prepare_database()
        if options["list"]:
            return self._list()
        if not files:
            return self._roll_back(None if options["rollback"] == -1 else options["rollback"])
        earthquakes = [evidence for file in files for evidence in self.placed(file, stations).values()]
        source = ", ".join(values.name(file.path.name) for file in files)
        done = calibrate(earthquakes, source, stations, dry_run=options["dry_run"])
        if not done.learned and not done.already_known:
            raise CommandError(
                f"{files[0].path}: no earthquake has the {FEWEST_STATIONS} stations that it takes to learn"
            )
        if done.unnamed > done.stations / 2:
            self.warn(
                "Most stations have no name, so a telegram's are matched by position alone. "
                "For JMA's, run this again with --stations code_p.dat."
            )
        self.say(
            f"Learned from {values.counted(done.learned, 'earthquakes')}; {done.already_known:,} were known, "
            f"and {done.too_small:,} had too few stations.\nStations with a term: {done.stations:,}.\n"
            + (f"Version {done.version} is in use for new events." if done.version else "Nothing was stored.")
        )

    def _list(self) -> None:
        self.stdout.write(
            f"{word('Version'):<9}{word('Made (JST)'):<18}{word('Earthquakes'):>12}{word('Stations'):>10}  "
            + word("Last learned from")
        )
        for each in TermSet.objects.defer("content").order_by("pk"):
            mark = f" ({word('in use')})" if each.is_current else ""
            made, counts = (
                each.created_at.astimezone(JST),
                f"{each.earthquake_count:>12,}{each.station_count:>10,}",
            )
            self.stdout.write(f"{each.pk:<9}{made:%Y-%m-%d %H:%M}  {counts}  {each.source}{mark}")

    def _roll_back(self, to_version: int | None) -> None:
        try:
            version = roll_back_terms(to_version)
        except VersionError as error:
            raise CommandError(error) from None
        self.say(
            f"Version {version} is in use for new events." if version else "No station terms are in use."
        )
