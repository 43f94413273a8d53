"""What the readers of JSON share."""

from json import JSONDecodeError

from .records import FormatError


def invalid_json(error: JSONDecodeError) -> FormatError:
    return FormatError(f"invalid JSON at line {error.lineno}, column {error.colno}: {error.msg}")


def with_flags_as_text(entry: object) -> object:
    """For a list that has columns of yes or no, since `json_row` takes only numbers and strings."""
    if not isinstance(entry, dict):
        return entry
    return {key: str(value) if isinstance(value, bool) else value for key, value in entry.items()}
