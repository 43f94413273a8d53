from django.conf import settings
from django.db import Error as DatabaseError
from django.utils import timezone

from hazard.events.drill import drill_steps
from hazard.events.playback import play

from ...installation import ADMIN_NAME, add_demo_subscribers, admin_password
from ...supervisor import Supervisor
from . import serve

_DRILL_SPEED = 4


class Command(serve.Command):
    help = "Serves, plays a drill, and prints the address and the admin login."

    def _when_ready(self, supervisor: Supervisor) -> None:
        password = admin_password() or "(as you changed it)"
        super()._when_ready(supervisor)
        self.stdout.write(f"Admin: {supervisor.address}admin/  user: {ADMIN_NAME}  password: {password}")
        self.stdout.flush()
        if not settings.JRISQ_HAS_SMTP:
            add_demo_subscribers()
            self.warn(f"No SMTP server is set, so mail is shown at {supervisor.address}admin/alerts/mail/")
        self.warn("Playing a drill: a generated M7.1 earthquake off Miyagi.")
        steps = drill_steps(timezone.now().replace(microsecond=0))
        try:
            batches = sum(1 for _ in play(steps, "drill", _DRILL_SPEED, wait=supervisor.watch))
        except DatabaseError as error:
            self.warn(f"The drill was cut short, and the system keeps running: {error}")
        else:
            self.warn(f"The drill is over after {batches} batches. The system keeps running.")
