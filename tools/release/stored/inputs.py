"""The generated files and readings that fill the installation. Their times are fixed, and long past."""

import json
import math
from datetime import datetime, timedelta
from typing import Any

from .country import EAST, MIDDLE, SOUTH, WEST, rectangle

EPICENTRE = (35.725, 139.64)
TANK_SITE = "generated-port"
# Each earthquake has a day of its own.
TEACHING_DAY, REFINED_DAY, DELAUNAY_DAY, TELEGRAM_DAY, WITHDRAWN_DAY = range(5)

_PEAK_BY_DAY = {TEACHING_DAY: 5.0, REFINED_DAY: 6.3, DELAUNAY_DAY: 6.6, WITHDRAWN_DAY: 4.2}
_FIRST_NOON = datetime.fromisoformat("2024-05-01T12:00:00+09:00")
_STATIONS = {f"G{n:02}": (round(35.705 + n % 4 * 0.013, 3), round(139.605 + n * 0.005, 3)) for n in range(24)}
_GAS_BLOCK_DEG = 0.01
_GAS_BLOCKS = {"A": 139.62, "B": 139.63}  # their west edges
_REGULATORS = {
    f"{block}{n}": (round(SOUTH + 0.002 + n * 0.003, 3), round(west + 0.002 + n * 0.003, 3))
    for block, west in _GAS_BLOCKS.items()
    for n in range(3)
}
_ASSUMED = {"provenance": "assumed", "source": "Generated for tests"}


def time_on(day: int, after_s: int = 0) -> str:
    return (_FIRST_NOON + timedelta(days=day, seconds=after_s)).isoformat()


def readings(day: int) -> list[dict[str, Any]]:
    """The shaking falls away from the epicentre, and every third station reads high."""
    rows = []
    for number, (code, position) in enumerate(_STATIONS.items()):
        intensity = _PEAK_BY_DAY[day] - 14 * math.dist(position, EPICENTRE) + (0.2 if number % 3 == 0 else 0)
        rows.append({"station": code, "intensity": round(intensity, 1), "time": time_on(day, number // 6)})
    return rows


def telegram(day: int) -> dict[str, Any]:
    """As JMA's JSON has it, with classes and a hypocentre. Its stations are placed by their names."""
    cities = [
        {
            "Code": f"{town.code}00",
            "IntensityStation": [{"Name": f"{town.name}本町", "Code": f"{town.code}30", "Int": intensity}],
        }
        for town, intensity in ((WEST, "6-"), (MIDDLE, "5+"), (EAST, "4"))
    ]
    area = {"Name": "生成地方", "Coordinate": "+35.2+139.9-30000/"}
    return {
        "Control": {"Title": "震源・震度に関する情報", "DateTime": time_on(day, 180), "Status": "通常"},
        "Head": {"EventID": f"2024050{day + 1}120005", "InfoType": "発表", "Serial": "1"},
        "Body": {
            "Earthquake": {"OriginTime": time_on(day), "Hypocenter": {"Area": area}, "Magnitude": "7.2"},
            "Intensity": {"Observation": {"Pref": [{"Area": [{"City": cities}]}]}},
        },
    }


def gas_readings(after_s: int, si_cm_s: float) -> list[dict[str, Any]]:
    return [
        {"regulator": code, "si": si_cm_s - 9 * number, "pga": 400, "time": time_on(REFINED_DAY, after_s)}
        for number, code in enumerate(_REGULATORS)
    ]


def files_to_load() -> dict[str, str]:
    """By the kind that `jrisq load` takes, in the order of loading."""
    stations = [f"{code},生成観測点{code},{lat},{lon}" for code, (lat, lon) in _STATIONS.items()]
    regulators = [f"{code},{code[0]},{lat},{lon}" for code, (lat, lon) in _REGULATORS.items()]
    blocks = [
        {
            "properties": {"block": block, "k_block": "K", "name": f"Generated {block}"},
            "geometry": rectangle(west, SOUTH, west + _GAS_BLOCK_DEG, SOUTH + _GAS_BLOCK_DEG),
        }
        for block, west in _GAS_BLOCKS.items()
    ]
    return {
        "avs30": "mesh,avs30\n53394550,180\n53394551,520",
        "population": f"code,population\n{WEST.code},123456\n{EAST.code},7890",
        "buildings": f"code,wood_old,wood_new,rc_old,rc_new\n{WEST.code},9000,14000,300,1200",
        "stations": "\n".join(["station,name,lat,lon", *stations]),
        "gas-blocks": json.dumps({"type": "FeatureCollection", "features": blocks}),
        "gas-regulators": "\n".join(["regulator,block,lat,lon", *regulators]),
        "gas-boreholes": _in_each_block("borehole,depth_m,soil,n", "{block},20,clay,8"),
        "gas-pipes": _in_each_block("type,diameter_mm,length_km", "cast_iron,100,10"),
        "gas-customers": _in_each_block("customers", "1000"),
        "gas-sources": json.dumps(_gas_sources()),
        "tank-sites": f"site,name,lat,lon\n{TANK_SITE},Generated port,35.71,139.85",
        "tanks": "site,tank,diameter_m,shell_height_m,level_m,roof\n"
        f"{TANK_SITE},ROOMY,43,20.5,12,floating\n"
        f"{TANK_SITE},BRIMFUL,43,19,18.8,floating\n"
        f"{TANK_SITE},UNGAUGED,30,15,,fixed",
        "tank-levels": f"site,tank,level_m,time\n{TANK_SITE},ROOMY,14.5,{time_on(0)}",
        "tank-factors": f"site,zone,period_s,factor\n{TANK_SITE},kuril,2,1.5\n{TANK_SITE},kuril,20,2.5",
    }


def moved_station() -> str:
    """A station list whose load a rollback can undo."""
    return "station,name,lat,lon\nG00,Moved,35.749,139.601"


def strong_motion_record() -> str:
    """In JMA's CSV: one pulse at the tanks' site."""
    header = ["SITE CODE= 9X9Generated,35.2,139.9, 30,7.0", " LAT.=   35.7100", " LON.=  139.8500"]
    header += [
        " SAMPLING RATE= 20Hz",
        " UNIT  = gal(cm/s/s)",
        "INITIAL TIME = 2024 04 01 12 00 00",
        " NS,EW,UD",
    ]
    samples = ["600.000,800.000,0.000" if number == 100 else "0.000,0.000,0.000" for number in range(2400)]
    return "\r\n".join([*header, *samples, ""])


def _in_each_block(heading: str, row: str) -> str:
    rows = [f"35.705,{west + 0.005:.3f},{row.format(block=block)}" for block, west in _GAS_BLOCKS.items()]
    return "\n".join([f"lat,lon,{heading}", *rows])


def _gas_sources() -> dict[str, Any]:
    plane = {"lat": 35.7, "lon": 139.5, "strike_deg": 0, "dip_deg": 90, "length_km": 40, "width_km": 16}
    fault = {
        "name": "Generated fault",
        "magnitude": 7,
        "interval_years": 200,
        "is_approximate": True,
        "planes": [plane | {"top_km": 2}],
        "activity_citation": _ASSUMED,
        "geometry_citation": _ASSUMED,
    }
    attenuation = {"sigma_log10": 0.25, "truncation_sigmas": 6, "distance_floor_km": 5, "citation": _ASSUMED}
    return {"name": "One generated fault", "attenuation": attenuation, "faults": [fault]}
