from collections.abc import Sequence
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
from django.core.management import CommandError, CommandParser
from django.db import transaction
from django.utils import timezone
from tqdm import tqdm

from hazard.events.estimation.conditions import current_conditions
from hazard.events.estimation.estimates import Estimate, compute_estimate
from hazard.events.readings.evidence import gather_evidence
from hazard.events.readings.telegram_rules import is_training
from hazard.formats import values
from hazard.formats.gas import SensorReading, read_sensor_readings
from hazard.gas import live, risk
from hazard.gas.documents import assessment_document, risk_document
from hazard.gas.network import Network, current_network, current_sources, generate_network
from hazard.inventory.datasets import current_dataset
from hazard.science.boreholes import log_si_amplification

from ..._terminal import say
from ...installation import prepare_database
from .. import base
from .._actions import ActionCommand
from .._gas import text
from .._gas.loading import mesh_lines
from .._running import require_running_system


class Command(ActionCommand, base.ObservationsCommand):
    help = "City gas: advice on shut-off from SI sensors, and long-term risk."

    def add_arguments(self, parser: CommandParser) -> None:
        actions = parser.add_subparsers(dest="action", required=True, metavar="ACTION")
        generate = actions.add_parser("generate", help="make a generated network for southern Kanto")
        generate.add_argument("--scale", default="1", help="from 0.01 to 1, of the real size")
        estimate = actions.add_parser("estimate", help="advise on each block from files, and store nothing")
        estimate.add_argument("readings", nargs="*", type=Path, metavar="FILE", help="sensors' readings")
        estimate.add_argument(
            "--intensity",
            nargs="+",
            default=[],
            type=Path,
            metavar="FILE",
            help="the same earthquake's intensities",
        )
        drill = actions.add_parser("drill", help="the same for a generated earthquake under Tokyo Bay")
        drill.add_argument("--play", action="store_true", help="play it to the running system")
        drill.add_argument("--speed", default="1", help="times real time, with --play")
        hazard = actions.add_parser("hazard", help="hazard curves at one place")
        hazard.add_argument("place", metavar="LAT,LON")
        hazard.add_argument("--avs20", metavar="M_S", help="its ground, in place of the network's")
        hazard.add_argument("--years", type=int, default=100)
        maps = actions.add_parser("risk", help="make and store risk maps, and give breaks, loss and measures")
        maps.add_argument("--years", type=int, nargs="+", default=[15, 100])
        actions.add_parser("sources", help="print the earthquake sources in use, to edit and load again")
        for each in (hazard, maps):
            each.add_argument("--start", type=int, default=timezone.localdate().year, metavar="YEAR")
        for each in (generate, estimate, drill, hazard, maps):
            each.add_argument("--json", action="store_true")

    def _generate(self, options: dict[str, Any]) -> None:
        scale = values.number("--scale", options["scale"], 0.01, 1)
        prepare_database()
        summary = generate_network(scale)
        self._print(summary, mesh_lines(summary))

    def _estimate(self, options: dict[str, Any]) -> None:
        if not options["readings"] and not options["intensity"]:
            raise CommandError("give a file of sensors' readings, or --intensity")
        files = {
            path: base.read_file(path, read_sensor_readings) for path in base.files_in(options["readings"])
        }
        intensity, kind = (
            self._from_intensity(options["intensity"]) if options["intensity"] else (None, "live")
        )
        network, readings = self._network(), list[SensorReading]()
        for path, batch in files.items():
            known, rejected, warnings = live.sorted_out(batch)
            self.warn_of_rows(path, rejected)
            for warning in warnings:
                self.warn(f"{path}: {warning}")
            if not known:
                raise CommandError(f"{path}: no row is usable")
            readings += known
        self._report(network, readings, kind, intensity)

    def _drill(self, options: dict[str, Any]) -> None:
        speed, network = (
            values.number("--speed", options["speed"], 0.1, 100),
            self._network(may_generate=True),
        )
        if not options["play"]:
            self._report(network, live.drill_readings(network, timezone.now()), "drill")
        else:
            require_running_system()
            self._print({"drill": live.start_drill(speed).pk}, ["The drill has started. Watch it at /gas/."])

    def _hazard(self, options: dict[str, Any]) -> None:
        lat, lon = values.position(*options["place"].partition(",")[::2])
        ground = (
            float(log_si_amplification(values.number("--avs20", options["avs20"], 50, 4000)))
            if options["avs20"]
            else None
        )
        prepare_database()
        notes = []
        if (
            ground is None
            and (network := current_network())
            and (cell := network.cell_at(np.array([lat]), np.array([lon]))[0]) >= 0
        ):
            ground = float(network.log_amplification[cell])
            notes = ["The ground is the generated network's."] * network.summary["is_generated"]
        curves = risk.hazard_at(lat, lon, options["start"], options["years"], ground)
        about = {
            "lat": lat,
            "lon": lon,
            "start_year": options["start"],
            "period_years": options["years"],
            "is_generated": bool(notes),
        }
        heading = "{lat:g} N {lon:g} E, {period_years} years from {start_year}".format_map(about)
        self._print(about | curves.document(), chain([heading], notes, text.curve_lines(curves)))

    def _risk(self, options: dict[str, Any]) -> None:
        self._network(may_generate=True)
        documents = []
        with transaction.atomic():
            started = [risk.start_risk_map(options["start"], years) for years in options["years"]]
        for risk_map in started:
            parts = tqdm(
                risk.missing_parts().filter(risk_map=risk_map),
                say(f"{risk_map.period_years} years"),
                disable=None,
            )
            documents.append(risk_document(risk.make_here(risk_map, parts)))
        self._print(documents, (line for document in documents for line in text.risk_lines(document)))

    def _sources(self, options: dict[str, Any]) -> None:
        prepare_database()
        self.stdout.write(current_sources().decode())

    def _from_intensity(self, paths: Sequence[Path]) -> tuple[Estimate, str]:
        messages = self.read_placed_messages({"files": paths, "stations": []})
        if not (evidence := gather_evidence(messages)).readings:
            raise CommandError(f"{paths[0]}: no station's intensity stands")
        kind = "drill" if is_training(messages) else "live"
        return compute_estimate(evidence, current_dataset(), current_conditions()), kind

    def _network(self, may_generate: bool = False) -> Network:
        prepare_database()
        if may_generate and not current_network():
            self.warn("No network is loaded, so one is being generated.")
            generate_network()
        if not (network := current_network()):
            raise CommandError("no network is loaded: see `jrisq load gas-blocks`, or `jrisq gas generate`")
        return network

    def _report(
        self,
        network: Network,
        readings: Sequence[SensorReading],
        kind: str,
        intensity: Estimate | None = None,
    ) -> None:
        document = {"kind": kind} | assessment_document(live.assess(network, readings, intensity))
        self._print(document, text.report_lines(document))
