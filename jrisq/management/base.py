"""What the product's commands share."""

import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, TypeVar

from django.core.management import BaseCommand, CommandError, CommandParser
from django.core.management.base import OutputWrapper

from hazard.formats import shaped_rows
from hazard.formats.catalogue import messages_of
from hazard.formats.messages import read_message
from hazard.formats.records import FormatError, Message, Rejection
from hazard.formats.station_lists import CATALOGUE_PREFIX, ListedStation, read_station_list
from hazard.formats.text import MAX_BYTES
from hazard.inventory.models import Dataset

from .._readiness import is_prepared
from .._terminal import in_terminals_language, is_japanese, say, translate_help
from ._catalogue_files import catalogue_text, choose_earthquake
from ._waveform_files import (
    Describe,
    Measured,
    as_message,
    holds_waveforms,
    measure,
    spans_several_earthquakes,
)

_Content = TypeVar("_Content")
_MOST_ROWS_NAMED = 20


class _Translating(OutputWrapper):
    """Standard error, which has the warnings and the CommandError."""

    def write(self, msg: str = "", style_func: Any = None, ending: str | None = None) -> None:
        super().write(say(msg), style_func, ending)


class Command(BaseCommand):
    requires_system_checks: list[str] = []

    def create_parser(self, prog_name: str, subcommand: str, **kwargs: Any) -> CommandParser:
        parser = super().create_parser(prog_name, subcommand, **kwargs)
        translate_help(parser)
        return parser

    def run_from_argv(self, argv: list[str]) -> None:
        self.stderr = _Translating(sys.stderr)
        self.stderr.style_func = self.style.ERROR
        super().run_from_argv(argv)

    def say(self, text: str) -> None:
        """Prints a result for a person. What a program reads goes straight to `stdout`."""
        self.stdout.write(say(text))

    def say_lines(self, lines: Iterable[str]) -> None:
        """A generator is run in the terminal's language, so it may use the pages' wording."""
        with in_terminals_language():
            text = "\n".join(lines)
        self.say(text)

    def warn(self, text: str) -> None:
        self.stderr.write(text, style_func=str)

    def warn_of_rows(self, path: Path, rejected: Sequence[Rejection]) -> None:
        for rejection in rejected[:_MOST_ROWS_NAMED]:
            station = f" ({rejection.station})" if rejection.station else ""
            what = f"row {rejection.row}{station}" if rejection.row else rejection.station
            self.warn(f"{path}: {what} is skipped: {rejection.reason}")
        if len(rejected) > _MOST_ROWS_NAMED:
            self.warn(f"{path}: {len(rejected) - _MOST_ROWS_NAMED:,} more rows are skipped")

    def read_station_lists(self, paths: Iterable[Path]) -> list[ListedStation]:
        stations = []
        for path in paths:
            listed, rejected = read_file(path, read_station_list)
            self.warn_of_rows(path, rejected)
            stations += listed
        return stations

    def measure_waveforms(self, paths: Sequence[Path], describe: Describe | None = None) -> Measured:
        measured = measure(paths, describe)
        if not measured.records and not measured.faults:
            raise CommandError(f"{paths[0]}: the folder holds no strong-motion record")
        if measured.skipped:
            self.warn(f"Files that are not records: {len(measured.skipped):,}, such as {measured.skipped[0]}")
        for record in measured.records:
            if record["warning"]:
                self.warn(f"{record['files'][0]}: {record['warning']}")
        return measured


