"""Where a map looks when the reader has not said."""

import numpy as np

from hazard.events.reports.published import PublishedReport
from hazard.science import scale

from .basemap import Frame, shapes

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
    if report.is_preliminary:
        rows = _shaken_regions(report)
    else:
        rows = list(zip(stations["intensity"], stations["lat"], stations["lon"], strict=True))
    if not rows:
        return JAPAN
    table = np.array(rows)
    intensity = table[:, 0]
    strong = table[intensity >= intensity.max() - _INTENSITY_RANGE, 1:]
    epicentre = epicentre_of(report)
    if epicentre and np.abs(strong - epicentre).max(axis=1).min() < _EPICENTRE_WITHIN_DEGREES:
        strong = np.vstack([strong, epicentre])
    return Frame(
        *(strong.min(axis=0) - _MARGIN_DEGREES).tolist(), *(strong.max(axis=0) + _MARGIN_DEGREES).tolist()
    )


def _shaken_regions(report: PublishedReport) -> list[tuple[float, float, float]]:
    """Intensities and positions of the municipalities, or with no estimate of the bulletin's prefectures."""
    intensities = {code: report.figures(code)["max_estimated_intensity"] or 0 for code in report.worst_hit()}
    if not intensities:
        weakest_first = reversed(report.summary["areas"])
        intensities = {
            area["prefecture"] or "": scale.MIDPOINTS[area["intensity_class"]] for area in weakest_first
        }
    known = shapes()
    return [(intensity, *known[code].label) for code, intensity in intensities.items() if code in known]
