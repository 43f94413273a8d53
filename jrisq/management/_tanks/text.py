"""What `jrisq tanks` prints without --json."""

from collections.abc import Iterator
from typing import Any

from hazard.tanks import wording
from hazard.tanks.wording import hundredths

from ..._terminal import Cell, word

_TANKS_LISTED = 30


def outcome_lines(outcome: dict[str, Any]) -> Iterator[str]:
    yield from wording.notices(outcome)
    if outcome["earthquake"]:
        yield f"{wording.earthquake_title(outcome)} · {wording.earthquake_facts(outcome)}"
    else:
        yield "The envelope over each zone's maximum magnitude"
    yield f"\n{word('Site'):<20}{'km':>7}{word('Peak, gal s'):>13}  {word('Worst tank')}"
    for site in outcome["sites"]:
        marks = f" [{wording.caution_labels(site['cautions'])}]" if site["cautions"] else ""
        peak, verdict = wording.spectrum_figure(site["peak_gal_s"]), wording.verdict_label(site["verdict"])
        yield f"{Cell(site['site']):<20}{site['distance_km']:>7,.0f}{Cell(peak):>13}  {verdict}{marks}"
    if tanks := outcome["tanks"]:
        counts = (
            f"{wording.verdict_label(key)}: {count:,}" for key, count in outcome["verdicts"].items() if count
        )
        yield f"\nTanks, the most endangered first ({'; '.join(counts)})"
        yield from (
            f"{tank['rank']}. {tank['site']} {wording.tank_line(tank)}" for tank in tanks[:_TANKS_LISTED]
        )
        if len(tanks) > _TANKS_LISTED:
            yield f"and {len(tanks) - _TANKS_LISTED:,} more, which --json gives"
    yield ""
    yield from wording.caution_notes([*outcome["sites"], *tanks])
    yield from [wording.zone_notice()] * outcome["zones_are_assumed"]
    yield wording.method_notice()


def record_lines(record: dict[str, Any]) -> Iterator[str]:
    motion = record["long_period"]
    level = f"long-period class {motion['class']}" if motion["class"] else "below long-period class 1"
    yield f"{record['station']} {record['name']}".strip() + f", {record['time']}"
    yield f"JMA's scale: {level} ({motion['velocity_cm_s']:.1f} cm/s at {motion['period_s']:g} s)"
    yield f"Response at {100 * record['damping']:g} % damping"
    yield f"{'s':>4}{word('Velocity, cm/s'):>16}{word('Pseudo-velocity'):>17}"
    for period_s, velocity, pseudo in zip(
        record["periods_s"], record["velocity_cm_s"], record["pseudo_velocity_cm_s"], strict=True
    ):
        if period_s.is_integer():
            yield f"{period_s:>4g}{velocity:>16.1f}{pseudo:>17.1f}"
    yield from wording.notices({"is_generated": any(tank["is_generated"] for tank in record["tanks"])})
    for tank in record["tanks"]:
        period, wave, freeboard = (
            hundredths(tank[name]) for name in ("period_s", "wave_height_m", "freeboard_m")
        )
        figures = (
            "level unknown"
            if tank["level_m"] is None
            else f"period {period} s, wave {wave} m, freeboard {freeboard} m"
        )
        yield f"{tank['site']} {tank['tank']}: {figures}" + ": it overflows" * (
            (tank["freeboard_m"] or 0) < 0
        )
