"""`jrisq load tanks` and `jrisq load tank-...`"""

import json
from dataclasses import asdict
from typing import Any

from django.core.management import CommandError

from hazard.formats import values
from hazard.tanks.loading import load

from ...installation import prepare_database
from .. import base

TANK_KINDS = ("tank-sites", "tanks", "tank-levels", "tank-zones", "tank-factors")


def load_tanks(command: base.Command, options: dict[str, Any]) -> None:
    kind, (path, *others) = options["kind"].removeprefix("tank-"), options["files"]
    if others:
        raise CommandError(f"give one file of {options['kind']} at a time")
    if any(options[name] for name in ("regions", "source", "provenance", "skip_bad_rows")):
        raise CommandError("--region, --source, --provenance and --skip-bad-rows are not for tanks")
    file = base.file_with_companions(path)
    prepare_database()
    try:
        loaded = load(kind, file, dry_run=options["dry_run"])
    except ValueError as error:
        raise CommandError(f"{path}: {error}") from None
    command.warn_of_rows(path, loaded.rejected)
    for warning in loaded.warnings:
        command.warn(warning)
    line = f"{path}: {values.counted(loaded.accepted, kind)}" + "\nThis was a dry run." * options["dry_run"]
    if options["json"]:
        command.stdout.write(json.dumps(asdict(loaded), ensure_ascii=False))
    else:
        command.say(line)
