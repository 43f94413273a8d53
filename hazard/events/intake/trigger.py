"""The rule that opens an event, and the quiet period that closes it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from django.conf import settings

from hazard.formats.records import AreaClass, Reading
from hazard.science import scale
from hazard.science.grouping import trips_trigger

from ..models import TriggerSettings
from ..readings.evidence import as_arrays


@dataclass(frozen=True)
class Trigger:
    stations: int
    intensity: float
    window_s: float
    quiet_period_s: float

    def is_tripped_by(self, readings: Sequence[Reading]) -> bool:
        observed = [reading for reading in readings if reading.precision != "lower_bound"]
        _, _, time_s, intensity = as_arrays(observed)
        stations = np.array([reading.station for reading in observed], object)
        return trips_trigger(
            stations, time_s, intensity, count=self.stations, level=self.intensity, window_s=self.window_s
        )

    def is_met_in(self, areas: Iterable[AreaClass]) -> bool:
        """One area of a bulletin is enough, and 5- always is."""
        from_intensity = min(self.intensity, scale.LOWER_LIMITS["5-"])
        return any(scale.MIDPOINTS[area.intensity_class] >= from_intensity for area in areas)


def default_trigger() -> Trigger:
    return Trigger(
        settings.JRISQ_TRIGGER_STATIONS,
        settings.JRISQ_TRIGGER_INTENSITY,
        settings.JRISQ_TRIGGER_WINDOW_S,
        settings.JRISQ_QUIET_PERIOD_S,
    )


def current_trigger() -> Trigger:
    """What is set in the admin outranks the environment."""
    default = default_trigger()
    chosen = TriggerSettings.objects.values(*vars(default)).first() or {}
    return replace(default, **{name: value for name, value in chosen.items() if value is not None})
