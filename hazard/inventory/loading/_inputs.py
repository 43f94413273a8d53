"""The files of one load, read, and what is said about each."""

import hashlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path, PurePath

from hazard.formats import layers, values
from hazard.formats.layers import SHAPES, TABLES, Content, DataFile, data_files
from hazard.formats.records import FormatError

from ..provenance import Part

_TABLE_READERS = {
    "avs30": layers.read_avs30,
    "population": layers.read_night_population,
    "day-population": layers.read_day_population,
    "buildings": layers.read_buildings,
    "postal": layers.read_postal_codes,
}


class LoadError(ValueError):
    """Nothing was changed. Its message names the file, the row and the cause."""


class NothingUsableError(Exception):
    """Every row was rejected."""


@dataclass(frozen=True)
class Options:
    dry_run: bool = False
    skip_bad_rows: bool = False
    regions: Sequence[str] = ()  # what the tables by mesh cover in whole; see docs/data.md
    source: str = ""
    provenance: str = ""


@dataclass
class Input:
    name: str
    sha256: str
    content: Content
    options: Options
    summary: str = ""  # what it turned out to hold

    @property
    def own_name(self) -> str:
        """Without its folders, because the public sees it."""
        return values.name(PurePath(self.name).name)

    @property
    def part(self) -> Part:
        """Only a publisher's own file can be known to be official."""
        published, given = self.content.source, self.options
        provenance = given.provenance or ("official" if published else "derived")
        if published:
            texts = given.source or published.text, given.source or published.text_ja
            return Part(provenance, *texts, publisher=published.publisher)
        if given.source:
            return Part(provenance, given.source, given.source)
        return Part(provenance, f"The operator's table {self.own_name}.", f"運用者の表 {self.own_name}。")


@contextmanager
def blaming(file: Input) -> Iterator[None]:
    try:
        yield
    except FormatError as error:
        raise LoadError(f"{file.name}: {error}") from None


def read_inputs(kind: str, paths: Sequence[Path], options: Options) -> Iterator[Input]:
    for path in dict.fromkeys(paths):
        name = str(path)
        try:
            for file in data_files(path, SHAPES if kind == "boundaries" else TABLES):
                name = file.name
                yield _read(kind, file, options)
                name = str(path)
        except OSError as error:
            raise LoadError(f"{error.filename or name}: {error.strerror}") from None
        except FormatError as error:
            raise LoadError(f"{name}: {error}") from None


def _read(kind: str, file: DataFile, options: Options) -> Input:
    data = file.read()
    content = (
        layers.read_boundaries(data, file.read_companion)
        if kind == "boundaries"
        else _TABLE_READERS[kind](data)
    )
    return Input(file.name, hashlib.sha256(data).hexdigest(), content, options)
