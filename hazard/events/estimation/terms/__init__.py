"""Station terms: how they are learned, stored in versions, and found for a reading."""

from ._book import Book, mapped_amplification
from ._learning import (
    FEWEST_STATIONS,
    LEARNING,
    Calibration,
    add_earthquakes,
    calibrate,
    learn_from_final_events,
    marks_of,
    teaching_readings,
)
from ._versions import current_terms_version, pinned_terms, roll_back_terms

__all__ = [
    "FEWEST_STATIONS",
    "LEARNING",
    "Book",
    "Calibration",
    "add_earthquakes",
    "calibrate",
    "current_terms_version",
    "learn_from_final_events",
    "mapped_amplification",
    "marks_of",
    "pinned_terms",
    "roll_back_terms",
    "teaching_readings",
]
