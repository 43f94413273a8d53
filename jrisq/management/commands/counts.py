from collections.abc import Sequence
from pathlib import Path
from typing import Any

from django.core.management import CommandError, CommandParser

from hazard.events.models import Event, Kind, SurveyedDamage
from hazard.events.reports import field_counts
from hazard.events.reports.wording import event_label
from hazard.formats import values
from hazard.formats.text import decode
from hazard.inventory.places import areas_by_code

from ..._terminal import in_terminals_language, is_japanese, word
from ...installation import prepare_database
from .. import base


class Command(base.Command):
    help = "Enters a table of damage and casualties counted in the field. The event gets one new report."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("event", type=int, metavar="EVENT", help="the event's number")
        parser.add_argument("file", type=Path, metavar="FILE", help="CSV, TSV or xlsx, by municipality")
        progress = parser.add_mutually_exclusive_group(required=True)
        progress.add_argument("--so-far", action="store_true", help="there are at least this many")
        progress.add_argument("--finished", action="store_true", help="the survey is over")
        parser.add_argument("--source", default="", metavar="TEXT", help="who counted, and when")
        parser.add_argument(
            "--confirm", action="extend", nargs="+", default=[], metavar="KEY",
            help="confirm questioned counts, by the keys that their questions gave",
        )  # fmt: skip
        parser.add_argument("--dry-run", action="store_true", help="only show what would be stored")

    def handle(self, *args: Any, **options: Any) -> None:
        path = options["file"]
        source = _source(options["source"])
        text = base.read_file(path, decode)
        prepare_database()
        event = _event(options["event"])
        try:
            table = field_counts.place_table(text, is_finished=options["finished"])
        except field_counts.TableError as error:
            raise CommandError(f"{path}: nothing was stored.\n{error}") from None
        for note in table.notes:
            self.warn(f"{path}: {note}")
        if options["dry_run"]:
            changes = [each for each in field_counts.plan_changes(event, table.entries) if each.is_news]
            if questions := _questions(changes):
                self.warn(questions)
        else:
            try:
                changes = field_counts.enter_counts(event, table.entries, source, options["confirm"])
            except field_counts.UnconfirmedError as error:
                raise CommandError(f"{path}: nothing was stored.\n{_questions(error.changes)}") from None
        with in_terminals_language():
            self.say(f"Event {event.pk}: {event_label(event)}")
        for change in changes:
            self.say(_described(change.entry))
        outcome = "that would change" if options["dry_run"] else "changed"
        self.say(f"Municipalities {outcome}: {len(changes):,} of {len(table.entries):,}")


def _source(text: str) -> str:
    source = " ".join(text.split())
    longest = SurveyedDamage._meta.get_field("source").max_length
    if len(source) > longest or not source.isprintable():
        raise CommandError(f"--source '{values.shown(text)}' is not plain text of up to {longest} characters")
    return source


def _event(number: int) -> Event:
    event = Event.objects.with_headlines().filter(pk=number).first()
    if not event:
        raise CommandError(f"there is no event {number}")
    if event.kind == Kind.ARCHIVE:
        raise CommandError(f"event {number} is a past earthquake on today's stock, so no count applies to it")
    if event.merged_into_id:
        raise CommandError(f"event {number} was merged into event {event.merged_into_id}: give that one")
    if event.status == Event.Status.WITHDRAWN:
        raise CommandError(f"event {number} is withdrawn")
    if not event.latest_report:
        raise CommandError(f"event {number} has no report yet")
    return event


def _described(entry: field_counts.Entry) -> str:
    bound = "" if entry.is_finished else word("at least ")
    counts = ", ".join(f"{word(key)} {bound}{count:,}" for key, count in entry.counts.items())
    with in_terminals_language():
        name = areas_by_code()[entry.municipality].full_name if is_japanese() else entry.name
    return f"{entry.municipality} {name}: {counts}"


def _questions(changes: Sequence[field_counts.Change]) -> str:
    lines = []
    keys = []
    for change in changes:
        if change.question:
            lines += [_described(change.entry), *(f"  {reason}" for reason in change.question.reasons)]
            keys.append(change.question.key)
    if keys:
        lines.append(f"Correct the table, or if these counts are right, add: --confirm {' '.join(keys)}")
    return "\n".join(lines)
