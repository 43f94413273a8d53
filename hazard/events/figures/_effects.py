"""What the shaking did to some places, by name. Figures are computed from it."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from hazard.science.fragility import BUILDING_CLASSES, DAMAGE_LEVELS, Method
from hazard.science.impact import Assets, cell_damage, has_reached
from hazard.science.ranges import QUANTITIES

_IS_WOOD = np.array([structure == "wood" for structure, _ in BUILDING_CLASSES], np.float32)


class Effects(ABC):
    """Each is an array over the places, which are cells, or municipalities in each random draw."""

    @property
    @abstractmethod
    def people(self) -> NDArray: ...

    @property
    @abstractmethod
    def buildings(self) -> NDArray: ...

    @abstractmethod
    def people_at(self, class_name: str) -> NDArray:
        """Those who felt that intensity class or more."""

    @abstractmethod
    def damaged(self, level: str) -> NDArray:
        """The buildings that are `destroyed`, `partly_destroyed` or `destroyed_wood`."""

    def share_damaged(self, level: str) -> NDArray:
        """As a share of the buildings, and 0 where there are none."""
        damaged = self.damaged(level)
        return np.divide(damaged, self.buildings, out=np.zeros(damaged.shape), where=self.buildings > 0)


@dataclass(frozen=True)
class CellEffects(Effects):
    """On some cells of `assets`. Damage needs a method, which `by_each` gives."""

    assets: Assets
    cells: NDArray
    pgv_cm_s: NDArray  # at the surface
    method: Method | None = None

    @property
    def people(self) -> NDArray:
        return self.assets.people[self.cells]

    @property
    def buildings(self) -> NDArray:
        return self.assets.building_total[self.cells]

    def people_at(self, class_name: str) -> NDArray:
        return self.people * has_reached(self.pgv_cm_s, class_name)

    def damaged(self, level: str) -> NDArray:
        if level == "destroyed_wood":
            return self._damage_to(self.assets.buildings[self.cells] * _IS_WOOD)["destroyed"]
        return self._damage[level]

    def by_each(self, methods: Sequence[Method]) -> list["CellEffects"]:
        return [replace(self, method=method) for method in methods]

    @cached_property
    def _damage(self) -> dict[str, NDArray]:
        return self._damage_to(self.assets.buildings[self.cells])

    def _damage_to(self, buildings: NDArray) -> dict[str, NDArray]:
        if not self.method:
            raise ValueError("Damage needs a fragility method")
        return dict(zip(DAMAGE_LEVELS, cell_damage(self.pgv_cm_s, buildings, self.method).T, strict=True))


class DrawnEffects(Effects):
    """As [region, draw], from the totals of `ranges.draw_totals` and what stands in those regions."""

    def __init__(self, totals: NDArray, people: NDArray, buildings: NDArray) -> None:
        self._totals = dict(zip(QUANTITIES, totals.swapaxes(0, 1), strict=True))
        self._people = people[:, None]
        self._buildings = buildings[:, None]

    @property
    def people(self) -> NDArray:
        return self._people

    @property
    def buildings(self) -> NDArray:
        return self._buildings

    def people_at(self, class_name: str) -> NDArray:
        return self._totals[class_name]

    def damaged(self, level: str) -> NDArray:
        return self._totals[level]
