"""What the shaking did to some cells, by name. Figures are computed from it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from numpy.typing import NDArray

from hazard.science import scale
from hazard.science.best_estimate import Losses
from hazard.science.fragility import DAMAGE_LEVELS, Method
from hazard.science.impact import Assets, cell_damage, has_reached
from hazard.science.ranges import reached_shares, scattered_cell_damage


@dataclass(frozen=True)
class CellEffects:
    """On some cells of `assets`. Damaged buildings need a method, which `by_each` gives."""

    assets: Assets
    cells: NDArray
    pgv_cm_s: NDArray  # at the surface
    losses_of: Callable[[NDArray, NDArray], Losses]  # the best estimate's, from cells and their PGV
    method: Method | None = None
    scatter_log10: float = 0.0  # of a scenario's PGV

    def people_at(self, class_name: str) -> NDArray:
        """Those who felt that intensity class or more."""
        if self.scatter_log10:
            shares = reached_shares(self.pgv_cm_s, self.scatter_log10)
            return self.assets.people[self.cells] * shares[:, scale.CLASSES.index(class_name) - 1]
        return self.assets.people[self.cells] * has_reached(self.pgv_cm_s, class_name)

    def damaged(self, level: str) -> NDArray:
        """The buildings of every use that are `destroyed` or `partly_destroyed`."""
        return self._damage[level]

    @cached_property
    def losses(self) -> Losses:
        return self.losses_of(self.cells, self.pgv_cm_s)

    def by_each(self, methods: Sequence[Method]) -> list["CellEffects"]:
        return [replace(self, method=method) for method in methods]

    @cached_property
    def _damage(self) -> dict[str, NDArray]:
        if not self.method:
            raise ValueError("Damage needs a fragility method")
        on_cells = scattered_cell_damage if self.method.scatter_log10 else cell_damage
        damage = on_cells(self.pgv_cm_s, self.assets.buildings.take(self.cells, axis=0), self.method)
        return dict(zip(DAMAGE_LEVELS, damage.T, strict=True))
