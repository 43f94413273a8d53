"""Where a map looks when the reader has not said."""

import numpy as np

from hazard.events.reports.published import PublishedReport

from .basemap import Frame

JAPAN = Frame(30.0, 128.0, 46.0, 146.0)

_INTENSITY_RANGE, _MARGIN_DEGREES, _EPICENTRE_WITHIN_DEGREES = 1.1, 0.4, 2.0


def around(lat: float, lon: float, margin_degrees: float) -> Frame:
    return Frame(lat - margin_degrees, lon - margin_degrees, lat + margin_degrees, lon + margin_degrees)


def epicentre_of(report: PublishedReport) -> tuple[float, float] | None:
    source = report.summary["hypocentre"]
    if not source or source["lat"] is None or source["lon"] is None:
        return None
    return source["lat"], source["lon"]


def strongest_shaking(report: PublishedReport) -> Frame:
    """With the epicentre, unless that is far out at sea."""
    stations = report.estimate.stations
    if not stations["station"]:
        return JAPAN
    intensity, positions = (
        np.array(stations["intensity"]),
        np.column_stack([stations["lat"], stations["lon"]]),
    )
    strong, epicentre = positions[intensity >= intensity.max() - _INTENSITY_RANGE], epicentre_of(report)
    if epicentre and np.abs(strong - epicentre).max(axis=1).min() < _EPICENTRE_WITHIN_DEGREES:
        strong = np.vstack([strong, epicentre])
    return Frame(
        *(strong.min(axis=0) - _MARGIN_DEGREES).tolist(), *(strong.max(axis=0) + _MARGIN_DEGREES).tolist()
    )
