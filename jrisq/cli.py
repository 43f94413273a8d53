"""The `jrisq` command: Django's management commands, with the private servers running around them."""

import io
import os
import re
import signal
import sys
from contextlib import ExitStack
from typing import Any

from django.conf import settings
from django.core.exceptions import ImproperlyConfigured
from django.core.management import execute_from_command_line
from django.db import OperationalError

from . import _quick_start
from ._env_file import load_env_file
from ._terminal import follow_locale, say, translate_argparse
from .home import home_folder
from .services.selection import private_servers
from .services.server import ServiceError
from .services.system_packages import require_system_packages

_USAGE = """\
usage: jrisq COMMAND [OPTIONS]

  demo      serve, play a drill, and print the address and the admin login
  serve     run the web server, the workers and the scheduler
  doctor    say what would make this installation miss or lose an alert
  follow    take telegrams from JMA's feed, dmdata.jp or P2PQuake
  estimate  estimate shaking and damage from files of observations
  scenario  estimate what would happen if a fault broke
  replay    feed files to the running system, as a replay
  counts    enter a table of damage and casualties counted in the field
  waveform  give the intensity, PGA, PGV and SI of strong-motion records
  calibrate learn what each station usually does
  archive   add past earthquakes from JMA's yearly catalogues
  validate  score the maps and the best estimate on past earthquakes
  fit       fit the best estimate to what past earthquakes did
  gas       advise on gas shut-off, and work out long-term risk
  tanks     predict long-period motion and the sloshing of oil tanks
  token     print a new ingest token
  load      load boundaries, ground, people, buildings, postcodes, stations, facilities, faults, gas or tanks
  download  get the official files, and load them
  datasets  list the versions of the loaded data
  rollback  undo the last load
  backup    write everything that is stored to one file
  restore   fill a new installation from a backup
  thin      delete most intermediate reports of old events

`jrisq COMMAND --help` gives the options. `jrisq help` lists Django's commands too."""
_WITHOUT_SERVERS = {
    "help",
    "version",
    "--version",
    "check",
    "makemessages",
    "compilemessages",
    "spectacular",
    "waveform",
}
_IN_THE_BACKGROUND = {"archive", "download"}  # long work, which live reports go ahead of
_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)


def main() -> None:
    arguments = sys.argv[1:]
    follow_locale()
    translate_argparse()
    if arguments in ([], ["-h"], ["--help"]):
        print(_usage())
        return
    if arguments in (["--version"], ["version"]):
        from importlib.metadata import version  # slow to import

        print(f"jrisq {version('jrisq')}")
        return
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "jrisq.settings")
    # The matrices here are tiny, and idle BLAS threads spin on the cores that reports need.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", errors="replace")  # names are Japanese, whatever the locale
    for number in _STOP_SIGNALS:
        if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:  # nohup stays in force
            signal.signal(number, _interrupt)
    try:
        _run(arguments)
    except KeyboardInterrupt:
        sys.exit(130)
    except BrokenPipeError:  # the reader, such as `head`, has had enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(1)
    except OperationalError as error:
        sys.exit("jrisq: " + say(f"the database does not answer: {error}"))
    except (ServiceError, ImproperlyConfigured, OSError) as error:
        sys.exit(f"jrisq: {say(str(error))}")


def _usage() -> str:
    """What follows a command's name is a phrase of its own."""
    return re.sub(r"(?m)^(  \w+ +|)(.+)", lambda line: line[1] + say(line[2]), _USAGE)


def _run(arguments: list[str]) -> None:
    load_env_file()  # before the servers are chosen, since it may name outside ones
    needs_servers = arguments[0] not in _WITHOUT_SERVERS and not {"-h", "--help"} & set(arguments)
    servers = private_servers(home_folder()) if needs_servers else []
    require_system_packages(servers)
    if needs_servers and _quick_start.is_for(arguments):
        _quick_start.run(arguments, servers)
        return
    with ExitStack() as stack:
        for server in servers:
            stack.enter_context(server.in_use())
        if arguments[0] in _IN_THE_BACKGROUND:
            os.nice(10)  # only now, or the private servers would inherit it
        settings.INSTALLED_APPS  # noqa: B018  (Django would hide a bad setting behind "unknown command")
        execute_from_command_line(["jrisq", *arguments])


def _interrupt(*_: Any) -> None:
    """Unwinds once. A second Ctrl-C must not cut the shutdown short and strand the servers."""
    for number in _STOP_SIGNALS:
        signal.signal(number, signal.SIG_IGN)
    raise KeyboardInterrupt
