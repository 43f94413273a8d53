"""One round of following an Atom feed."""

from ..models import Feed
from ._rounds import run_round
from ._sources import JmaFeed

JMA_FEED_URL = "https://www.data.jma.go.jp/developer/xml/feed/eqvol.xml"


def poll(url: str, interval_s: float) -> Feed:
    """Asks the feed nothing before its `due_at`, or while another process is at it."""
    return run_round(JmaFeed(url, interval_s))
