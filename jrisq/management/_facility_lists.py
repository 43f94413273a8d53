"""`jrisq load facilities`."""

import json
from collections import Counter
from typing import Any

from django.contrib.auth.models import Group
from django.core.management import CommandError
from django.db import transaction

from hazard.facilities.lists import changes_to, find_list, save_list, with_earlier_pins
from hazard.facilities.models import FacilityList
from hazard.facilities.placing import place
from hazard.facilities.sites import PLACED_BY, Sites
from hazard.facilities.wording import problem_text
from hazard.formats import values

from ..installation import prepare_database
from . import base
from ._facilities import placed_sites, read_facility_file


def load_facilities(command: base.Command, options: dict[str, Any]) -> None:
    path, *others = options["files"]
    if others:
        raise CommandError("give one file of facilities at a time")
    if not (name := values.name(options["list"] or "")):
        raise CommandError("name the list with --list")
    if any(options[each] for each in ("regions", "source", "provenance")):
        raise CommandError("--region, --source and --provenance are not for facilities")
    table = read_facility_file(path, options["sheet"])
    prepare_database()
    group_name = options["group"] or _group_name_for(name)
    existing = find_list(Group.objects.filter(name=group_name).first(), name)
    draft = with_earlier_pins(place(table), existing)
    sites = placed_sites(command, path, draft)
    if draft.bad_rows and not options["skip_bad_rows"]:
        rows = values.counted(len(draft.bad_rows), "rows")
        raise CommandError(f"{path}: {rows} cannot be used. Nothing was stored: see --skip-bad-rows")
    changes = changes_to(existing, sites)
    if not options["dry_run"]:
        _save(command, group_name, name, sites)
    placed_by = Counter(PLACED_BY[each] for each in sites.placed_by.tolist())
    if options["json"]:
        outcome = {"list": name, "group": group_name, "accepted": len(sites), **changes._asdict()}
        outcome |= {"placed_by": placed_by, "headings": draft.heading_of, "dry_run": options["dry_run"]}
        outcome["bad_rows"] = list(map(problem_text, draft.bad_rows))
        outcome["warnings"] = list(map(problem_text, draft.warnings))
        command.stdout.write(json.dumps(outcome, ensure_ascii=False))
        return
    command.say(
        f"{path}: {values.counted(len(sites), 'facilities')} for the list '{name}' "
        f"of the group '{group_name}' ({changes.added:,} new, {changes.removed:,} removed)"
    )
    ways = (f"{count:,} by {way.replace('_', ' ')}" for way, count in placed_by.items())
    command.say(f"Placed: {', '.join(ways)}")
    if options["dry_run"]:
        command.say("This was a dry run.")


def _group_name_for(list_name: str) -> str:
    """That of the list which has this name, or else the list's own name."""
    lists = FacilityList.objects.filter(name=list_name).exclude(group=None)
    owners = list(lists.values_list("group__name", flat=True))
    if len(owners) > 1:
        raise CommandError(f"several groups have a list '{list_name}': choose one with --group")
    return owners[0] if owners else list_name


@transaction.atomic
def _save(command: base.Command, group_name: str, name: str, sites: Sites) -> None:
    if values.name(group_name) != group_name:
        raise CommandError(f"'{values.shown(group_name)}' cannot be the name of a group")
    group, _ = Group.objects.get_or_create(name=group_name)
    save_list(group, name, sites)
    if not group.user_set.exists():
        command.warn(
            f"The group '{group_name}' has no members. Add those who should see the list, in the admin."
        )
