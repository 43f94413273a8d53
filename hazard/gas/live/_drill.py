"""Sensors' readings for a drill. None of them was observed."""

from datetime import datetime, timedelta

import numpy as np
from django.utils import timezone
from django.utils.translation import gettext as _

from hazard.events.drills.generation import Scenario
from hazard.events.drills.schedule import scenario_of, steps_of
from hazard.events.models import Drill
from hazard.events.readings.streams import Stream
from hazard.formats.gas import SensorReading
from hazard.runtime.sweeps import Sweep, Work
from hazard.science import si_midorikawa
from hazard.science.geometry import distance_km
from hazard.science.grouping import S_WAVE_KM_S
from hazard.science.point_source import fault_distance_km

from ..models import Batch, Regulator
from ..network import Network
from ._ingestion import ingest, lock_stream
from ._surface_si import surface_si_cm_s

TOKYO = Scenario(35.55, 139.78, 30.0, 6.6, "interplate")

_PLAYING = Work("gas.drills", "drill {}")
_BATCHES_AT_S = (16, 24, 32, 40, 48)  # before the drill's hypocentre comes
_PLAYED_WITHIN = timedelta(minutes=15)
_SCATTER_LOG10, _PGA_PER_SI, _SILENT_SHARE = 0.07, 10, 0.02
_LIQUEFIES_FROM = (60, 0.45)  # SI, and log10 amplification


def start_drill(speed: float = 1) -> Drill:
    return Drill.objects.create(
        **{name: getattr(TOKYO, name) for name in Scenario._fields[:-2]}, place=_("Tokyo Bay"), speed=speed
    )


def drill_readings(
    network: Network, origin_time: datetime, scenario: Scenario = TOKYO
) -> list[SensorReading]:
    """In the order of arrival. A few sensors stay silent, and so does the block with the highest reading."""
    rows = list(
        Regulator.objects.filter(has_sensor=True).values_list("code", "block", "lat", "lon", "trip_si_cm_s")
    )
    if not rows:
        return []
    codes, blocks, lat, lon, trip_si = map(np.array, zip(*rows, strict=True))
    random, epicentral_km = np.random.default_rng(1), distance_km(lat, lon, scenario.lat, scenario.lon)
    path_km = fault_distance_km(epicentral_km, scenario.depth_km, scenario.magnitude)
    bedrock = si_midorikawa.bedrock_pgv_cm_s(
        scenario.magnitude, scenario.depth_km, path_km, scenario.source_type
    )
    ground = network.log_amplification[network.cell_near(lat, lon)]
    si = surface_si_cm_s(bedrock, random.normal(ground, _SCATTER_LOG10)).round(1)
    pga = (si * _PGA_PER_SI * 10 ** random.normal(0, _SCATTER_LOG10, len(si))).round()
    alarms = (si > _LIQUEFIES_FROM[0]) & (ground > _LIQUEFIES_FROM[1])
    travel_s = np.hypot(epicentral_km, scenario.depth_km) / S_WAVE_KM_S
    sends = (random.random(len(si)) > _SILENT_SHARE) & (blocks != blocks[si.argmax()]) & (si >= 1)
    return [
        SensorReading(
            str(codes[i]), float(si[i]), origin_time + timedelta(seconds=round(travel_s[i])), float(pga[i]),
            bool(alarms[i]), "closed" if si[i] >= trip_si[i] else "open",
        )
        for i in np.argsort(travel_s + random.exponential(3, len(si))) if sends[i]
    ]  # fmt: skip


def play_drills(network: Network, sweep: Sweep | None = None) -> None:
    """Any drill that shakes the network sets off its sensors too, in step with the drill's own stations."""
    drills = Drill.objects.filter(
        started_at__gt=timezone.now() - _PLAYED_WITHIN, steps_played__gt=0
    ).in_bulk()
    (sweep or Sweep()).serve(_PLAYING, dict.fromkeys(drills), lambda pk: _play(drills[pk], network))


def _play(drill: Drill, network: Network) -> None:
    sent = Batch.objects.filter(stream=drill.stream)
    if sent.count() >= len(_BATCHES_AT_S):
        return
    readings = drill_readings(network, drill.started_at.replace(microsecond=0), scenario_of(drill))
    if len(readings) < len(_BATCHES_AT_S):
        return
    reached_s = steps_of(drill, drill.started_at)[drill.steps_played - 1].at_s
    size = len(readings) / len(_BATCHES_AT_S)
    lock_stream(drill.stream)
    for number in range(sent.count(), sum(at_s <= reached_s for at_s in _BATCHES_AT_S)):
        batch = readings[round(number * size) : round((number + 1) * size)]
        ingest(batch, Stream(drill.stream, "drill"), "drill")
