"""Stores a batch, and opens or revises the incidents that it belongs to."""

import hashlib
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from functools import partial
from statistics import median_high
from typing import NamedTuple

from django.db import transaction
from django.db.models import F, QuerySet
from django.utils import timezone

from hazard.events.intake.revisions import REQUEST_LIFETIME_S
from hazard.events.readings.streams import Stream
from hazard.formats.gas import SensorBatch, SensorReading
from hazard.formats.records import Rejection
from hazard.runtime.locks import lock_until_commit
from hazard.runtime.packing import pack_columns, unpack_columns
from hazard.runtime.queueing import try_to_queue

from ..models import Batch, Incident, Regulator
from ._evidence import SHAKEN_FROM_SI_CM_S, STRONG_FROM_SI_CM_S

_INCIDENT_LENGTH, _AFTER_STRONG_SHAKING = timedelta(hours=3), timedelta(minutes=30)
_CLOCK_ERROR, _FROM_ITS_BATCH = timedelta(minutes=1), timedelta(hours=6)


class Receipt(NamedTuple):
    batch: int
    incidents: list[int]
    is_duplicate: bool


def sorted_out(batch: SensorBatch) -> SensorBatch:
    """It rejects those of unknown regulators, and gives every reading a time that can be believed."""
    known, now = set(Regulator.objects.values_list("code", flat=True)), timezone.now()
    cause = (
        "no regulator has this code" if known else "no regulators are loaded: see `jrisq load gas-regulators`"
    )
    rejected = [
        Rejection(r.row, r.regulator, cause, code="unknown_regulator")
        for r in batch.readings
        if r.regulator not in known
    ]
    readings, warnings = [r for r in batch.readings if r.regulator in known], list(batch.warnings)
    usual = median_high([r.time for r in readings if r.time and r.time < now + _CLOCK_ERROR] or [now])
    for number, r in enumerate(readings):
        if not r.time or r.time > now + _CLOCK_ERROR or abs(r.time - usual) > _FROM_ITS_BATCH:
            readings[number] = r._replace(time=usual)
            if r.time:
                warnings.append(
                    f"row {r.row}: its time is in the future, or hours from the others', and is not used"
                )
    return SensorBatch(readings, sorted([*batch.rejected, *rejected], key=lambda each: each.row), warnings)


@transaction.atomic
def ingest(readings: Sequence[SensorReading], stream: Stream, sender: str) -> Receipt:
    """For at least one reading that is `sorted_out`."""
    times = [reading.time for reading in readings if reading.time]
    first, last = min(times), max(times)
    columns = dict(zip(SensorReading._fields, zip(*readings, strict=True), strict=True))
    packed = pack_columns(columns | {"time": [time.timestamp() for time in times]})
    lock_stream(stream.name)
    batch, is_new = Batch.objects.defer("readings").get_or_create(
        sha256=hashlib.sha256(stream.name.encode() + packed).hexdigest(),
        defaults={
            "stream": stream.name,
            "sender": sender,
            "first_time": first,
            "last_time": last,
            "readings": packed,
        },
    )
    incident = None
    for time, si_cm_s in sorted(zip(times, columns["si_cm_s"], strict=True)) if is_new else ():
        if si_cm_s >= SHAKEN_FROM_SI_CM_S:
            incident = incident if incident and time < incident.ends_at else incident_at(stream, time)
            if si_cm_s >= STRONG_FROM_SI_CM_S and incident.ends_at < time + _AFTER_STRONG_SHAKING / 2:
                incident.ends_at = time + _AFTER_STRONG_SHAKING  # so that no shock is cut in two
                incident.save(update_fields=["ends_at"])
    touched = Incident.objects.filter(stream=stream.name, started_at__lte=last, ends_at__gt=first)
    if is_new:
        revise(touched)
    return Receipt(batch.pk, sorted(touched.values_list("pk", flat=True)), not is_new)


def lock_stream(name: str, *, shared: bool = False) -> None:
    lock_until_commit(f"gas {name}", shared=shared)


def incidents_near(stream: str, time: datetime) -> QuerySet:
    return Incident.objects.filter(stream=stream, started_at__lte=time + _INCIDENT_LENGTH, ends_at__gt=time)


def incident_at(stream: Stream, time: datetime) -> Incident:
    """It is opened, or made to start earlier, if need be. Hold the stream's lock."""
    incident = incidents_near(stream.name, time).last()
    if not incident:
        return Incident.objects.create(
            kind=stream.kind, stream=stream.name, started_at=time, ends_at=time + _INCIDENT_LENGTH
        )
    if time < incident.started_at:
        incident.started_at = time
        incident.save(update_fields=["started_at"])
    return incident


def request_report(incident_id: int) -> None:
    try_to_queue("hazard.gas.tasks.make_report", incident_id, lifetime_s=REQUEST_LIFETIME_S)


def revise(incidents: QuerySet) -> None:
    for incident_id in incidents.values_list("pk", flat=True):
        transaction.on_commit(partial(request_report, incident_id))
    incidents.update(revision=F("revision") + 1, revised_at=timezone.now())


def readings_of(incident: Incident) -> list[SensorReading]:
    batches = Batch.objects.filter(
        stream=incident.stream, last_time__gte=incident.started_at, first_time__lt=incident.ends_at
    )
    readings: list[SensorReading] = []
    for columns in map(unpack_columns, batches.values_list("readings", flat=True)):
        columns["time"] = [datetime.fromtimestamp(time_s, UTC) for time_s in columns["time"]]
        readings += map(SensorReading, *(columns[name] for name in SensorReading._fields))
    return [r for r in readings if r.time and incident.started_at <= r.time < incident.ends_at]
