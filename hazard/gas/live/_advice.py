"""What to advise for one block, and in what order the blocks need attention."""

from collections.abc import Container, Mapping, Sequence
from typing import Any, NamedTuple

ADVICE = ("stop", "review", "unknown", "continue")

_SHARE_NEEDED = 0.5  # assumed: of a block's sensors, to say that it may continue


class Earlier(NamedTuple):
    """What earlier reports said, by block."""

    peaks_cm_s: Mapping[str, float | None] = {}  # in this incident, perhaps at a regulator since unloaded
    unresolved_stops: Container[str] = ()  # of earlier incidents


def advise(
    block: dict[str, Any],
    regulators: Sequence[dict[str, Any]],
    earlier: Earlier,
    is_preliminary: bool = False,
) -> dict[str, Any]:
    """`likely` is what the estimate at its unheard regulators suggests, if it is worse than the advice."""
    sent = [earlier.peaks_cm_s.get(block["code"]), *(r["si_cm_s"] for r in regulators)]
    read = [si_cm_s for si_cm_s in sent if si_cm_s is not None]
    unheard = [r for r in regulators if r["si_cm_s"] is None or r["is_stale"]]
    heard, sensors = (
        len(regulators) - len(unheard),
        sum(r["has_sensor"] or r["si_cm_s"] is not None for r in regulators),
    )
    estimates = [r["estimated_si_cm_s"] for r in unheard] if regulators else [block["max_estimated_si_cm_s"]]
    observed, likely = (level_of(block, max(filter(None, each), default=0)) for each in (read, estimates))
    alarms = sum(bool(r["liquefaction"]) for r in regulators)
    if observed:
        advice, reason = observed, "threshold"
    elif alarms:
        advice, reason = "review", "liquefaction"
    elif not heard or heard < _SHARE_NEEDED * sensors:
        advice, reason = "unknown", "too_few" if heard else "silent"
    elif likely:
        advice, reason = "review", "estimate"
    elif max(r["intensity_si_cm_s"] or 0 for r in regulators) >= block["stop_si_cm_s"]:
        advice, reason = "review", "intensity"
    elif block["code"] in earlier.unresolved_stops:
        advice, reason = "review", "earlier_stop"
    elif is_preliminary:  # the check against the intensity report above is not yet worth trusting
        advice, reason = "unknown", "preliminary"
    else:
        advice, reason = "continue", "below"
    valves = [r["valve"] for r in regulators]
    return {
        "advice": advice,
        "reason": reason,
        "likely": likely if likely and ADVICE.index(likely) < ADVICE.index(advice) else None,
        "max_si_cm_s": max(read, default=None),
        "regulators": len(regulators),
        "sensors": sensors,
        "heard": heard,
        "alarms": alarms,
        "open": valves.count("open"),
        "valve_unknown": valves.count(None),
    }


def urgency(block: dict[str, Any]) -> tuple:
    """A block that probably shook harder than is known comes right after those to stop."""
    rank = {"stop": 0.3, "review": 0.6}.get(block["likely"]) or ADVICE.index(block["advice"])
    return (
        rank,
        -(block["breaks"] or 0),
        -(block["max_si_cm_s"] or block["max_estimated_si_cm_s"] or 0),
        block["code"],
    )


def level_of(block: dict[str, Any], si_cm_s: float) -> str | None:
    return next((name for name in ("stop", "review") if si_cm_s >= block[f"{name}_si_cm_s"]), None)
