"""Finds the public Python names in a release's source, with griffe."""

import ast
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import griffe

# Python calls these for a program, so they are as public as their class.
_PROTOCOL_METHODS = {
    "__bool__", "__call__", "__contains__", "__enter__", "__exit__", "__getitem__", "__iter__", "__len__",
}  # fmt: skip


class _UnpackedNames(griffe.Extension):
    """Adds the names that are assigned together, as in `A, B = 1, 2`, which griffe passes over."""

    def on_members(self, *, node: Any, obj: griffe.Object, **_: Any) -> None:
        names = [target.id for target in _unpacked(node.body) if isinstance(target, ast.Name)]
        for method in node.body:
            if isinstance(method, ast.FunctionDef) and method.name == "__init__":
                attributes = (each for each in _unpacked(ast.walk(method)) if isinstance(each, ast.Attribute))
                names += [each.attr for each in attributes if ast.unparse(each.value) == "self"]
        for name in names:
            if name not in obj.members:
                obj.set_member(name, griffe.Attribute(name))


def _unpacked(statements: Iterable[ast.AST]) -> Iterator[ast.AST]:
    for statement in statements:
        for target in statement.targets if isinstance(statement, ast.Assign) else []:
            if isinstance(target, ast.Tuple):
                yield from ast.walk(target)


def public_names(source: Path, packages: Iterable[str]) -> list[str]:
    """Each is `module`, `module:name` or `module:Class.member`."""
    extensions = griffe.load_extensions(_UnpackedNames())
    loader = griffe.GriffeLoader(search_paths=[source], extensions=extensions, allow_inspection=False)
    roots = [loader.load(package, try_relative_path=False) for package in packages]
    return sorted(name for root in roots for name in _in_module(root))


def _in_module(module: griffe.Object | griffe.Alias) -> Iterator[str]:
    yield module.path
    for name, member in module.members.items():
        if name.startswith("_") or name == "migrations":
            continue
        if not member.is_alias and member.is_module:
            yield from _in_module(member)
        elif not isinstance(member, griffe.Alias) or _is_exported(module, member):
            yield from _with_members(f"{module.path}:{name}", member)


def _is_exported(module: griffe.Object | griffe.Alias, imported: griffe.Alias) -> bool:
    is_from_within = imported.target_path.startswith(f"{module.path}._")
    return imported.name in (module.exports or ()) or (module.is_init_module and is_from_within)


def _with_members(path: str, thing: griffe.Object | griffe.Alias) -> Iterator[str]:
    yield path
    if thing.kind is griffe.Kind.CLASS:
        # These include what it inherits from the project's own classes, even private ones.
        for name, member in thing.all_members.items():
            if name == "Meta":  # options for Django, which takes them out of the class
                continue
            if not name.startswith("_") or name in _PROTOCOL_METHODS:
                yield from _with_members(f"{path}.{name}", member)
