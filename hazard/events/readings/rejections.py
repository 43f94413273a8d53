"""Reads stored rejections, those that were stored before they had codes included."""

import re
from collections.abc import Mapping
from typing import Any

from hazard.formats.records import Rejection, RejectionCode

# How the first release worded each. Those rows never change, so neither does this.
_FIRST_WORDINGS: dict[str, RejectionCode] = {
    "the station is disabled": "disabled_station",
    "the station .* has no position": "unknown_station",
    "lat .* are swapped$": "swapped_position",
    "(lat|lon) ": "bad_position",
    "time ": "bad_time",
    "(intensity|Int|scale) ": "bad_intensity",
    "(pgv|avs30) ": "bad_pgv_or_avs30",
}


def stored_rejection(row: Mapping[str, Any]) -> Rejection:
    if "code" in row:
        return Rejection(**row)
    codes = (code for wording, code in _FIRST_WORDINGS.items() if re.match(wording, row["reason"]))
    return Rejection(**row, code=next(codes, "unreadable"))
