"""Small generated earthquakes and telegrams, written for the tests."""

import math
from datetime import datetime, timedelta

NOON = datetime.fromisoformat("2024-05-01T12:00:00+09:00")
KUMAMOTO, SENDAI, TOKYO = (32.79, 130.74), (38.27, 140.87), (35.70, 139.70)
FIGURES = ("max_intensity", "population", "exposure", "cells", "no_estimate", "buildings", "damage")


def figures(report):
    return {key: report[key] for key in FIGURES} | {"used": report["stations"]["used"]}


def row(station, lat, lon, intensity, after_s=0, **more):
    time = (NOON + timedelta(seconds=after_s)).isoformat()
    return {"station": station, "lat": lat, "lon": lon, "intensity": intensity, "time": time} | more


def shock(centre, peak, after_s=0, prefix="S", count=30, spacing_km=3):
    """Stations on a spiral. The intensity falls, and the time grows, with the distance."""
    rows = []
    for number in range(count):
        distance_km, angle = number * spacing_km, number * 2.4
        lat, lon = (
            centre[0] + distance_km * math.cos(angle) / 111,
            centre[1] + distance_km * math.sin(angle) / 91,
        )
        intensity = round(peak - 2.5 * math.log10(1 + distance_km / 20), 1)
        arrival_s = after_s + round(distance_km / 3.5)
        rows.append(row(f"{prefix}{number}", round(lat, 4), round(lon, 4), intensity, arrival_s))
    return rows


STATIONS = [
    ("4344330", "益城町宮園＊", "7"),
    ("4343230", "西原村小森＊", "6+"),
    ("4321330", "宇城市松橋町", "6-"),
    ("4320230", "八代市千丁町＊", "5+"),
    ("4320830", "山鹿市鹿本町＊", "4"),
]


def telegram(
    stations=STATIONS, *, serial=1, minute=None, event_id="20240501120005",
    status="通常", info_type="発表", title="震源・震度に関する情報",
    origin="2024-05-01T12:00:00+09:00", coordinate="+32.8+130.8-10000/", magnitude="7.0",
):  # fmt: skip
    """As JMA's JSON has it. A station is a code, a name, a class, and optionally a lat and a lon."""
    cities = [
        {
            "Code": code[:5] + "00",
            "IntensityStation": [
                {"Name": name, "Code": code, "Int": intensity}
                | ({"latlon": {"lat": position[0], "lon": position[1]}} if position else {})
            ],
        }
        for code, name, intensity, *position in stations
    ]
    area = {"Name": "熊本県熊本地方", "Coordinate": coordinate}
    body = {
        "Earthquake": {"OriginTime": origin, "Hypocenter": {"Area": area}, "Magnitude": magnitude},
        "Intensity": {"Observation": {"Pref": [{"Area": [{"City": cities}]}]}},
    }
    issued = f"2024-05-01T03:{minute or 2 + serial:02}:00Z"
    return {
        "Control": {"Title": title, "DateTime": issued, "Status": status},
        "Head": {"EventID": event_id, "InfoType": info_type, "Serial": str(serial)},
        "Body": {"Text": "取り消します。"} if info_type == "取消" else body,
    }


AREAS = [
    ("熊本県", "熊本県熊本", "7"),
    ("熊本県", "熊本県天草・芦北", "6-"),
    ("長崎県", "長崎県島原半島", "5+"),
    ("福岡県", "福岡県筑後", "5-"),
    ("大分県", "大分県中部", "4"),
]


def bulletin(areas=AREAS, *, after_s=90, event_id="20240501120005", info_type="発表", status="通常"):
    """VXSE51, as JMA's JSON has it. An area is its prefecture, its name and its class."""
    prefectures = [
        {"Name": name, "Area": [{"Name": area, "MaxInt": highest}]} for name, area, highest in areas
    ]
    issued = (NOON + timedelta(seconds=after_s)).isoformat()
    body = {"Intensity": {"Observation": {"Pref": prefectures}}}
    return {
        "Control": {"Title": "震度速報", "DateTime": issued, "Status": status},
        "Head": {"EventID": event_id, "InfoType": info_type, "TargetDateTime": NOON.isoformat()},
        "Body": {"Text": "取り消します。"} if info_type == "取消" else body,
    }


def tsunami_warning(
    coasts=(("有明・八代海", "51"), ("熊本県天草灘沿岸", "62")), *, after_s=180, event_id="20240501120005",
    origins=(NOON,), info_type="発表", status="通常", magnitude="7.0", coordinate="+32.8+130.8-10000/",
):  # fmt: skip
    """VTSE41. A coast is its name and JMA's code: 53 major, 51 warning, 62 advisory, 60 lifted, 71 calm."""
    items = [{"Area": {"Name": name}, "Category": {"Kind": {"Code": code}}} for name, code in coasts]
    area = {"Name": "熊本県熊本地方", "Coordinate": coordinate}
    earthquakes = [
        {"OriginTime": time.isoformat(), "Hypocenter": {"Area": area}, "Magnitude": magnitude}
        for time in origins
    ]
    issued = (NOON + timedelta(seconds=after_s)).isoformat()
    body = {"Tsunami": {"Forecast": {"Item": items}}, "Earthquake": earthquakes}
    return {
        "Control": {"Title": "津波警報・注意報・予報a", "DateTime": issued, "Status": status},
        "Head": {"EventID": event_id, "InfoType": info_type, "Serial": ""},
        "Body": {"Text": "取り消します。"} if info_type == "取消" else body,
    }


def lifting(after_s=7200, **options):
    return tsunami_warning([("有明・八代海", "60")], after_s=after_s, **options)


def with_tsunami_comment(tree):
    tree["Body"]["Comments"] = {"ForecastComment": {"Code": "0211 0241"}}
    return tree


def p2pquake_warning(*grades, time="2024/05/01 12:03:00"):
    """Code 552. With no grades it is the lifting."""
    areas = [{"grade": grade, "immediate": False, "name": "有明・八代海"} for grade in grades]
    return {"code": 552, "cancelled": not areas, "issue": {"time": time, "type": "Focus"}, "areas": areas}


def as_xml(tree):
    def elements(name, node):
        if isinstance(node, list):
            return "".join(elements(name, child) for child in node)
        inner = "".join(elements(*item) for item in node.items()) if isinstance(node, dict) else node
        return f"<{name}>{inner}</{name}>"

    report = elements("Report", tree).replace("<Report>", '<Report xmlns="http://xml.kishou.go.jp/jmaxml1/">')
    return '<?xml version="1.0" encoding="UTF-8"?>\n' + report
