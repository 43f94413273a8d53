"""Plays the drills that were started in the admin. Progress is stored, so a restart does not end one."""

from datetime import datetime
from functools import lru_cache

from celery import shared_task
from django.utils import timezone

from hazard.runtime.sweeps import Sweep, Work

from ..intake.ingestion import ingest
from ..models import Drill
from ..readings.streams import Stream
from .generation import Scenario, drill_steps
from .playback import Step

_PLAYING = Work("drills.playing", "drill {}")
_steps_of = lru_cache(maxsize=4)(drill_steps)


def scenario_of(drill: Drill) -> Scenario:
    return Scenario(
        drill.lat, drill.lon, drill.depth_km, drill.magnitude, drill.source_type, drill.place, drill.place
    )


def steps_of(drill: Drill, started_at: datetime) -> list[Step]:
    return _steps_of(started_at.replace(microsecond=0), scenario_of(drill))


@shared_task(name="hazard.events.scheduled_drills.play_due_steps")  # its released name
def play_due_steps() -> None:
    running = Drill.objects.filter(is_over=False).values_list("pk", flat=True)
    Sweep().serve(_PLAYING, dict.fromkeys(running), _play)


def _play(drill_id: int) -> None:
    drill = Drill.objects.filter(pk=drill_id, is_over=False).select_for_update(skip_locked=True).first()
    if not drill:  # another worker has it, or it has just been stopped
        return
    steps = steps_of(drill, drill.started_at)
    elapsed_s = (timezone.now() - drill.started_at).total_seconds() * drill.speed
    for step in steps[drill.steps_played :]:
        if step.at_s <= elapsed_s:
            ingest(step.message, stream=Stream(drill.stream, "drill"), sender="drill")
            drill.steps_played += 1
    drill.is_over = drill.steps_played >= len(steps)
    drill.save()
