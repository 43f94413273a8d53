"""The differences from a release that are meant, because the release was wrong."""

from collections.abc import Iterable
from fnmatch import fnmatchcase
from pathlib import Path


def without_corrections(breaks: Iterable[str], release: Path) -> list[str]:
    """Drops the breaks that a line of the release's `corrections.txt` matches. Only `*` is a wildcard."""
    path = release / "corrections.txt"
    lines = path.read_text("utf-8").splitlines() if path.exists() else []
    patterns = [line.replace("[", "[[]").replace("?", "[?]") for line in lines if not line.startswith("#")]
    return [text for text in breaks if not any(fnmatchcase(text, pattern) for pattern in patterns)]
