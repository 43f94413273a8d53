from ._live import Batch, Decision, FollowedEvent, Incident, Report, Watcher
from ._network import Block, Layer, Mesh, Regulator
from ._parameters import BreakCurve, Factor, UnitCosts, reliability_choices
from ._risk import RiskMap, RiskPart

VIEW_PERMISSION = "gas.view_network"


__all__ = [
    "VIEW_PERMISSION",
    "Batch",
    "Block",
    "BreakCurve",
    "Decision",
    "Factor",
    "FollowedEvent",
    "Incident",
    "Layer",
    "Mesh",
    "Regulator",
    "Report",
    "RiskMap",
    "RiskPart",
    "UnitCosts",
    "Watcher",
    "reliability_choices",
]
