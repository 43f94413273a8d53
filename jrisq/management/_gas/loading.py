"""`jrisq load gas-...`"""

import json
from collections.abc import Iterator
from typing import Any

from django.core.management import CommandError

from hazard.formats import values
from hazard.gas.network import KINDS, load_layer

from ...installation import prepare_database
from .. import base

GAS_KINDS = tuple(f"gas-{kind}" for kind in KINDS)

_UNITS = {"pipes": "km of pipe", "geology": "geological zones", "catalogue": "sources", "faults": "sources"}


def load_gas(command: base.Command, options: dict[str, Any]) -> None:
    kind, (path, *others) = options["kind"].removeprefix("gas-"), options["files"]
    if others:
        raise CommandError(f"give one file: it replaces all of {options['kind']}")
    if any(options[name] for name in ("regions", "provenance", "skip_bad_rows")):
        raise CommandError("--region, --provenance and --skip-bad-rows are not for a gas network")
    file = base.file_with_companions(path)
    prepare_database()
    try:
        outcome = load_layer(
            kind, file, values.name(options["source"] or path.name), dry_run=options["dry_run"]
        )
    except ValueError as error:
        raise CommandError(f"{path}: {error}") from None
    for warning in outcome["warnings"]:
        command.warn(warning)
    lines = [
        f"{path}: {outcome['amount']:,.10g} {_UNITS.get(kind, kind)}",
        *(mesh_lines(outcome["mesh"]) if outcome["mesh"] else ()),
    ]
    lines += ["This was a dry run."] * options["dry_run"]
    if options["json"]:
        command.stdout.write(json.dumps(outcome, ensure_ascii=False))
    else:
        command.say_lines(lines)


def mesh_lines(summary: dict[str, Any]) -> Iterator[str]:
    yield (
        f"The {'generated ' * summary['is_generated']}network has {len(summary['blocks']):,} L-blocks, "
        f"{summary['cells']:,} cells of 50 m, "
        f"{summary['pipe_km']:,.0f} km of pipe and {summary['customers']:,} customers."
    )
    if share := summary["share_without_boreholes"]:
        yield f"{share:.1%} of the cells have no borehole of their class within 5 km, and use the AVS30 map."
