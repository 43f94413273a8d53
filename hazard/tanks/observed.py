"""The long-period motion that JMA observed near each site, to set beside a prediction."""

from datetime import datetime
from typing import Any, TypedDict

import numpy as np

from hazard.events.readings.long_period import PlacedLongPeriod, long_period_report
from hazard.formats.records import JST
from hazard.science.geometry import distance_km

from .models import Earthquake
from .outcomes import Outcome

NEAR_KM = 30  # assumed: further off, a station may stand on another basin


class ObservedBand(TypedDict):
    band_s: int  # JMA's "3 s band" runs from 3.0 to 3.8 s
    observed_cm_s: float | None
    predicted_gal_s: float | None  # the highest in the band


class ObservedAtSite(TypedDict):
    site: str
    station: str
    name: str
    distance_km: float
    is_roughly_placed: bool
    long_period_class: int
    bands: list[ObservedBand]


class Observed(TypedDict):
    issued_at: str
    sites: list[ObservedAtSite]


def observed_motion(earthquake: Earthquake, outcome: Outcome) -> Observed | None:
    """At the station nearest to each site that has one near. None until JMA's VXSE62 comes."""
    told = list(earthquake.followed.values_list("telegram__batch__stream", "telegram__jma_event_id"))
    if not told:
        return None
    streams, jma_event_ids = zip(*told, strict=True)
    report = long_period_report(streams[0], jma_event_ids, datetime.fromisoformat(outcome["origin_time"]))
    if not report:
        return None
    sites = (_at_site(site, outcome["periods_s"], report.stations) for site in outcome["sites"])
    return {"issued_at": report.issued_at.astimezone(JST).isoformat(), "sites": list(filter(None, sites))}


def _at_site(
    site: dict[str, Any], periods_s: list[float], stations: list[PlacedLongPeriod]
) -> ObservedAtSite | None:
    lat = [each.lat for each in stations]
    lon = [each.lon for each in stations]
    apart_km = distance_km(np.array(lat), np.array(lon), site["lat"], site["lon"])
    if not stations or apart_km.min() > NEAR_KM:
        return None
    nearest = stations[apart_km.argmin()]
    spectrum = list(zip(periods_s, site["spectrum_gal_s"], strict=True))
    return {
        "site": site["site"],
        "station": nearest.station.code,
        "name": nearest.station.name,
        "distance_km": round(float(apart_km.min()), 1),
        "is_roughly_placed": nearest.is_roughly_placed,
        "long_period_class": nearest.station.level,
        "bands": [
            {
                "band_s": band_s,
                "observed_cm_s": observed_cm_s,
                "predicted_gal_s": max(
                    (gal_s for period_s, gal_s in spectrum if int(period_s) == band_s), default=None
                ),
            }
            for band_s, observed_cm_s in enumerate(nearest.station.velocity_cm_s, 1)
        ],
    }
