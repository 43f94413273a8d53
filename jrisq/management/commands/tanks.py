from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any

from django.core.management import CommandError, CommandParser
from django.db import transaction

from hazard.formats import values
from hazard.formats.waveforms import Accelerogram
from hazard.science.sloshing import DAMPING, Earthquake
from hazard.tanks import wording
from hazard.tanks.documents import explained, factor_document
from hazard.tanks.learning import add_record, relearn_factors
from hazard.tanks.loading import generate_demo_tanks
from hazard.tanks.models import Site
from hazard.tanks.outcomes import envelope_outcome, read_earthquake, scenario_outcome
from hazard.tanks.recorded import recorded_outcome

from ...installation import prepare_database
from .._actions import ActionCommand
from .._tanks import choosing, text
from .._waveform_files import Measured


class Command(ActionCommand):
    help = "Oil tanks: long-period ground motion, and the sloshing that it causes."

    def add_arguments(self, parser: CommandParser) -> None:
        actions = parser.add_subparsers(dest="action", required=True, metavar="ACTION")
        scenario = actions.add_parser("scenario", help="predict from an epicentre and a magnitude")
        envelope = actions.add_parser("envelope", help="the most that any source zone can do")
        waveform = actions.add_parser(
            "waveform", help="response, waves and JMA's long-period class of records"
        )
        learn = actions.add_parser("learn", help="learn a site's R(T) from records, and store it")
        generate = actions.add_parser("generate", help="store generated tanks, for a demonstration")
        for each in (waveform, learn):
            each.add_argument(
                "files",
                nargs="+",
                type=Path,
                metavar="FILE",
                help="JMA's CSV, K-NET or KiK-net ASCII, or a folder",
            )
        for each in (scenario, learn):
            each.add_argument("--epicentre", metavar="LAT,LON", required=each is scenario)
            each.add_argument("--magnitude", metavar="M", required=each is scenario, help="JMA's")
            each.add_argument("--depth", metavar="KM")
        for each in (scenario, envelope, waveform):
            choosing.add_tank_options(each)
        for each in (scenario, envelope):
            choosing.add_region_options(each)
        waveform.add_argument("--damping", default=str(DAMPING), metavar="RATIO")
        learn.add_argument("--site", required=True, metavar="CODE", help="where they were recorded")
        learn.add_argument("--dry-run", action="store_true", help="store nothing")
        generate.add_argument("--per-site", type=int, default=8, metavar="N")
        for each in actions.choices.values():
            each.add_argument("--json", action="store_true")

    def _scenario(self, options: dict[str, Any]) -> None:
        outcome = scenario_outcome(_earthquake(options), choosing.chosen_stock(options))
        self._print(explained(outcome), text.outcome_lines(outcome))

    def _envelope(self, options: dict[str, Any]) -> None:
        outcome = envelope_outcome(choosing.chosen_stock(options))
        self._print(explained(outcome), text.outcome_lines(outcome))

    def _waveform(self, options: dict[str, Any]) -> None:
        damping = values.number("--damping", options["damping"], 0, 0.3)
        describe = partial(recorded_outcome, tanks=choosing.tanks_for_a_record(options), damping=damping)
        measured = self.measure_waveforms(options["files"], describe)
        if records := measured.records:
            self._print(
                records if len(records) > 1 else records[0],
                (line for each in records for line in text.record_lines(each)),
            )
        _refuse_faults(measured)

    def _learn(self, options: dict[str, Any]) -> None:
        is_given = any(options[name] for name in ("epicentre", "magnitude", "depth"))
        earthquake = _earthquake(options) if is_given else None
        prepare_database()
        sites = Site.objects.filter(code=values.code("--site", options["site"]))
        if not (site := sites.first()):
            raise CommandError(f"site '{values.shown(options['site'])}' is unknown")

        def add(accelerogram: Accelerogram) -> dict[str, Any]:
            is_new, warning = add_record(site, accelerogram, earthquake)
            return {"is_new": is_new, "warning": warning}

        with transaction.atomic():
            measured = self.measure_waveforms(options["files"], add)
            for warning in relearn_factors(sites):
                self.warn(warning)
            factors = list(map(factor_document, site.factors.filter(is_learned=True)))
            transaction.set_rollback(options["dry_run"])
        added = sum(record["is_new"] for record in measured.records)
        lines = chain(
            [f"New records: {added}"],
            (f"{each['zone']}: {wording.factor_line(each)}" for each in factors),
            ["This was a dry run."] * options["dry_run"],
        )
        self._print({"added": added, "factors": factors}, lines)
        _refuse_faults(measured)

    def _generate(self, options: dict[str, Any]) -> None:
        per_site = int(values.number("--per-site", str(options["per_site"]), 1, 1000))
        prepare_database()
        count = generate_demo_tanks(per_site)
        self._print({"tanks": count, "is_generated": True}, [f"{count:,} generated tanks. None is real."])


def _earthquake(options: dict[str, Any]) -> Earthquake:
    return read_earthquake(
        *choosing.pair(options["epicentre"] or ""), options["magnitude"] or "", options["depth"] or ""
    )


def _refuse_faults(measured: Measured) -> None:
    if measured.faults:
        raise CommandError("\n".join(f"{path}: {cause}" for path, cause in measured.faults))
