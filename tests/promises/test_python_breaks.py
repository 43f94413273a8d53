"""The list of Python names holds what is public, and its comparison tells breaks from additions."""

import importlib
import sys
from itertools import count
from textwrap import dedent

import pytest

from tools.release.offer.listing import read_listing, write_listing
from tools.release.offer.public_names import public_names
from tools.release.offer.python import describe_names, name_breaks

HEADER = """\
import enum, functools, numba
from dataclasses import dataclass, field
from typing import NamedTuple
"""


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Puts a package named `sample` on the import path, in place of the last one."""
    numbers = count()

    def forget():
        for name in [name for name in sys.modules if name.partition(".")[0] == "sample"]:
            del sys.modules[name]
        importlib.invalidate_caches()

    def install(files):
        root = tmp_path / str(next(numbers))
        for name, source in ({"__init__": ""} | files).items():
            path = root / "sample" / f"{name}.py"
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(HEADER + dedent(source))
        monkeypatch.syspath_prepend(root)
        forget()
        return root

    yield install
    forget()


@pytest.fixture
def breaks(install, tmp_path):
    def breaks(released_files, todays_files):
        names = public_names(install(released_files), ["sample"])
        write_listing(tmp_path / "list.txt", describe_names(names, ["sample"]))
        released = read_listing(tmp_path / "list.txt")
        assert list(released) == names
        install(todays_files)
        return name_breaks(released, describe_names(released, ["sample"]))

    return breaks


def test_what_is_public(install):
    root = install(
        {
            "__init__": "from ._inner import Shown\nfrom .plain import LIMIT\nfrom . import _inner",
            "_inner": """
                class _Base:
                    def inherited(self): ...
                class Shown(_Base):
                    def __init__(self): self.size, self._cache = 1, 2
                    def __len__(self): ...
                    def _helper(self): ...
                def unexported(): ...
                """,
            "plain": "from ._inner import unexported\nLIMIT = 1\n_HIDDEN = 2",
            "split": "from ._inner import unexported as moved\n__all__ = ['moved']",
            "migrations/__init__": "",
            "migrations/first": "class Migration: ...",
        }
    )
    assert public_names(root, ["sample"]) == [
        "sample", "sample.plain", "sample.plain:LIMIT", "sample.split", "sample.split:moved",
        "sample:Shown", "sample:Shown.__len__", "sample:Shown.inherited", "sample:Shown.size",
    ]  # fmt: skip


WAS = "was positional or keyword, and is"
RECORD = "@dataclass\nclass R:\n a: int\n b: list = field(default_factory=list)"
PLAIN = "class C:\n def __init__(self): self.a = 1"
ROW = "class R(NamedTuple):\n a: int\n b: int"


@pytest.mark.parametrize(
    ("released", "today", "message"),
    [
        ("def f(): ...", "def g(): ...", "f: it is gone"),
        ("LIMIT = 1", "", "LIMIT: it is gone"),
        ("def f(): ...", "f = 1", "f: it is no longer a function"),
        ("def f(a, b): ...", "def f(a): ...", "f: the argument b is gone"),
        ("def f(a): ...", "def f(x): ...", "f: the argument a is gone"),
        ("def f(a, b): ...", "def f(b, a): ...", "f: the argument a has moved"),
        ("def f(a=1): ...", "def f(new=0, a=1): ...", "f: the argument a has moved"),
        ("def f(*rest): ...", "def f(new=0, *rest): ...", "f: the argument *args has moved"),
        ("def f(**more): ...", "def f(): ...", "f: the argument **kwargs is gone"),
        ("def f(a=1): ...", "def f(a=2): ...", "f: the default of a was 1, and is 2"),
        ("_N = 1\ndef f(a=_N): ...", "_N = 2\ndef f(a=_N): ...", "f: the default of a was 1, and is 2"),
        ("def f(a=1): ...", "def f(a): ...", "f: the argument a is newly required"),
        ("def f(a): ...", "def f(a, b): ...", "f: the argument b is new and required"),
        ("def f(a): ...", "def f(a, *, b): ...", "f: the argument b is new and required"),
        ("def f(a): ...", "def f(*, a): ...", f"f: the argument a {WAS} keyword-only"),
        ("def f(a): ...", "def f(a, /): ...", f"f: the argument a {WAS} positional-only"),
        ("@functools.cache\ndef f(a): ...", "@functools.cache\ndef f(): ...", "f: the argument a is gone"),
        ("@numba.njit\ndef f(a): ...", "@numba.njit\ndef f(): ...", "f: the argument a is gone"),
        ("class C:\n def m(self): ...", "class C: ...", "C.m: it is gone"),
        ("class C:\n def m(self, a): ...", "class C:\n def m(self): ...", "C.m: the argument a is gone"),
        (
            "class C:\n @classmethod\n def m(c): ...",
            "class C:\n def m(c): ...",
            "C.m: it is no longer a function",
        ),
        (
            "class C:\n @property\n def p(s): ...",
            "class C:\n def p(s): ...",
            "C.p: it was a value, and is a method",
        ),
        (PLAIN, PLAIN.replace("self.a", "self.b"), "C.a: it is gone"),
        ("LOW, HIGH = 1, 2", "LOW = 1", "HIGH: it is gone"),
        ("class C: ...", "class C:\n def __init__(self, a): ...", "C: the argument a is new and required"),
        ("class C:\n def __init__(self, a): ...", "class C: ...", "C: its arguments (a) are gone"),
        ("class E(ValueError): ...", "class E(Exception): ...", "E: 'ValueError' is gone from its bases"),
        (RECORD, "@dataclass\nclass R:\n a: int", "R.b: it is gone"),
        (RECORD, RECORD.replace("=list", "=dict"), "R: the default of b was [], and is {}"),
        (ROW, "class R(NamedTuple):\n b: int\n a: int", "R: the argument a has moved"),
        (ROW, ROW + "\n c: int", "R: the argument c is new and required"),
        ("class K(enum.Enum):\n A = 1\n B = 2", "class K(enum.Enum):\n A = 1", "K.B: it is gone"),
        ("class K(enum.Enum):\n A = 1", "class K(enum.Enum):\n A = 2", "K.A: value was 1, and is 2"),
    ],
)
def test_a_break_is_named(breaks, released, today, message):
    assert f"sample.module:{message}" in breaks({"module": released}, {"module": today})


@pytest.mark.parametrize(
    ("released", "today"),
    [
        ("def f(a): ...", "def f(a, b=1, *, c=2): ...\ndef g(): ..."),
        ("def f(a): ...", "def f(a=1): ..."),
        ("def f(a: int) -> int: ...", "def f(a: float) -> str: ..."),
        ("def f(*, a=1, b=2): ...", "def f(*, new=0, b=2, a=1): ..."),
        ("def f(*rest, **more): ...", "def f(*others, **options): ..."),
        ("def f(a=60): ...", "_MINUTE_S = 60\n@functools.cache\ndef f(a=_MINUTE_S): ..."),
        ("class C:\n def m(self): ...", "class _Base:\n def m(self): ...\nclass C(_Base): ..."),
        (PLAIN, "class C:\n @property\n def a(self): ..."),
        (RECORD, RECORD + "\n c: int = 0"),
        ("class K(enum.Enum):\n A = 1", "class K(enum.Enum):\n B = 2\n A = 1"),
    ],
)
def test_an_addition_passes(breaks, released, today):
    assert breaks({"module": released}, {"module": today}) == []


def test_a_moved_module_passes_only_while_its_old_name_imports(breaks):
    released = {"old": "def f(a): ..."}
    moved = {"inner/__init__": "", "inner/new": "def f(a): ..."}
    assert breaks(released, moved) == ["sample.old: it is gone", "sample.old:f: it is gone"]
    assert breaks(released, moved | {"old": "from .inner.new import f"}) == []
    with_no_file = "import sys\nfrom .inner import new\nsys.modules['sample.old'] = new"
    assert breaks(released, moved | {"__init__": with_no_file}) == []
