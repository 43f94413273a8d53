"""Words for a failure that may not come again."""

import inspect
from functools import partial
from textwrap import dedent, indent

_LONGEST_VALUE = 300


def timed_out(condition, timeout_s, last_value):
    """What was waited for, what it last gave, and the values that it closes over."""
    lines = [f"Timed out after {timeout_s} s. The last value was {_shown(last_value)}. It waited for:"]
    function = condition.func if isinstance(condition, partial) else condition
    try:
        lines.append(indent(dedent(inspect.getsource(function)).rstrip(), "    "))
        values = inspect.getclosurevars(function).nonlocals
    except (OSError, TypeError, ValueError):  # it is built in, or has no source
        return "\n".join([*lines, f"    {_shown(condition)}"])
    if isinstance(condition, partial):
        values = {**values, "arguments": condition.args}
    return "\n".join([*lines, *(f"  {name} = {_shown(value)}" for name, value in values.items())])


def end_of(log, lines):
    try:
        return "\n".join(log.read_text(errors="replace").splitlines()[-lines:])
    except OSError as error:
        return str(error)


def _shown(value):
    try:
        return repr(value)[:_LONGEST_VALUE]
    except Exception as error:  # a queryset asks a database that may be why the wait failed
        return f"<{type(value).__name__}: {error}>"
