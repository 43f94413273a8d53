import json
from pathlib import Path
from typing import Any

from django.core.management import CommandError, CommandParser

from .. import base


class Command(base.Command):
    help = "Gives the instrumental intensity, PGA, PGV and SI of strong-motion records."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "files",
            nargs="+",
            type=Path,
            metavar="FILE",
            help="JMA's CSV, K-NET or KiK-net ASCII, or a folder",
        )
        parser.add_argument(
            "--json", action="store_true", help="an object for one record, a list for several"
        )

    def handle(self, *args: Any, **options: Any) -> None:
        records, faults, _ = self.measure_waveforms(options["files"])
        if options["json"] and records:
            self.stdout.write(json.dumps(records if len(records) > 1 else records[0], ensure_ascii=False))
        else:
            for record in records:
                self.say(_line(record))
        if faults:
            raise CommandError("\n".join(f"{path}: {cause}" for path, cause in faults))


def _line(record: dict[str, Any]) -> str:
    station = f"{record['station']} {record['name']}".strip() + " (borehole)" * (
        record["sensor"] == "borehole"
    )
    intensity = (
        "none" if record["intensity"] is None else "{intensity} (class {intensity_class})".format(**record)
    )
    peaks = f"PGA {record['pga']:.4g} gal, PGV {record['pgv']:.3g} cm/s, SI {record['si']:.3g} cm/s"
    peaks += ", liquefaction alarm" * record["liquefaction"]
    return f"{station}, {record['time']}: intensity {intensity}, {peaks}"
