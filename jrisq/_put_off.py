"""Puts off importing a module until something in it is used."""

import sys
from collections.abc import Iterable
from importlib import import_module
from types import ModuleType
from typing import Any


class _StandIn(ModuleType):
    def __getattr__(self, name: str) -> Any:
        if name == "__file__":  # `inspect` asks every module for it
            raise AttributeError(name)
        if sys.modules.get(self.__name__) is self:
            del sys.modules[self.__name__]
        return getattr(import_module(self.__name__), name)


def put_off(names: Iterable[str]) -> None:
    """For modules that a library imports whether or not they are wanted. They still work if they are."""
    for name in names:
        if name not in sys.modules:
            sys.modules[name] = _StandIn(name)
            package, _, own_name = name.rpartition(".")
            if package in sys.modules:
                setattr(sys.modules[package], own_name, sys.modules[name])
