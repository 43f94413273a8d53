"""What is where: regions, the mesh with its ground, people and buildings, and fragility curves."""

from functools import partial

from hazard._moved import moved_out_of

__getattr__ = partial(moved_out_of, __name__)
