"""The admin pages of the inventory."""

from . import _datasets, _methods  # noqa: F401  (they register themselves)
