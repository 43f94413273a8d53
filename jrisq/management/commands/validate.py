import json
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from django.core.management import CommandError, CommandParser
from tqdm import tqdm

from hazard.events.readings.areas import learned_areas
from hazard.events.readings.evidence import Evidence, gather_evidence
from hazard.events.readings.telegram_rules import is_training
from hazard.events.validation import Bulletins, plot_validation, validate
from hazard.formats import catalogue
from hazard.formats.history import SAME_EARTHQUAKE_WITHIN, read_hypocentres
from hazard.formats.records import FormatError, Hypocentre, Message

from ..._terminal import word
from ...installation import prepare_database
from .._catalogue_files import catalogue_text, choose_earthquake
from .._histories import PastFile
from .._outcome_files import OutcomesCommand
from .._validation_text import validation_lines
from ..base import read_file


class Command(OutcomesCommand):
    help = "Cross-validates each interpolation, and scores the best estimate. It stores nothing."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "files", nargs="*", type=Path, metavar="FILE",
            help="or a folder; one earthquake or a bulletin is scored, and a file of many is learned from",
        )  # fmt: skip
        super().add_arguments(parser)
        parser.add_argument(
            "--score", action="append", default=[], nargs=2, metavar=("CATALOGUE", "TIME"),
            help="score this earthquake of a yearly catalogue too, with its early reports",
        )  # fmt: skip
        parser.add_argument(
            "--hypocentres", type=Path, metavar="FILE", help="a table of time, lat, lon, depth_km, magnitude"
        )
        parser.add_argument(
            "--outcomes", action="append", default=[], type=Path, metavar="FILE",
            help="a table of outcomes by earthquake or by municipality, or a folder of them, to score",
        )  # fmt: skip
        parser.add_argument("--plot", type=Path, metavar="FILE", help="write a PNG")
        parser.add_argument("--json", action="store_true")

    def handle(self, *args: Any, **options: Any) -> None:
        if options["plot"] and not options["plot"].parent.is_dir():
            raise CommandError(f"{options['plot'].parent}: there is no such folder")
        counted = self.read_outcomes(options["outcomes"])
        named = {file.readings.path.resolve() for file in counted}
        files = [
            *(file for file in self.read_past(options["files"]) if file.path.resolve() not in named),
            *(_chosen(Path(path), at) for path, at in options["score"]),
        ]
        hypocentres = read_file(options["hypocentres"], read_hypocentres) if options["hypocentres"] else []
        stations, scored, history = (
            self.read_station_lists(options["stations"]),
            dict[str, Evidence](),
            list[Evidence](),
        )
        prepare_database()
        outcomes = {file.outcome.name: file.outcome for file in counted}
        scored.update(zip(outcomes, self.evidence_of_each(counted, stations), strict=True))
        sent = []
        for file in files:
            if bulletin := _bulletin_in(file):
                sent.append((file.path.name.partition(".")[0], bulletin))
                continue
            earthquakes = self.placed(file, stations)
            if file.is_history:
                history += earthquakes.values()
            else:
                for name, evidence in earthquakes.items():
                    scored[str(file.path) if name in scored else name] = _located(evidence, hypocentres)
        if not scored:
            raise CommandError(
                "there is nothing to score: give a file of one earthquake, --outcomes or --score"
            )
        files += [file.readings for file in counted]
        taught = (each for file in files for message in _messages_in(file) for each in message.area_members)
        bulletins = Bulletins(learned_areas().union(taught), sent)
        validation = validate(
            scored, history, stations, partial(tqdm, desc=word("Folds")), bulletins, outcomes
        )
        if count := validation.document["left_out_of_the_history"]:
            self.warn(f"Earthquakes left out of the history, because they are scored: {count}")
        if options["plot"]:
            plot_validation(validation, options["plot"])
        document = validation.document
        self.stdout.write(
            json.dumps(document, ensure_ascii=False)
            if options["json"]
            else "\n".join(validation_lines(document))
        )


def _chosen(path: Path, at: str) -> PastFile:
    try:
        if not (text := catalogue_text(path)):
            raise FormatError("--score needs one of JMA's yearly catalogues")
        earthquake = choose_earthquake(text, at)
    except FormatError as error:
        raise CommandError(f"{path}: {error}") from None
    return PastFile(
        path, {f"{earthquake.hypocentre.time:%Y-%m-%d %H:%M}": catalogue.messages_of(earthquake)}, False
    )


def _messages_in(file: PastFile) -> list[Message]:
    return [message for messages in file.earthquakes.values() for message in messages]


def _bulletin_in(file: PastFile) -> Evidence | None:
    messages = _messages_in(file)
    has_areas = any(message.telegram and message.telegram.areas for message in messages)
    return gather_evidence(messages) if has_areas and not is_training(messages) else None


def _located(evidence: Evidence, hypocentres: list[Hypocentre]) -> Evidence:
    time = evidence.origin_time
    own = next(
        (each for each in hypocentres if time and abs(each.time - time) < SAME_EARTHQUAKE_WITHIN), None
    )
    return replace(evidence, hypocentre=evidence.hypocentre or own)
