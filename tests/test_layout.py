"""The rules of the layout that import-linter has no contract for."""

import importlib
import importlib.util
import subprocess
import sys

import grimp
import pytest

from hazard._moved import MOVED


def owner_of(module):
    """The innermost package that a leading underscore keeps it to."""
    parts = module.split(".")
    private = [position for position, part in enumerate(parts) if part.startswith("_")]
    return ".".join(parts[: private[-1]]) if private else None


def test_only_its_own_package_imports_a_module_with_an_underscore():
    graph = grimp.build_graph("jrisq", "frontend", "surveys", "hazard", "fixtures", "tools", cache_dir=None)
    private = {module: owner for module in graph.modules if (owner := owner_of(module))}
    assert private["hazard.events.estimation.terms._book"] == "hazard.events.estimation.terms"
    trespasses = [
        f"{importer} imports {module}"
        for module, owner in private.items()
        for importer in graph.find_modules_that_directly_import(module)
        # Django writes a migration's imports, and a released one is never edited.
        if not f"{importer}.".startswith(f"{owner}.") and ".migrations." not in importer
    ]
    assert trespasses == []


@pytest.mark.parametrize(("old", "new"), MOVED.items())
def test_an_old_path_gives_the_module_that_moved(old, new):
    module = importlib.import_module(old)
    assert module is importlib.import_module(new)
    assert module.__name__ == module.__spec__.name == new


def test_old_paths_work_in_every_form_of_import_with_nothing_imported_before():
    program = """
import hazard.events.packing
from hazard.events import rounding
from hazard.events.rounding import approximate
assert hazard.events.packing.unpack_columns(hazard.events.packing.pack_columns({"a": [1]})) == {"a": [1]}
assert approximate is rounding.approximate and approximate(1234) == "1,200"
assert hazard.events.streams.LIVE.name == "live"
assert not hasattr(hazard.events, "nothing")
"""
    subprocess.run([sys.executable, "-W", "error", "-c", program], check=True)


def test_a_moved_package_takes_its_modules_along_and_invents_none():
    book = importlib.import_module("hazard.events.terms._book")
    assert book is importlib.import_module("hazard.events.estimation.terms._book")
    assert importlib.util.find_spec("hazard.events.terms.nothing") is None
