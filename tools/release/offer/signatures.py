"""A function's arguments as text with no annotations, and the changes to them that break a caller."""

import ast
import dataclasses
import inspect
from collections.abc import Callable, Iterator
from datetime import timedelta
from enum import Enum
from inspect import Parameter, Signature
from typing import Any

import numpy as np

_POSITIONAL = (Parameter.POSITIONAL_ONLY, Parameter.POSITIONAL_OR_KEYWORD)
_VARIADIC = (Parameter.VAR_POSITIONAL, Parameter.VAR_KEYWORD)


class _Source(str):
    """A default that a signature prints as it stands."""

    __repr__ = str.__str__


def signature_text(function: Callable[..., Any], *, takes_self: bool = False) -> str:
    """Gives the arguments as a caller sees them, such as `(lat, lon, *, depth_km=10)`."""
    parameters = list(inspect.signature(function).parameters.values())[1 if takes_self else 0 :]
    fields = dataclasses.fields(function) if dataclasses.is_dataclass(function) else ()
    factories = {f.name: f.default_factory for f in fields if f.default_factory is not dataclasses.MISSING}
    plain = []
    for parameter in parameters:
        default = parameter.default
        if default is not Parameter.empty:
            value = factories[parameter.name]() if parameter.name in factories else default
            default = _Source(_expression(value))
        plain.append(parameter.replace(annotation=Parameter.empty, default=default))
    return str(Signature(plain))


def signature_changes(released_text: str, today_text: str) -> Iterator[str]:
    """Says why a call that suited the released signature may fail, or mean something else."""
    released = _parameters(released_text)
    today = _parameters(today_text)
    for key, was in released.items():
        if not (now := today.get(key)):
            yield f"the argument {key} is gone"
            continue
        if now.kind != was.kind:
            yield f"the argument {key} was {was.kind.description}, and is {now.kind.description}"
        elif was.kind in (*_POSITIONAL, Parameter.VAR_POSITIONAL) and (
            list(released).index(key) != list(today).index(key)
        ):
            yield f"the argument {key} has moved"
        if was.default is Parameter.empty:
            continue
        if now.default is Parameter.empty:
            yield f"the argument {key} is newly required"
        elif now.default != was.default:
            yield f"the default of {key} was {was.default}, and is {now.default}"
    for key, now in today.items():
        if key not in released and now.default is Parameter.empty and now.kind not in _VARIADIC:
            yield f"the argument {key} is new and required"


def _expression(value: Any) -> str:
    """Python's syntax, the same in every process, and free of the module in which anything lies."""
    if isinstance(value, Enum):
        return f"{type(value).__name__}.{value.name}"
    if isinstance(value, np.ndarray | np.generic):
        return _expression(value.tolist())
    if isinstance(value, tuple | list):
        members = [_Source(_expression(member)) for member in value]
        return repr(tuple(members) if isinstance(value, tuple) else members)
    if isinstance(value, set | frozenset):
        return f"set([{', '.join(sorted(map(_expression, value)))}])"
    if isinstance(value, dict):
        return repr({_Source(_expression(key)): _Source(_expression(own)) for key, own in value.items()})
    if value is None or isinstance(value, int | float | str | bytes | slice | range | timedelta):
        return repr(value)
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        chosen = {
            f.name: own for f in dataclasses.fields(value) if (own := getattr(value, f.name)) != f.default
        }
        return f"{type(value).__name__}({', '.join(f'{key}={_expression(chosen[key])}' for key in chosen)})"
    name = getattr(value, "__name__", "")
    return name if name.isidentifier() and not name.startswith("_") else f"{type(value).__name__}(...)"


def _parameters(text: str) -> dict[str, Parameter]:
    """In order, by name. No caller sees the names of *args and **kwargs, so those are their keys."""
    (function,) = ast.parse(f"def function{text}: ...").body
    assert isinstance(function, ast.FunctionDef)
    arguments = function.args
    parameters = {}

    def add(key: str, kind: Any, default: ast.expr | None = None) -> None:
        source = ast.unparse(default) if default else Parameter.empty
        parameters[key] = Parameter(key.lstrip("*"), kind, default=source)

    positional = [*arguments.posonlyargs, *arguments.args]
    defaults = [*[None] * (len(positional) - len(arguments.defaults)), *arguments.defaults]
    for argument, default in zip(positional, defaults, strict=True):
        is_unnamed = argument in arguments.posonlyargs
        add(
            argument.arg,
            Parameter.POSITIONAL_ONLY if is_unnamed else Parameter.POSITIONAL_OR_KEYWORD,
            default,
        )
    if arguments.vararg:
        add("*args", Parameter.VAR_POSITIONAL)
    for argument, default in zip(arguments.kwonlyargs, arguments.kw_defaults, strict=True):
        add(argument.arg, Parameter.KEYWORD_ONLY, default)
    if arguments.kwarg:
        add("**kwargs", Parameter.VAR_KEYWORD)
    return parameters
