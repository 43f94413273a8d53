"""`estimate` and `datasets` from start to exit, beside those of the checkout that JRISQ_BASELINE names."""

import os
import subprocess
import sys
import tempfile
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from statistics import median

from jrisq.services.selection import private_servers
from tests.running import CHECKOUT, Installation

from ._figures import timed_s

_ROUNDS = 7


def run(telegram: bytes) -> None:
    checkouts = [CHECKOUT]
    if baseline := os.environ.get("JRISQ_BASELINE"):
        checkouts.append(Path(baseline).resolve())
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        (folder / "telegram.xml").write_bytes(telegram)
        commands = [["estimate", str(folder / "telegram.xml")], ["datasets"]]
        installations = [
            Installation(folder / str(number), PYTHONPATH=str(checkout))
            for number, checkout in enumerate(checkouts)
        ]
        for installation in installations:
            installation.environment.pop("PYTHONDONTWRITEBYTECODE", None)  # as ./run does
            _run(installation, commands[0])  # loads the starter data, and fills the caches
        for command in commands:
            _compare(installations, command, "starting the private servers")
        for installation in installations:
            for server in private_servers(installation.home):
                stack.enter_context(server.in_use())
        for command in commands:
            _compare(installations, command, "with the servers running")


def _compare(installations: list[Installation], command: list[str], case: str) -> None:
    rounds = [[timed_s(partial(_run, each, command)) for each in installations] for _ in range(_ROUNDS)]
    own_s, *others_s = map(median, zip(*rounds, strict=True))
    beside = "".join(f", {own_s / other_s:.2f} of the baseline's {other_s:.2f} s" for other_s in others_s)
    print(f"{command[0]}, {case}: {own_s:.2f} s{beside}")


def _run(installation: Installation, command: list[str]) -> None:
    """The last line of ./run, whose checks of the set-up take 0.03 s."""
    program = [sys.executable, "-P", "-m", "jrisq", *command]
    subprocess.run(program, env=installation.environment, check=True, capture_output=True)
