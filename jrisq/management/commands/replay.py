import time
from typing import Any

from django.core.management import CommandError, CommandParser
from tqdm import tqdm

from hazard.events.drills.playback import play, replay_steps
from hazard.events.models import Event
from hazard.events.readings.telegram_rules import is_training
from hazard.events.reports.publishing import events_awaiting_a_report

from ..._terminal import in_terminals_language, word
from .._running import require_running_system
from ..base import ObservationsCommand

_LAST_REPORT_TIMEOUT_S = 60


class Command(ObservationsCommand):
    help = "Feeds files to the running system in arrival order, labelled as a replay."

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument(
            "--speed", type=float, default=1.0, metavar="X", help="times real time (default 1)"
        )

    def handle(self, *args: Any, **options: Any) -> None:
        if not options["speed"] > 0:
            raise CommandError("--speed must be above 0")
        messages = self.read_placed_messages(options)
        require_running_system()
        kind = "drill" if is_training(messages) else "replay"
        steps = replay_steps(messages)
        receipts = tqdm(
            play(steps, kind, options["speed"]), word("Replaying"), len(steps), unit="batch", disable=None
        )
        event_ids = {event_id for receipt in receipts for event_id in receipt.event_ids}
        deadline = time.monotonic() + _LAST_REPORT_TIMEOUT_S
        while events_awaiting_a_report().filter(pk__in=event_ids).exists():
            if time.monotonic() > deadline:
                self.warn("The readings are stored, but the last report is still to come: see /healthz.")
                break
            time.sleep(0.1)
        events = Event.objects.filter(pk__in=event_ids).exclude(status=Event.Status.MERGED).order_by("pk")
        for event in events:
            with in_terminals_language():
                self.say(
                    f"{event}: {word(event.status)}, {event.reports.count()} reports, at /events/{event.pk}/"
                )
        if not events:
            self.warn("The readings did not trip the trigger, so no event was opened.")
