"""Does before the first request what would otherwise delay it."""

from contextlib import suppress

import numpy as np
from django.template.loader import get_template

from hazard.inventory.addresses import UnknownPlaceError, locate
from hazard.inventory.datasets import current_dataset
from hazard.inventory.gazetteer import gazetteer_of
from hazard.inventory.grid import grid_of
from hazard.inventory.methods import as_method, export_enabled_methods
from hazard.inventory.places import areas_by_code
from hazard.science.fragility import BUILDING_CLASSES
from hazard.science.impact import cell_damage
from hazard.science.mesh import Cells

from ._drawing.tiles import land_tiles
from ._views.images import gzipped_regions


def warm_up_pages() -> None:
    areas_by_code()
    gazetteer_of(current_dataset()).warm_up()
    grid_of(current_dataset()).cells.index_across(np.zeros(1, int), np.zeros(1, int))
    grid_of(current_dataset()).ground.detail_on(Cells.from_sorted(np.zeros(1, int), np.zeros(1, int)))
    land_tiles(current_dataset())
    gzipped_regions(current_dataset(), "prefectures")
    get_template("frontend/map/page.html")
    with suppress(UnknownPlaceError):
        locate("東京都")
    for method in export_enabled_methods():
        cell_damage(
            np.zeros(1, np.float32), np.zeros((1, len(BUILDING_CLASSES)), np.float32), as_method(method)
        )
