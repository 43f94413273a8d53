"""Keeps the import paths of earlier releases working: an old path gives the very module that moved."""

import sys
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from types import ModuleType

MOVED = {
    "hazard.events.association": "hazard.events.intake.association",
    "hazard.events.clients": "hazard.runtime.clients",
    "hazard.events.conditions": "hazard.events.estimation.conditions",
    "hazard.events.documents": "hazard.events.reports.documents",
    "hazard.events.drill": "hazard.events.drills.generation",
    "hazard.events.estimates": "hazard.events.estimation.estimates",
    "hazard.events.evidence": "hazard.events.readings.evidence",
    "hazard.events.feedback": "hazard.events.reports.feedback",
    "hazard.events.ground_motion": "hazard.events.estimation.ground_motion",
    "hazard.events.health": "hazard.events.reports.health",
    "hazard.events.ingestion": "hazard.events.intake.ingestion",
    "hazard.events.interventions": "hazard.events.intake.interventions",
    "hazard.events.locks": "hazard.runtime.locks",
    "hazard.events.notices": "hazard.events.reports.notices",
    "hazard.events.packing": "hazard.runtime.packing",
    "hazard.events.placement": "hazard.events.readings.placement",
    "hazard.events.playback": "hazard.events.drills.playback",
    "hazard.events.points": "hazard.events.estimation.points",
    "hazard.events.published": "hazard.events.reports.published",
    "hazard.events.regrouping": "hazard.events.intake.regrouping",
    "hazard.events.reporting": "hazard.events.reports.publishing",
    "hazard.events.retention": "hazard.events.reports.retention",
    "hazard.events.revisions": "hazard.events.intake.revisions",
    "hazard.events.rounding": "hazard.events.reports.rounding",
    "hazard.events.scheduled_drills": "hazard.events.drills.schedule",
    "hazard.events.search": "hazard.events.reports.search",
    "hazard.events.stations": "hazard.events.readings.stations",
    "hazard.events.store": "hazard.events.readings.store",
    "hazard.events.streams": "hazard.events.readings.streams",
    "hazard.events.sums": "hazard.events.estimation.sums",
    "hazard.events.terms": "hazard.events.estimation.terms",
    "hazard.events.tokens": "hazard.events.intake.tokens",
    "hazard.events.trigger": "hazard.events.intake.trigger",
    "hazard.events.wording": "hazard.events.reports.wording",
    "hazard.inventory.bulk": "hazard.runtime.bulk",
    "hazard.inventory.figures": "hazard.runtime.plotting",
    "hazard.inventory.prepared": "hazard.runtime.prepared",
}


class MovedModules(MetaPathFinder, Loader):
    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        present = _present_name(name)
        return ModuleSpec(name, self) if present and find_spec(present) else None

    def exec_module(self, module: ModuleType) -> None:
        # Python hands the importer whatever is in `sys.modules` afterwards.
        sys.modules[module.__name__] = import_module(_present_name(module.__name__))


def moved_out_of(package: str, name: str) -> ModuleType:
    """For a package's `__getattr__`, since a program may reach a module through its package alone."""
    if f"{package}.{name}" not in MOVED:
        raise AttributeError(f"module {package!r} has no attribute {name!r}")
    return import_module(f"{package}.{name}")


def _present_name(name: str) -> str:
    """Empty if it has not moved. A package takes its modules with it, or each would be run twice."""
    if name in MOVED:
        return MOVED[name]
    package, _, module = name.rpartition(".")
    return f"{MOVED[package]}.{module}" if package in MOVED else ""
