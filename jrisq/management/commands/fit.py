import json
from pathlib import Path
from typing import Any

from django.core.management import CommandError, CommandParser

from hazard.events.validation import fit_to_outcomes
from hazard.inventory.own_fit import save_fit

from ...installation import prepare_database
from .._loss_text import fit_lines
from .._outcome_files import OutcomesCommand

_FEWEST_EARTHQUAKES = 8


class Command(OutcomesCommand):
    help = "Fits the best estimate to what past earthquakes did, and measures its errors."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "outcomes", nargs="+", type=Path, metavar="FILE",
            help="a table of outcomes by earthquake or by municipality, or a folder of them",
        )  # fmt: skip
        super().add_arguments(parser)
        parser.add_argument("--output", type=Path, metavar="FILE", help="write the fit as JSON")
        parser.add_argument("--save", action="store_true", help="add it to the admin's fragility methods")

    def handle(self, *args: Any, **options: Any) -> None:
        output = options["output"]
        if output and (output.is_dir() or not output.parent.is_dir()):
            raise CommandError(f"{output}: --output needs the name of a file in a folder that exists")
        files = self.read_outcomes(options["outcomes"])
        if len(files) < _FEWEST_EARTHQUAKES:
            raise CommandError(
                f"a fit needs {_FEWEST_EARTHQUAKES} earthquakes or more, and the tables have {len(files)}"
            )
        stations = self.read_station_lists(options["stations"])
        prepare_database()
        outcomes = [file.outcome for file in files]
        fit = fit_to_outcomes(
            list(zip(self.evidence_of_each(files, stations), outcomes, strict=True)), stations
        )
        self.stdout.write("\n".join(fit_lines(fit)))
        if output:
            try:
                output.write_text(json.dumps(fit, ensure_ascii=False, indent=1) + "\n", "utf-8")
            except OSError as error:
                raise CommandError(f"{output}: {error.strerror}") from None
        if options["save"]:
            self.say(f"\nAdded the method {save_fit(fit).slug}. To use it, let it lead in the admin.")
