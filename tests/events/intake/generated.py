"""Generated earthquakes, each told as JMA and P2PQuake would tell it."""

import json
from dataclasses import dataclass
from datetime import timedelta

from hazard.formats.messages import read_message
from hazard.science.scale import CLASSES, class_of
from tests.cast import NOON, bulletin, telegram

SCALES = dict(zip(CLASSES[1:], (10, 20, 30, 40, 45, 50, 55, 60, 70), strict=True))


@dataclass(frozen=True)
class Region:
    prefecture: str
    code: str
    lat: float
    lon: float
    stations: tuple[str, ...]


KUMAMOTO = Region("熊本県", "43", 32.8, 130.8, ("益城町宮園", "西原村小森", "宇城市松橋町", "八代市千丁町"))
MIYAGI = Region("宮城県", "04", 38.4, 141.2, ("石巻市大瓜", "松島町高城", "利府町利府", "名取市増田"))
NOTO = Region("石川県", "17", 37.4, 137.1, ("輪島市鳳至町", "珠洲市正院町", "能登町松波", "穴水町大町"))


@dataclass(frozen=True)
class Quake:
    region: Region
    detected_s: int  # after noon
    peak: int  # a position in CLASSES
    bulletin_id_s: int = 0  # by which its bulletins' id differs
    origin_lead_s: int = 0
    fate: str = "plain"  # or revised, corrected, cancelled, no_stations, false

    @property
    def is_withdrawn(self):
        return self.fate in ("cancelled", "false")

    def jmas(self):
        bodies = [self._bulletin(90, self.peak - 1), self._bulletin(150, self.peak)]
        if self.fate == "false":
            return [*bodies, self._cancellation(bodies[0])]
        for serial, issue in enumerate(self._issues(), 1):
            bodies.append(self._stations(serial, *issue))
        return [*bodies, self._cancellation(bodies[-1])] if self.fate == "cancelled" else bodies

    def copies(self, *, cut_to_the_minute=False):
        bodies = [body for body in self.jmas() if body["Head"]["InfoType"] != "取消"]
        return [copy_of(body, cut_to_the_minute=cut_to_the_minute) for body in bodies]

    def _issues(self):
        """Seconds to the issue, stations, a change of magnitude and of latitude, and the kind of issue."""
        first = (200, 3, 0, 0, "発表")
        later = {"revised": (500, 4, 0.2, 0.1, "発表"), "corrected": (700, 3, 0.1, -0.1, "訂正")}
        if self.fate == "no_stations":
            return []
        return [first, later[self.fate]] if self.fate in later else [first]

    def _time(self, after_s=0):
        return NOON + timedelta(seconds=self.detected_s + after_s)

    def _minute(self, after_s=0):
        return self._time(after_s).replace(second=0).isoformat()

    def _bulletin(self, after_s, peak):
        areas = [(self.region.prefecture, f"{self.region.prefecture}中部", CLASSES[peak])]
        event_id = f"{self._time(self.bulletin_id_s):%Y%m%d%H%M%S}"
        body = bulletin(areas, after_s=self.detected_s + after_s, event_id=event_id)
        body["Head"]["TargetDateTime"] = self._minute()
        return body

    def _stations(self, serial, after_s, count, more_magnitude, more_lat, info_type):
        stations = [
            (f"{self.region.code}9990{number}", name, CLASSES[self.peak - number])
            for number, name in enumerate(self.region.stations[:count])
        ]
        body = telegram(
            stations,
            serial=serial,
            event_id=f"{self._time():%Y%m%d%H%M%S}",
            info_type=info_type,
            origin=self._minute(-self.origin_lead_s),
            coordinate=f"+{self.region.lat + more_lat:.1f}+{self.region.lon}-10000/",
            magnitude=f"{2.5 + self.peak / 2 + more_magnitude:.1f}",
        )
        body["Control"]["DateTime"] = self._time(after_s).isoformat()
        body["Body"]["Earthquake"]["ArrivalTime"] = self._minute()
        return body

    def _cancellation(self, body):
        control = body["Control"] | {"DateTime": self._time(900).isoformat()}
        head = {"EventID": body["Head"]["EventID"], "InfoType": "取消"}
        return {"Control": control, "Head": head, "Body": {"Text": "取り消します。"}}


def read(body):
    return read_message(json.dumps(body).encode())


def copy_of(body, *, cut_to_the_minute=False):
    message = read(body)
    head, source = message.telegram, message.telegram.hypocentre
    issued_at = head.issued_at.replace(second=0) if cut_to_the_minute else head.issued_at
    points = [
        {"pref": area.prefecture, "addr": area.name, "scale": SCALES[area.intensity_class], "isArea": True}
        for area in head.areas
    ]
    points += [{"addr": r.name, "scale": SCALES[class_of(r.intensity)]} for r in message.readings]
    earthquake = {"time": f"{head.detected_at:%Y/%m/%d %H:%M:%S}"}
    if source:
        position = {"latitude": source.lat, "longitude": source.lon, "depth": source.depth_km}
        earthquake["hypocenter"] = position | {"name": source.name, "magnitude": source.magnitude}
    issue = {
        "time": f"{issued_at:%Y/%m/%d %H:%M:%S}",
        "type": "DetailScale" if source else "ScalePrompt",
        "correct": "DestinationOnly" if head.is_correction else "None",
    }
    return {"code": 551, "issue": issue, "earthquake": earthquake, "points": points}


def scenario(random):
    """Earthquakes of one minute, and a shuffled mix of their messages, each with its earthquake."""
    quakes = []
    for number, region in enumerate(random.sample([KUMAMOTO, MIYAGI, NOTO], random.randint(1, 3))):
        fate = random.choice(["plain", "revised", "corrected", "cancelled", "no_stations", "false"])
        early_s, late_s = random.sample([5 + number, 50 + number], 2)
        id_s = random.choice([0, -4, 4])
        quakes.append(Quake(region, early_s, random.randint(8, 9), id_s, random.choice([0, 10]), fate))
        if fate in ("plain", "revised", "corrected") and random.random() < 0.5:  # a swarm
            quakes.append(Quake(region, late_s, 5, fate=random.choice(["plain", "revised"])))
    told = []
    for quake in quakes:
        sources = random.choice(["jma", "both"] if quake.is_withdrawn else ["jma", "p2pquake", "both"])
        bodies = quake.jmas() if sources != "p2pquake" else []
        if sources != "jma":
            bodies += quake.copies(cut_to_the_minute=random.random() < 0.5)
        told += [(quake, body) for body in bodies + random.sample(bodies, 1)]
    random.shuffle(told)
    return quakes, told
