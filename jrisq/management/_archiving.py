"""Archives the strong earthquakes of one yearly catalogue, for `archive` and `download`."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from django.core.management import CommandError, CommandParser
from django.db import InterfaceError, OperationalError
from tqdm import tqdm

from hazard.events.archive import archive_earthquake, is_archived
from hazard.events.readings.stations import listed_stations
from hazard.formats import catalogue
from hazard.formats.records import FormatError
from hazard.formats.station_lists import ListedStation
from hazard.formats.text import decode
from hazard.science import scale

from .._terminal import say
from .base import read_file

DEFAULT_CLASS = "5-"


class NotACatalogueError(CommandError):
    pass


@dataclass(frozen=True)
class CatalogueFile:
    name: str
    earthquakes: list[catalogue.Earthquake]
    faults: list[FormatError]  # each cost one earthquake


@dataclass
class Tally:
    added: int = 0
    known: int = 0
    failed: int = 0

    def described(self, class_name: str, *, dry_run: bool = False) -> str:
        added = "would be archived" if dry_run else "archived"
        counts = f"{self.added:,} {added}, {self.known:,} there already"
        text = f"Earthquakes that reached class {class_name}: {counts}"
        return f"{text}, {self.failed:,} left out." if self.failed else f"{text}."


def add_min_intensity(parser: CommandParser) -> None:
    parser.add_argument(
        "--min-intensity", choices=scale.CLASSES[1:], metavar="CLASS",
        help=f"archive the earthquakes that reached this class (default {DEFAULT_CLASS})",
    )  # fmt: skip


def read_catalogue_file(path: Path) -> CatalogueFile:
    def read(content: bytes) -> CatalogueFile:
        text = decode(content, catalogue.MAX_BYTES)
        faults: list[FormatError] = []
        earthquakes = catalogue.read_catalogue(text, faults.append)
        if not earthquakes:
            raise NotACatalogueError(f"{path}: it is not one of JMA's yearly catalogues, such as i2016.zip")
        return CatalogueFile(path.name, earthquakes, faults)

    return read_file(path, read, catalogue.MAX_BYTES)


def require_catalogue_stations(extra_stations: Sequence[ListedStation] = ()) -> None:
    if not any(station.from_catalogue for station in (*extra_stations, *listed_stations())):
        raise CommandError(
            "the catalogue's stations are listed in JMA's code_p.dat: "
            "run `jrisq download stations`, or `jrisq load stations code_p.dat`"
        )


def archive_file(
    file: CatalogueFile,
    class_name: str,
    warn: Callable[[str], None],
    extra_stations: Sequence[ListedStation] = (),
    *,
    dry_run: bool = False,
) -> Tally:
    """Each earthquake is committed alone, so one that fails stops no other, and a second run goes on."""
    tally = Tally(failed=len(file.faults))
    for fault in file.faults:
        warn(f"{file.name}: an earthquake is left out: {fault}")
    strong = [each for each in file.earthquakes if catalogue.has_reached(each, class_name)]
    for earthquake in tqdm(
        strong, say(f"Archiving {file.name}"), unit="earthquake", leave=False, disable=None
    ):
        try:
            if dry_run:
                is_new = not is_archived(earthquake.hypocentre)
            else:
                is_new = archive_earthquake(earthquake, extra_stations) is not None
        except (InterfaceError, OperationalError):  # the database is gone, for the others too
            raise
        except Exception as error:
            tally.failed += 1
            warn(f"{file.name}: {earthquake} is left out: {str(error) or repr(error)}")
        else:
            tally.added += is_new
            tally.known += not is_new
    return tally
