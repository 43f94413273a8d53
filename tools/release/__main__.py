"""Adds a release's lists and stored data to the tests: `python -m tools.release COMMIT`."""

import argparse
import json
import shutil
import subprocess
import tarfile
import tempfile
import tomllib
from io import BytesIO
from pathlib import Path

from jrisq.services.postgres import Postgres, client_program

from . import PACKAGES
from .running import CHECKOUT, RELEASES, Installation
from .stored.country import write_starter_data
from .stored.exchanges import ANSWERS, BACKUP, Exchange, read_exchanges, write_exchanges
from .stored.traces import traces_of_this_machine


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m tools.release", description=__doc__)
    parser.add_argument("commit", metavar="COMMIT", help="the release's commit or tag")
    commit = parser.parse_args().commit
    try:
        version = tomllib.loads(_git("show", f"{commit}:pyproject.toml").decode())["project"]["version"]
    except subprocess.CalledProcessError:
        parser.error(f"{commit} is not a commit of this project")
    if (target := RELEASES / version).exists():
        parser.error(f"{version} is recorded already: give a new release its own version in pyproject.toml")
    if _git("show", f"{commit}:requirements.txt") != (CHECKOUT / "requirements.txt").read_bytes():
        parser.error(f"{commit} has another requirements.txt: run this in a checkout of that commit")
    with tempfile.TemporaryDirectory(prefix="jrisq-release-") as name:
        folder = Path(name).resolve()
        record = _record(commit, folder)
        if traces := traces_of_this_machine(record, [folder, CHECKOUT], _pg_restore(folder / "home")):
            parser.exit(1, f"Nothing was added, because the record names this machine: {', '.join(traces)}\n")
        shutil.copytree(record, target)
    print(target.relative_to(CHECKOUT))


def _record(commit: str, folder: Path) -> Path:
    """Runs the commit's own code in the folder, and gives the folder that holds the results."""
    code, home, record = (folder / name for name in ("code", "home", "record"))
    for each in (code, home, record):
        each.mkdir()
    with tarfile.open(fileobj=BytesIO(_git("archive", commit, *PACKAGES))) as archive:
        archive.extractall(code, filter="data")
    write_starter_data(code / "fixtures")
    server = Postgres(home)
    with server.in_use():
        installation = Installation(code, home, server.url())
        installation.probe("fill", folder / ANSWERS)
        installation.command("backup", record / BACKUP)
        installation.probe("ask", folder / ANSWERS, folder / ANSWERS)
        installation.probe("list-the-release", code, record)
    exchanges = read_exchanges(folder / ANSWERS)
    _require_expected_answers(exchanges)
    write_exchanges(record / ANSWERS, exchanges, preset=9)
    (record / BACKUP).chmod(0o644)
    (record / "commit.txt").write_bytes(_git("rev-parse", f"{commit}^{{commit}}"))
    return record


def _require_expected_answers(exchanges: list[Exchange]) -> None:
    """An error that was recorded by mistake would guard nothing."""
    for exchange in exchanges:
        question = exchange.question
        if exchange.status != question.status:
            raise RuntimeError(f"{question} gave {exchange.status}, not {question.status}")
        if question.mentions and json.loads(exchange.body) != question.mentions:
            raise RuntimeError(f"{question} does not show all of {question.mentions}")


def _pg_restore(home: Path) -> str:
    return client_program("pg_restore", int((home / "postgres" / "data" / "PG_VERSION").read_text()))


def _git(*arguments: str) -> bytes:
    return subprocess.check_output(["git", "-C", str(CHECKOUT), *arguments])


if __name__ == "__main__":
    main()
