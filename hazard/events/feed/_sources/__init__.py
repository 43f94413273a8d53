"""The table of live sources. CONTRIBUTING.md has the recipe for another."""

from ._base import Heard, Notice, PushSource, Remember, SignOfLife, Source, remember
from ._dmdata import Dmdata
from ._jma import JmaFeed
from ._p2pquake import P2PQuake
from ._sockets import OversizedFrameError

__all__ = [
    "SOURCES",
    "Heard",
    "JmaFeed",
    "Notice",
    "OversizedFrameError",
    "PushSource",
    "Remember",
    "SignOfLife",
    "Source",
    "remember",
]

SOURCES: dict[str, type[Source]] = {
    "jma": JmaFeed,
    "dmdata": Dmdata,
    "p2pquake": P2PQuake,
}
