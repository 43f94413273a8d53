"""Reads files of past earthquakes, one or many to a file, for `calibrate` and `validate`."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import timedelta
from pathlib import Path
from typing import NamedTuple

from django.core.management import CommandError, CommandParser

from hazard.events.estimation.terms import FEWEST_STATIONS
from hazard.events.readings.evidence import Evidence, gather_evidence
from hazard.events.readings.placement import place_readings
from hazard.events.readings.telegram_rules import is_training
from hazard.formats import catalogue, history
from hazard.formats.messages import read_message
from hazard.formats.records import FormatError, Message
from hazard.formats.station_lists import CATALOGUE_PREFIX, ListedStation

from . import base
from ._catalogue_files import catalogue_text

_ONE_EARTHQUAKE = timedelta(days=1)


class PastFile(NamedTuple):
    path: Path
    earthquakes: dict[str, list[Message]]
    is_history: bool  # its format holds many


class HistoryCommand(base.Command):
    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "--stations", action="append", default=[], type=Path, metavar="FILE",
            help="a station list for this run only; the yearly catalogues need code_p.dat",
        )  # fmt: skip

    def read_past(self, paths: Iterable[Path]) -> Iterator[PastFile]:
        return map(_read, base.files_in(paths))

    def placed(self, file: PastFile, stations: Sequence[ListedStation]) -> dict[str, Evidence]:
        found, rejected = {}, []
        by_code = {station.code: station for station in stations}
        for name, messages in file.earthquakes.items():
            # Indexing a whole list for each of a thousand earthquakes would take minutes.
            own = [by_code[r.station] for m in messages for r in m.readings if r.station in by_code]
            placed = [place_readings(message, own if file.is_history else stations) for message in messages]
            rejected += [rejection for message in placed for rejection in message.rejected]
            if (evidence := gather_evidence(placed)).readings and not is_training(placed):
                times = [reading.time for reading in evidence.readings if reading.time]
                if not times or max(times) - min(times) < _ONE_EARTHQUAKE:
                    found[name] = evidence
                else:
                    self.warn(
                        f"{file.path}: {name} is left out: its times span over a day. "
                        "Tell earthquakes apart with an event column."
                    )
        if not found and any(r.station.startswith(CATALOGUE_PREFIX) for r in rejected):
            raise CommandError(
                f"{file.path}: its stations are listed in JMA's code_p.dat: give that with --stations"
            )
        self.warn_of_rows(file.path, sorted(rejected, key=lambda rejection: rejection.row))
        if not found:
            self.warn(f"{file.path}: it has no usable reading of a real earthquake")
        return found


def _read(path: Path) -> PastFile:
    if text := catalogue_text(path):
        try:
            large = [each for each in catalogue.read_catalogue(text) if len(each.records) >= FEWEST_STATIONS]
        except FormatError as error:
            raise CommandError(f"{path}: {error}") from None
        return PastFile(path, {str(each): catalogue.messages_of(each) for each in large}, True)

    def read(content: bytes) -> PastFile:
        if (by_event := history.read_history(content)) is None:
            return PastFile(path, {path.name.partition(".")[0]: [read_message(content)]}, False)
        return PastFile(path, {event: [message] for event, message in by_event.items()}, len(by_event) > 1)

    return base.read_file(path, read, history.MAX_BYTES)
