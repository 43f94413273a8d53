"""Scores the interpolations on past earthquakes. docs/validation.md has the method."""

from ._bulletins import Bulletins
from ._plot import plot_validation
from ._validation import Validation, validate

__all__ = ["Bulletins", "Validation", "plot_validation", "validate"]
