"""What the product's commands share."""

from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any, TypeVar

from django.core.management import BaseCommand, CommandError, CommandParser

from hazard.events.ingestion import NothingUsableError, require_usable_rows
from hazard.events.placement import place_readings
from hazard.formats.messages import read_message
from hazard.formats.records import FormatError, Message, Rejection
from hazard.formats.station_lists import ListedStation, read_station_list
from hazard.formats.text import MAX_BYTES

from ..installation import prepare_database

_Content = TypeVar("_Content")
_MOST_ROWS_NAMED = 20


class Command(BaseCommand):
    requires_system_checks: list[str] = []

    def warn(self, text: str) -> None:
        self.stderr.write(text, style_func=str)

    def warn_of_rows(self, path: Path, rejected: Sequence[Rejection]) -> None:
        for rejection in rejected[:_MOST_ROWS_NAMED]:
            station = f" ({rejection.station})" if rejection.station else ""
            self.warn(f"{path}: row {rejection.row}{station} is skipped: {rejection.reason}")
        if len(rejected) > _MOST_ROWS_NAMED:
            self.warn(f"{path}: {len(rejected) - _MOST_ROWS_NAMED:,} more rows are skipped")

    def read_station_lists(self, paths: Iterable[Path]) -> list[ListedStation]:
        stations = []
        for path in paths:
            listed, rejected = read_file(path, read_station_list)
            self.warn_of_rows(path, rejected)
            stations += listed
        return stations


class ObservationsCommand(Command):
    """A command that reads files of observations."""

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "files", nargs="+", type=Path, metavar="FILE", help="CSV, JSON, or JMA's XML or JSON"
        )
        parser.add_argument(
            "--stations", action="append", default=[], type=Path, metavar="FILE",
            help="a station list (CSV or code_p.dat) for this run only; may be repeated",
        )  # fmt: skip

    def read_placed_messages(self, options: dict[str, Any]) -> list[Message]:
        """Every file is read first, so that a bad one is refused before a new database is filled."""
        messages = {path: read_file(path, read_message) for path in options["files"]}
        stations = self.read_station_lists(options["stations"])
        prepare_database()
        for path in messages:
            messages[path] = place_readings(messages[path], stations)
            self.warn_of_rows(path, messages[path].rejected)
            try:
                require_usable_rows(messages[path])
            except NothingUsableError as error:
                raise CommandError(f"{path}: {error}") from None
        return list(messages.values())


def read_file(path: Path, reader: Callable[[bytes], _Content]) -> _Content:
    try:
        with path.open("rb") as file:
            return reader(file.read(MAX_BYTES + 1))
    except OSError as error:
        raise CommandError(f"{path}: {error.strerror}") from None
    except FormatError as error:
        raise CommandError(f"{path}: {error}") from None
