"""Matplotlib, set up for Japanese text and for a threaded web server."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.metadata import distribution
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.figure import Figure

JAPANESE_FONT = str(distribution("matplotlib-fontja").locate_file("matplotlib_fontja/fonts/ipaexg.ttf"))

_SETTINGS = {
    "font.family": ["IPAexGothic", "DejaVu Sans"],
    "pdf.fonttype": 42,  # TrueType, whose text can be searched and copied
    "text.parse_math": False,  # a $ in a name is only a $
}
_one_at_a_time = threading.Lock()


@contextmanager
def new_figure(width_in: float, height_in: float, **options: object) -> Iterator["Figure"]:
    """Draw and save it inside the block."""
    with _one_at_a_time:
        # Imported late: it takes longer than a report, and most processes never draw.
        import matplotlib
        import matplotlib_fontja  # noqa: F401  (registers the font)
        from matplotlib.figure import Figure

        with matplotlib.rc_context(_SETTINGS):  # type: ignore[arg-type]
            yield Figure((width_in, height_in), **options)  # type: ignore[arg-type]
