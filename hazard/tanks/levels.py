"""Liquid levels from gauges. The latest measured stands, whatever the order of arrival."""

from dataclasses import replace
from datetime import datetime, timedelta

from django.db import connection
from django.utils import timezone

from hazard.events.intake.ingestion import NothingUsableError
from hazard.formats.records import FormatError, Rejection
from hazard.formats.tanks import LevelUpdate, read_levels
from hazard.science import sloshing

from .models import Tank
from .stock import stored_tanks

_CLOCK_SLACK = timedelta(minutes=5)
_UPDATE = """
    UPDATE tanks_tank AS tank SET level_m = sent.level_m, level_at = sent.level_at, updated_at = %s
    FROM tanks_site AS site,
        unnest(%s::text[], %s::text[], %s::float8[], %s::timestamptz[]) AS sent(site, tank, level_m, level_at)
    WHERE tank.site_id = site.id AND site.code = sent.site AND tank.code = sent.tank
        AND (tank.level_at IS NULL OR tank.level_at <= sent.level_at)
"""


def update_levels(content: bytes) -> tuple[int, list[str], list[Rejection]]:
    """How many rows were sound, warnings, and the other rows. Hold the stock's lock."""
    (updates, rejected), now = read_levels(content), timezone.now()
    at_their_sites = Tank.objects.filter(site__code__in={update.site for update in updates})
    tanks = {(tank.site, tank.code): (tank, level_at) for tank, level_at in stored_tanks(at_their_sites)}
    sound, overtaken = [], 0
    for update in updates:
        tank, level_at = tanks.get((update.site, update.tank), (None, None))
        if fault := _fault(update, tank, now):
            rejected.append(Rejection(update.row, update.tank, str(fault), code=fault.code))
        else:
            sound.append(update)
            overtaken += bool(update.time and level_at and update.time < level_at)
    rejected.sort(key=lambda rejection: rejection.row)
    if not sound:
        raise NothingUsableError(tuple(rejected))
    latest = {
        # A clock that runs a little fast must not block the next level.
        (update.site, update.tank): (update.site, update.tank, update.level_m, min(update.time or now, now))
        for update in sorted(sound, key=lambda update: update.time or now)
    }
    with connection.cursor() as cursor:
        cursor.execute(_UPDATE, [now, *map(list, zip(*latest.values(), strict=True))])
    warnings = [f"Levels that are older than the stored ones, and change nothing: {overtaken:,}."]
    return len(sound), warnings * bool(overtaken), rejected


def _fault(update: LevelUpdate, tank: sloshing.Tank | None, now: datetime) -> FormatError | None:
    if not tank:
        return FormatError(
            f"site {update.site} has no tank {update.tank}: load it first", code="unknown_tank"
        )
    if update.time and update.time > now + _CLOCK_SLACK:
        return FormatError(f"time {update.time.isoformat()} is in the future", code="bad_time")
    try:
        replace(tank, level_m=update.level_m)
    except sloshing.ImpossibleTank as error:
        return FormatError(str(error), code="bad_value")
    return None
