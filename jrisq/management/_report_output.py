"""What `estimate` and `scenario` share: the options for places of one's own, and the printing."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from django.core.management import CommandParser

from hazard.events.estimation.estimates import Estimate
from hazard.events.estimation.wards import ward_rows
from hazard.events.reports.documents import municipality_rows, report_document
from hazard.facilities.ranking import rank
from hazard.facilities.sites import Sites

from . import base
from ._facilities import ranking_lines
from .summary import summary_lines


def add_output_arguments(parser: CommandParser) -> None:
    parser.add_argument("--points", type=Path, metavar="FILE", help="a CSV of lat and lon to estimate at")
    parser.add_argument("--facilities", type=Path, metavar="FILE", help="a list of sites to rank")
    parser.add_argument("--json", action="store_true", help="print the whole report as JSON")


def write_report(
    command: base.Command,
    estimate: Estimate,
    kind: str,
    at_points: Sequence[dict[str, Any]],
    sites: Sites | None,
    *,
    as_json: bool,
) -> None:
    for warning in estimate.summary["warnings"]:
        command.warn(warning)
    ranking = rank(estimate, sites) if sites else None
    if as_json:
        document = {"number": 1, "kind": kind, **report_document(estimate)}
        if at_points:
            document["points"] = at_points
        document["municipalities"] = municipality_rows(estimate.sums)
        document["wards"] = ward_rows(estimate)
        if ranking:
            document["facilities"] = ranking.facilities()
        command.stdout.write(json.dumps(document, ensure_ascii=False, allow_nan=False))
        return
    command.say_lines(summary_lines(estimate, kind))
    for point in at_points:
        intensity = "no estimate" if point["intensity"] is None else point["intensity"]
        command.say(f"At {point['lat']}, {point['lon']}: {intensity}")
    if ranking:
        command.say_lines(ranking_lines(ranking))
