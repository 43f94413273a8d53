from typing import Any

from django.core.management import CommandError, CommandParser

from hazard.inventory.versions import VersionError, roll_back

from ...installation import prepare_database
from .. import base


class Command(base.Command):
    help = "Undoes the last load. Reports keep the data that they were made with."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--to", type=int, metavar="VERSION", help="undo every load since this version")

    def handle(self, *args: Any, **options: Any) -> None:
        prepare_database()
        try:
            dataset = roll_back(options["to"])
        except VersionError as error:
            raise CommandError(error) from None
        self.say(f"Version {dataset.pk} is in use: {base.name_of(dataset)}.")
