"""Readers of the files behind a dataset: ground, people, buildings, boundaries and postal codes."""

from ._boundaries import read_boundaries
from ._buildings import read_buildings
from ._files import SHAPES, TABLES, DataFile, data_files
from ._ground import read_avs30
from ._place_tables import size_of
from ._population import read_day_population, read_night_population
from ._postal import read_postal_codes
from ._records import AreaRow, Content, Meshes

__all__ = [
    "SHAPES",
    "TABLES",
    "AreaRow",
    "Content",
    "DataFile",
    "Meshes",
    "data_files",
    "read_avs30",
    "read_boundaries",
    "read_buildings",
    "read_day_population",
    "read_night_population",
    "read_postal_codes",
    "size_of",
]
