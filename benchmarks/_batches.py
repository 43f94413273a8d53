"""A telegram's stations as direct readings, in the order that the waves reached them."""

from datetime import timedelta
from typing import Any

import numpy as np

from hazard.events.drills.playback import arriving
from hazard.events.readings.evidence import gather_evidence
from hazard.events.readings.placement import place_readings
from hazard.formats.messages import read_message

Rows = list[dict[str, Any]]


def in_batches(telegram: bytes, count: int, days_later: int = 0) -> list[Rows]:
    readings = arriving(gather_evidence([place_readings(read_message(telegram))]))
    rows = [
        {"station": r.station, "lat": r.lat, "lon": r.lon, "intensity": r.intensity}
        | {"time": (r.time + timedelta(days_later)).isoformat()}
        for r in sorted(readings, key=lambda reading: str(reading.time))
        if r.time
    ]
    return [[rows[index] for index in part] for part in np.array_split(np.arange(len(rows)), count)]
