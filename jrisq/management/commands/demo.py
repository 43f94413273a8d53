from django.conf import settings
from django.db import Error as DatabaseError
from django.utils import timezone

from hazard.events.drills.generation import drill_steps
from hazard.events.drills.playback import play
from hazard.events.models import Event
from hazard.gas.slow_tasks import generate_for_the_demo
from hazard.runtime.queueing import try_to_queue
from hazard.tanks.loading import generate_demo_tanks
from hazard.tanks.models import Site, Tank
from surveys.generation import generate_responses

from ...installation import ADMIN_NAME, add_demo_subscribers, admin_password
from ...supervisor import Supervisor
from . import serve

_DRILL_SPEED = 4
_BATCHES_PER_WAVE, _RESPONSES_PER_WAVE = 5, 1000


class Command(serve.Command):
    help = "Serves, plays a drill, and prints the address and the admin login."

    def _when_ready(self, supervisor: Supervisor) -> None:
        password = admin_password() or "(as you changed it)"
        super()._when_ready(supervisor)
        self.say(f"Admin: {supervisor.address}admin/  user: {ADMIN_NAME}  password: {password}")
        self.stdout.flush()
        if not settings.JRISQ_HAS_SMTP:
            add_demo_subscribers()
            self.warn(f"No SMTP server is set, so mail is shown at {supervisor.address}admin/alerts/mail/")
        if Site.objects.exists() and not Tank.objects.exists():
            generate_demo_tanks()
            self.warn(f"Oil tanks, with generated tanks: {supervisor.address}tanks/")
        self.warn("Playing a drill: a generated M7.1 earthquake off Miyagi, with generated responses.")
        steps = drill_steps(timezone.now().replace(microsecond=0))
        try:
            for batches, receipt in enumerate(play(steps, "drill", _DRILL_SPEED, wait=supervisor.watch), 1):
                if batches % _BATCHES_PER_WAVE == 0:
                    for event in Event.objects.standing_with_a_report().filter(pk__in=receipt.event_ids):
                        generate_responses(event, _RESPONSES_PER_WAVE, seed=batches)
        except DatabaseError as error:
            self.warn(f"The drill was cut short, and the system keeps running: {error}")
        else:
            self.warn(f"The drill is over after {batches} batches. The system keeps running.")
        # Last, and in the background, so that it delays nothing.
        if try_to_queue(generate_for_the_demo.name):
            self.warn(f"City gas, on a generated network: {supervisor.address}gas/")
