"""Stations and their observations, the events they open, and the reports made of them."""

from functools import partial

from hazard._moved import moved_out_of

__getattr__ = partial(moved_out_of, __name__)
