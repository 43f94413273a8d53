import math
from argparse import ArgumentTypeError
from datetime import timedelta
from typing import Any

from django.core.management import CommandParser

from hazard.events.reports.retention import thin_reports

from ...installation import prepare_database
from .. import base

_CENTURY_DAYS = 36_500


class Command(base.Command):
    help = "Deletes most intermediate reports of old events. It never deletes a final report, or a reading."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("days", type=_days, metavar="DAYS", help="leave events younger than this whole")
        parser.add_argument("--dry-run", action="store_true", help="only count")

    def handle(self, *args: Any, **options: Any) -> None:
        prepare_database()
        count = thin_reports(timedelta(days=options["days"]), dry_run=options["dry_run"])
        self.say(f"Reports {'that would be ' if options['dry_run'] else ''}deleted: {count:,}")


def _days(text: str) -> float:
    try:
        days = float(text)
    except ValueError:
        days = math.nan
    if not 0 <= days < _CENTURY_DAYS:
        raise ArgumentTypeError(f"{text!r} is not a number of days from 0 to {_CENTURY_DAYS:,}")
    return days