class ObservationsCommand(Command):
    """A command that reads files of observations."""

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "files",
            nargs="+",
            type=Path,
            metavar="FILE",
            help="CSV, JSON, JMA's XML, or strong-motion records",
        )
        parser.add_argument(
            "--stations", action="append", default=[], type=Path, metavar="FILE",
            help="a station list (CSV, code_p.dat or NIED's) for this run only; may be repeated",
        )  # fmt: skip
        parser.add_argument("--at", metavar="TIME", help="the earthquake to take from JMA's yearly catalogue")

    def read_placed_messages(self, options: dict[str, Any]) -> list[Message]:
        """Every file is read first, so that a bad one is refused before a new database is filled."""
        records = list(filter(holds_waveforms, options["files"]))
        others = dict.fromkeys(path for path in options["files"] if path not in records)
        messages = [(path, message) for path in others for message in self._read(path, options.get("at"))]
        if records:
            messages.append((records[0], self._read_waveforms(records)))
        if options.get("at") and not any(map(_is_from_a_catalogue, (message for _, message in messages))):
            raise CommandError("--at chooses an earthquake in JMA's yearly catalogue, and no file is one")
        self.extra_stations = stations = self.read_station_lists(options["stations"])
        ensure_prepared()
        return [self._placed(path, message, stations) for path, message in messages]

    def _placed(self, path: Path, message: Message, stations: Sequence[ListedStation]) -> Message:
        # Late, since every command imports this module and `datasets` runs without the events' app.
        from hazard.events.intake.ingestion import NothingUsableError, require_usable_rows
        from hazard.events.readings.placement import place_readings

        placed = place_readings(message, stations)
        if _is_from_a_catalogue(message) and not placed.readings:
            raise CommandError(
                f"{path}: its stations are listed in JMA's code_p.dat: give that with --stations"
            )
        self.warn_of_rows(path, placed.rejected)
        try:
            require_usable_rows(placed)
        except NothingUsableError as error:
            raise CommandError(f"{path}: {error}") from None
        return placed

    def _read(self, path: Path, at: str | None) -> list[Message]:
        if not (text := catalogue_text(path)):
            return [read_file(path, read_message)]
        try:
            earthquake = choose_earthquake(text, at)
        except FormatError as error:
            raise CommandError(f"{path}: {error}") from None
        self.warn(f"{path}: {earthquake}")
        return messages_of(earthquake)

    def _read_waveforms(self, paths: Sequence[Path]) -> Message:
        message = as_message(self.measure_waveforms(paths))
        if not message.readings and not message.rejected:
            raise CommandError(f"{paths[0]}: the records are all from boreholes, and none from the surface")
        if spans_several_earthquakes(message):
            self.warn("The records were made too far apart in time to be of one earthquake.")
        return message


def _is_from_a_catalogue(message: Message) -> bool:
    return any(reading.station.startswith(CATALOGUE_PREFIX) for reading in message.readings)


def ensure_prepared() -> None:
    """As `prepare_database`, but it imports every app only if there is something to do."""
    if not is_prepared():
        from ..installation import prepare_database

        prepare_database()


def name_of(dataset: Dataset) -> str:
    """A dataset's name, in the terminal's language."""
    with in_terminals_language():
        return dataset.local_name if is_japanese() else dataset.name


def files_in(paths: Iterable[Path]) -> Iterator[Path]:
    """Each once, with a folder's files in place of the folder."""
    for path in dict.fromkeys(paths):
        if not path.is_dir():
            yield path
        elif files := sorted(
            each for each in path.iterdir() if each.is_file() and not each.name.startswith(".")
        ):
            yield from files
        else:
            raise CommandError(f"{path}: the folder holds no file")


def read_file(path: Path, reader: Callable[[bytes], _Content], max_bytes: int = MAX_BYTES) -> _Content:
    try:
        with path.open("rb") as file:
            return reader(file.read(max_bytes + 1))
    except OSError as error:
        raise CommandError(f"{path}: {error.strerror}") from None
    except FormatError as error:
        raise CommandError(f"{path}: {error}") from None


def file_with_companions(path: Path) -> shaped_rows.File:
    def read(own: Path) -> bytes:
        return read_file(own, bytes, shaped_rows.MAX_BYTES)

    return shaped_rows.File(
        read(path), lambda suffix: read(own) if (own := path.with_suffix(suffix)).exists() else None
    )
