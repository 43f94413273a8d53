from pathlib import Path
from typing import Any

from django.core.management import CommandError, CommandParser
from django.utils import timezone

from ..._backups import BackupError, write_backup
from .. import base


class Command(base.Command):
    help = "Writes everything that is stored to one file, and prints its name. The system may keep running."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("path", metavar="PATH", help="a new file, or a folder for a dated one")

    def handle(self, *args: Any, **options: Any) -> None:
        path = Path(options["path"])
        if path.is_dir() or str(options["path"]).endswith("/"):
            path /= f"jrisq-{timezone.now():%Y%m%dT%H%M%SZ}.tar"
        try:
            write_backup(path)
        except BackupError as error:
            raise CommandError(error) from None
        self.stdout.write(str(path))
