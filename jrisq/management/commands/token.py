from typing import Any

from django.core.management import CommandError, CommandParser

from hazard.events.tokens import issue_token
from hazard.formats import values

from ...installation import prepare_database
from .. import base


class Command(base.Command):
    help = "Prints a new token for POST /api/v1/observations/. It cannot be shown again."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("name", help="who or what will use it")

    def handle(self, *args: Any, **options: Any) -> None:
        if not options["name"].strip():
            raise CommandError("the token needs a name, by which to find and revoke it")
        prepare_database()
        self.stdout.write(issue_token(values.name(options["name"])))
