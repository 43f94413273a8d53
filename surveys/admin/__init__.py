"""The admin pages of the questionnaires."""

from . import _questions, _responses, _surveys  # noqa: F401  (they register themselves)
