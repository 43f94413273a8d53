"""`jrisq load faults`."""

import json
from typing import Any

from django.core.management import CommandError
from django.db import transaction

from hazard.events.drills.faults import store_faults
from hazard.formats import values
from hazard.formats.faults import read_faults

from ..installation import prepare_database
from . import base


def load_faults(command: base.Command, options: dict[str, Any]) -> None:
    """One bad file refuses them all."""
    if any(options[each] for each in ("regions", "source", "provenance", "sheet", "skip_bad_rows")):
        raise CommandError("of the options, only --dry-run and --json are for faults")
    files = {path: base.read_file(path, read_faults) for path in base.files_in(options["files"])}
    prepare_database()
    with transaction.atomic():
        outcomes = [
            {"file": str(path), "sources": len(ruptures), "replaced": store_faults(ruptures, path.name)}
            for path, ruptures in files.items()
        ]
        transaction.set_rollback(options["dry_run"])
    if options["json"]:
        command.stdout.write(
            json.dumps({"files": outcomes, "dry_run": options["dry_run"]}, ensure_ascii=False)
        )
        return
    for (path, ruptures), outcome in zip(files.items(), outcomes, strict=True):
        command.say(f"{path}: {values.counted(len(ruptures), 'sources')} ({outcome['replaced']:,} replaced)")
    if options["dry_run"]:
        command.say("This was a dry run.")
