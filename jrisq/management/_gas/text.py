"""What `jrisq gas` prints without --json."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from hazard.events.reports import wording as event_wording
from hazard.events.reports.rounding import approximate, percentage
from hazard.gas import wording
from hazard.gas.risk import SiteCurves
from hazard.science.long_term import MODELS

from ..._terminal import Cell, word

_BLOCKS_SHOWN = 20
_LEVELS_CM_S = np.array([10, 20, 30, 60, 100, 150])


def report_lines(report: dict[str, Any]) -> Iterator[str]:
    yield from (
        *event_wording.kind_notices(report["kind"]),
        *wording.notices(report),
        wording.source_line(report),
    )
    yield f"Sensors heard: {report['heard']:,} of {report['sensors']:,}"
    yield f"L-blocks: {wording.advice_counts(report)}, {word('Continue')} {report['advice']['continue']}"
    yield from wording.likely_lines(report)
    counts = {
        name: approximate(report[name])
        for name in ("breaks", "meters_tripped", "destroyed", "partly_destroyed")
    }
    yield f"Customers in the blocks to stop: {approximate(report['customers']['stop'])}"
    yield f"Regulators there that are not known to be closed: {report['to_close']:,}"
    yield "Pipe breaks: {breaks}. Meters tripped: {meters_tripped}.".format_map(counts)
    yield "Customers' buildings destroyed: {destroyed}, and partly: {partly_destroyed}".format_map(counts)
    yield (
        f"\n{word('Block'):<8}{word('Advice'):<18}{'SI':>7}{word('Heard'):>8}{word('Open'):>6}"
        f"{word('Breaks'):>8}{word('Customers'):>11}"
    )
    for block in report["blocks"][:_BLOCKS_SHOWN]:
        advice = Cell(word(block["advice"]) + (f" ({word(block['likely'])}?)" if block["likely"] else ""))
        heard = f"{block['heard']}/{block['sensors']}"
        si = "-" if block["max_si_cm_s"] is None else block["max_si_cm_s"]
        yield (
            f"{Cell(block['code']):<8}{advice:<18}{si:>7}{heard:>8}{block['open']:>6}"
            f"{approximate(block['breaks']):>8}{approximate(block['customers']):>11}"
            f"  {wording.block_place(block)}"
        )
    yield f"\n{wording.advice_only()} {event_wording.disclaimer()}"


def curve_lines(curves: SiteCurves) -> Iterator[str]:
    for at_surface in (False, True) if curves.log_amplification is not None else (False,):
        surface = Cell(f"{word('Surface')}, x {10 ** (curves.log_amplification or 0):.2f}")
        ground = surface if at_surface else word("Bedrock")
        yield f"\n{ground:<18}{word('Exceeded'):>10}   {word('Shares:')}" + "".join(
            f"{word(model):>11}" for model in MODELS
        )
        shares = curves.shares(_LEVELS_CM_S, at_surface=at_surface).T
        for si, probability, own in zip(
            _LEVELS_CM_S, curves.probability(_LEVELS_CM_S, at_surface=at_surface), shares, strict=True
        ):
            yield f"  SI {si:<13}{percentage(probability):>10}{'':>10}" + "".join(
                f"{share:>11.0%}" for share in own
            )


def risk_lines(risk: dict[str, Any]) -> Iterator[str]:
    yield f"Map {risk['id']}: {risk['period_years']} years from {risk['start_year']}"
    yield from [wording.generated_notice()] * risk["is_generated"]
    yield f"Expected pipe breaks: {approximate(risk['breaks'])}"
    yield "  most in " + ", ".join(
        f"{block['code']} ({approximate(block['breaks'])})" for block in risk["blocks"][:5]
    )
    if loss := risk["loss"]:
        direct, indirect = (wording.yen(loss[name]) for name in ("direct_yen", "indirect_yen"))
        yield f"Expected loss: {direct} direct, {indirect} indirect"
        yield f"{word('Measure'):<28}{word('Cost'):>16}{word('Loss avoided'):>16}{word('Effectiveness'):>15}"
        for name, measure in loss["measures"].items():
            worth = "-" if measure["effectiveness"] is None else percentage(measure["effectiveness"])
            cost, benefit = (Cell(wording.yen(measure[key])) for key in ("cost_yen", "benefit_yen"))
            yield f"  {Cell(wording.measure_label(name)):<26}{cost:>16}{benefit:>16}{worth:>15}"
        yield from [wording.placeholder_notice()] * risk["costs"]["are_placeholders"]
    yield ""
