"""Runs one copy of the product's code, in processes of its own, on a home and a database of its own."""

import os
import re
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

CHECKOUT = Path(__file__).parents[2]
RELEASES = CHECKOUT / "tests" / "promises" / "releases"

# Compiling the libraries afresh would double the time of each process.
_NOT_INHERITED = re.compile(r"DJANGO_|JRISQ_(?!POSTGRES_BIN)|PYTHONDONTWRITEBYTECODE")


@dataclass(frozen=True)
class Installation:
    code: Path  # the folder that holds the packages
    home: Path
    database_url: str

    def command(self, *arguments: str | Path) -> str:
        """Runs `jrisq ARGUMENTS`, and gives what it prints."""
        return self._run("jrisq", *arguments)

    def probe(self, job: str, *paths: Path) -> None:
        """Does one of the jobs in `_probe.py`."""
        self._run("tools.release._probe", job, *paths)

    def _run(self, module: str, *arguments: str | Path) -> str:
        environment = {name: value for name, value in os.environ.items() if not _NOT_INHERITED.match(name)}
        environment |= {
            "PYTHONPATH": os.pathsep.join([str(self.code), str(CHECKOUT)]),
            "DJANGO_SETTINGS_MODULE": "jrisq.settings",
            "JRISQ_HOME": str(self.home),
            "DATABASE_URL": self.database_url,
            "CELERY_BROKER_URL": "memory://",  # no worker runs: a probe does the work that it causes
            "OPENBLAS_NUM_THREADS": "1",
        }
        command = [sys.executable, "-P", "-m", module, *map(str, arguments)]
        # Celery puts the working folder first on the import path.
        result = subprocess.run(
            command, cwd=self.code, env=environment, capture_output=True, encoding="utf-8", timeout=600
        )
        if result.returncode:
            raise RuntimeError(f"{' '.join(command[3:])} failed:\n{result.stderr}")
        return result.stdout
