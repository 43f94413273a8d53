from pathlib import Path
from typing import Any

from django.core.management import CommandError, CommandParser

from hazard.events.reports.wording import jst

from ..._backups import BackupError, restore_backup
from ..._terminal import in_terminals_language
from ...installation import prepare_database
from .. import base


class Command(base.Command):
    help = "Fills a new installation from a backup, which may be of an earlier release."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE", help="written by `jrisq backup`")

    def handle(self, *args: Any, **options: Any) -> None:
        try:
            made_at, has_its_key = restore_backup(options["file"])
        except BackupError as error:
            raise CommandError(error) from None
        prepare_database()
        if not has_its_key:
            self.warn(
                "The backup was made with another secret key. Set JRISQ_SECRET_KEY to that one, "
                "or the links in mail that has been sent will not work."
            )
        with in_terminals_language():
            when = jst(made_at)
        self.say(f"Restored the backup of {when}.")
