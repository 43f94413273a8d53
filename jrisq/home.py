"""The folder that holds an installation's state."""

import os
import secrets
import tempfile
from contextlib import suppress
from pathlib import Path


def home_folder() -> Path:
    """JRISQ_HOME, or jrisq/ in the user's data folder. It is made when missing."""
    data = os.environ.get("XDG_DATA_HOME") or Path.home() / ".local" / "share"
    home = Path(os.environ.get("JRISQ_HOME") or Path(data) / "jrisq").expanduser().resolve()
    home.mkdir(mode=0o700, parents=True, exist_ok=True)
    return home


def _keep_caches_in(home: Path) -> None:
    """A service's user may be able to write nowhere else, and Numba then refuses to be imported."""
    if not os.access(Path(__file__).parents[1] / "hazard" / "science", os.W_OK):
        os.environ.setdefault("NUMBA_CACHE_DIR", str(home / "cache" / "numba"))
    if not os.access(os.path.expanduser("~"), os.W_OK):  # noqa: PTH111  (Path.home may raise)
        os.environ.setdefault("MPLCONFIGDIR", str(home / "cache" / "matplotlib"))
        os.environ.setdefault("XDG_CACHE_HOME", str(home / "cache"))  # for Fontconfig, which it asks


def stored_secret(path: Path, byte_count: int) -> str:
    """A random secret, made once even when two commands start together, and readable by its owner only."""
    if not path.exists():
        with tempfile.NamedTemporaryFile("w", dir=path.parent) as draft, suppress(FileExistsError):
            draft.write(secrets.token_urlsafe(byte_count))
            draft.flush()
            os.fsync(draft.fileno())
            os.link(draft.name, path)
    return path.read_text()
