"""A hypocentre becomes a stored prediction."""

from dataclasses import asdict, replace
from datetime import datetime

from hazard.formats.records import JST, Hypocentre
from hazard.runtime.packing import pack_columns
from hazard.science import sloshing

from ..models import Earthquake, Prediction, Zone
from ..outcomes import BULKY, scenario_outcome
from ..stock import Stock, current_stock

_JUST_OVER_8 = 8.1


def publish(earthquake: Earthquake, hypocentre: Hypocentre) -> Prediction:
    """A new prediction, or the latest if that is for the same hypocentre."""
    source, latest = _source(hypocentre), earthquake.latest
    is_assumed = hypocentre.magnitude is None
    if latest and (latest.summary["earthquake"], latest.summary["magnitude_is_assumed"]) == (
        asdict(source),
        is_assumed,
    ):
        return latest
    stock = _with_levels_of(latest, current_stock()) if latest else current_stock()
    outcome = scenario_outcome(source, stock, hypocentre.time, is_assumed=is_assumed)
    content = pack_columns({key: outcome.pop(key) for key in BULKY})
    about = {
        "origin_time": hypocentre.time.astimezone(JST).isoformat(),
        "place": {"name": hypocentre.name_en, "name_ja": hypocentre.name},
        "magnitude_is_assumed": is_assumed,
        "is_over_8": hypocentre.is_over_8,
    }
    return earthquake.predictions.create(
        number=latest.number + 1 if latest else 1, summary=about | outcome, content=content
    )


def _with_levels_of(earlier: Prediction, stock: Stock) -> Stock:
    """A tank that has since spilled, or been drained, was no safer when the waves came."""
    then = {
        (row["site"], row["tank"]): row for row in earlier.outcome()["tanks"] if row["level_m"] is not None
    }
    tanks, times = list(stock.tanks), dict(stock.level_times)
    for number, tank in enumerate(tanks):
        if (row := then.get((tank.site, tank.code))) and row["level_m"] <= tank.shell_height_m:
            tanks[number] = replace(tank, level_m=row["level_m"])
            times[tank.site, tank.code] = row["level_at"] and datetime.fromisoformat(row["level_at"])
    return replace(stock, tanks=tanks, level_times=times)


def _source(hypocentre: Hypocentre) -> sloshing.Earthquake:
    """JMA gives no number for a great earthquake at first, so for an unknown one the most is assumed."""
    lat, lon, magnitude = hypocentre.lat, hypocentre.lon, hypocentre.magnitude
    assert lat is not None
    assert lon is not None
    if magnitude is None:
        zones = [zone.plain() for zone in Zone.objects.all()]
        zone = sloshing.zone_at(zones, lat, lon)
        magnitude = max(each.max_magnitude for each in ([zone] if zone else zones))
        magnitude = max(magnitude, _JUST_OVER_8) if hypocentre.is_over_8 else magnitude
    return sloshing.Earthquake(lat, lon, magnitude, hypocentre.depth_km)
