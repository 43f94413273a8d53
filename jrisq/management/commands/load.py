from pathlib import Path
from typing import Any

from django.core.management import CommandError, CommandParser

from hazard.inventory.loading import KINDS
from hazard.inventory.models import Provenance

from .._facility_lists import load_facilities
from .._faults import load_faults
from .._gas.loading import GAS_KINDS, load_gas
from .._loading import LoadingCommand
from .._tanks.loading import TANK_KINDS, load_tanks


class Command(LoadingCommand):
    help = "Loads official files or your own tables, as a new version of the dataset."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "kind", choices=[*KINDS, "stations", "facilities", "faults", *GAS_KINDS, *TANK_KINDS]
        )
        parser.add_argument("files", nargs="+", type=Path, metavar="FILE", help="zipped or not, or a folder")
        super().add_arguments(parser)
        parser.add_argument(
            "--region", action="append", dest="regions", metavar="CODE",
            help="JP, or a prefecture, first mesh or municipality, where meshes not listed are empty",
        )  # fmt: skip
        parser.add_argument("--source", metavar="TEXT", help="the credit that the site shows")
        parser.add_argument(
            "--provenance",
            choices=Provenance.values,
            help="by default, only a publisher's own file is official",
        )
        parser.add_argument("--list", metavar="NAME", help="for facilities: the list to make or replace")
        parser.add_argument(
            "--group",
            metavar="NAME",
            help="who may see it: by default its present group, or one named as the list",
        )

    def handle(self, *args: Any, **options: Any) -> None:
        if options["kind"] == "facilities":
            return load_facilities(self, options)
        if options["list"] or options["group"]:
            raise CommandError("--list and --group are only for facilities")
        if options["kind"] == "faults":
            return load_faults(self, options)
        if options["sheet"] and options["kind"] in (*GAS_KINDS, *TANK_KINDS):
            raise CommandError("--sheet is not for a gas network or for tanks")
        if options["kind"] in GAS_KINDS:
            return load_gas(self, options)
        if options["kind"] in TANK_KINDS:
            return load_tanks(self, options)
        if options["kind"] == "stations" and any(
            options[name] for name in ("regions", "source", "provenance")
        ):
            raise CommandError("--region, --source and --provenance are not for station lists")
        self.load(options["kind"], options["files"], options)
