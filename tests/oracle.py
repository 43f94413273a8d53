"""A report the plain way, with LinearNDInterpolator and whole-array NumPy.

It shares no arithmetic with the product: the equations are written out again from the paper.
"""

from copy import copy

import numpy as np
from scipy.interpolate import LinearNDInterpolator
from scipy.spatial import cKDTree
from scipy.special import ndtr

CLASS_LIMITS = {"1": 0.5, "2": 1.5, "3": 2.5, "4": 3.5, "5-": 4.5, "5+": 5.0, "6-": 5.5, "6+": 6.0, "7": 6.5}
COLUMNS = [(structure, era) for structure in ("wood", "rc", "steel") for era in ("old", "new")]


def to_plane(lat, lon):
    return 6371 * np.radians(np.column_stack([(lon - 137) * np.cos(np.radians(lat)), lat]))


def to_pgv(intensity):
    strong = (2.603 - np.sqrt(2.603**2 - 4 * 0.213 * (intensity - 2.002))) / (2 * 0.213)
    return 10 ** np.where(intensity >= 4, strong, (intensity - 2.165) / 2.262)


def to_intensity(pgv):
    log = np.log10(pgv)
    weak = np.minimum(2.165 + 2.262 * log, 4)
    return np.where(pgv >= to_pgv(np.array(4.0)), 2.002 + 2.603 * log - 0.213 * log**2, weak)


def amplify(avs30):
    return 10 ** (2.367 - 0.852 * np.log10(avs30))


def interpolate(lat, lon, values, at_lat, at_lon, coast_km=10, reach_km=50):
    stations, shared = np.unique(to_plane(lat, lon), axis=0, return_inverse=True)
    values = np.exp(np.bincount(shared, np.log(values)) / np.bincount(shared))
    places = to_plane(at_lat, at_lon)
    interpolator = LinearNDInterpolator(stations, values)
    result = interpolator(places)
    in_reach = np.isfinite(cKDTree(stations).query(places, distance_upper_bound=reach_km)[0])
    outside = np.flatnonzero(np.isnan(result) & in_reach)
    beside, closest = places[outside], np.full(len(outside), float(coast_km))
    for a, b in interpolator.tri.convex_hull:
        edge = stations[b] - stations[a]
        along = np.clip((beside - stations[a]) @ edge / (edge @ edge), 0, 1)
        distance = np.linalg.norm(stations[a] + along[:, None] * edge - beside, axis=1)
        closer = distance <= closest
        closest[closer] = distance[closer]
        result[outside[closer]] = values[a] + along[closer] * (values[b] - values[a])
    return np.where(in_reach, result, np.nan)


class PlainMesh:
    """The mesh as one array per attribute. Like the product's cache, it is made before the clock starts."""

    def __init__(self, grid):
        self.lat = (np.repeat(grid.rows, np.diff(grid.row_starts)) + 0.5) / 480
        self.lon = (grid.cols + 0.5) / 320 + 100
        self.amplification = amplify(np.nan_to_num(grid.avs30_m_s.astype(float), nan=400))
        self.region = np.repeat(grid.run_municipalities, np.diff(grid.run_starts))
        self.codes, self.buildings = grid.municipality_codes, grid.buildings
        self.people = {"day": grid.day_population, "night": grid.night_population}

    def part(self, cells):
        """The mesh of only these cells. Municipalities keep their numbers."""
        part = copy(self)
        for name in ("lat", "lon", "amplification", "region", "buildings"):
            setattr(part, name, getattr(self, name)[cells])
        part.people = {time: people[cells] for time, people in self.people.items()}
        return part


def plain_report(mesh, stations, methods, population):
    """Exposure and damage per municipality. `stations` has lat, lon, intensity and avs30_m_s."""
    lat, lon, observed, avs30 = (np.array(stations[key]) for key in ("lat", "lon", "intensity", "avs30_m_s"))
    pgv = interpolate(lat, lon, to_pgv(observed) / amplify(avs30), mesh.lat, mesh.lon) * mesh.amplification
    return plain_sums(mesh, pgv, methods, population)


def plain_sums(mesh, pgv, methods, population):
    """Exposure and damage per municipality, from each cell's PGV at the surface."""
    intensity = to_intensity(pgv) + 1e-6  # a cell exactly on a limit has reached it
    count, people = len(mesh.codes), mesh.people[population]
    exposure = {
        name: np.bincount(mesh.region, people * (intensity >= limit), count)
        for name, limit in CLASS_LIMITS.items()
    }
    hit = np.flatnonzero(intensity >= 5.0)
    measures, damage = {"pgv": np.log(pgv[hit]), "intensity": intensity[hit]}, {}
    buildings, can_fall = mesh.buildings[hit], intensity[hit] >= 5.5
    for method in methods:
        destroyed, partly = np.zeros(len(hit)), np.zeros(len(hit))
        for curve in method["curves"]:
            x = measures[curve["measure"]]
            standing = buildings[:, COLUMNS.index((curve["structure"], curve["era"]))] * curve["weight"]
            rate = ndtr((x - curve["destroyed_lambda"]) / curve["destroyed_zeta"]) * can_fall
            destroyed += standing * rate
            partly += standing * np.maximum(
                ndtr((x - curve["damaged_lambda"]) / curve["damaged_zeta"]) - rate, 0
            )
        damage[method["slug"]] = {
            "destroyed": np.bincount(mesh.region[hit], destroyed, count),
            "partly_destroyed": np.bincount(mesh.region[hit], partly, count),
        }
    return {"exposure": exposure, "damage": damage}
