"""Makes a new version of the dataset from files."""

from .._undo import Replacement
from ._inputs import LoadError, Options
from ._load import KINDS, load_files, load_rows
from ._outcome import Outcome

__all__ = ["KINDS", "LoadError", "Options", "Outcome", "Replacement", "load_files", "load_rows"]
