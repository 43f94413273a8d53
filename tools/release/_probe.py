"""The jobs that run inside the code that is being recorded or checked. `running.Installation` starts them."""

import sys
from importlib import import_module
from pathlib import Path

import django
from django.utils.module_loading import import_string

from . import PACKAGES

# By name, because their modules can be imported only once Django is set up.
_JOBS = {
    "list-the-release": "offer.sections.list_the_release",
    "list-again": "offer.sections.list_again",
    "fill": "stored.filling.fill_installation",
    "ask": "stored.asking.ask_all",
}

if __name__ == "__main__":
    django.setup()
    for _package in map(import_module, PACKAGES):
        if Path(_package.__path__[0]).resolve().parent != Path.cwd():
            sys.exit(
                f"{_package.__name__} was imported from {_package.__path__[0]}, and not from {Path.cwd()}"
            )
    _job, *_paths = sys.argv[1:]
    import_string(f"{__package__}.{_JOBS[_job]}")(*map(Path, _paths))
