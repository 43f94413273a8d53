"""Who sent a request, as far as the operator's proxy vouches for it."""

import re
from ipaddress import IPv4Address, IPv6Address, IPv6Network, ip_address

from django.http import HttpRequest

_Address = IPv4Address | IPv6Address
_WITH_PORT = re.compile(r"\[(.+)\](?::\d+)?|([\d.]+):\d+")


def client_address(request: HttpRequest) -> _Address | None:
    """The last forwarded address is the proxy's word, and any before it are the sender's.

    A peer on the open internet is no proxy of the operator's, so all that it says is ignored.
    """
    peer = _parsed(request.META.get("REMOTE_ADDR", ""))
    if peer and peer.is_global:
        return peer
    return _parsed(request.META.get("HTTP_X_FORWARDED_FOR", "").rpartition(",")[2].strip()) or peer


def network_of(address: _Address | None, ipv6_prefix_bits: int) -> str:
    if isinstance(address, IPv6Address):
        return str(IPv6Network((int(address), ipv6_prefix_bits), strict=False))
    return str(address or "")


def client_network(request: HttpRequest) -> str:
    """The sender's IPv4 address or IPv6 /64, which one subscriber has to itself. Store only its hash."""
    return network_of(client_address(request), 64)


def _parsed(text: str) -> _Address | None:
    """Some proxies add the port, which would make each connection a new sender."""
    if with_port := _WITH_PORT.fullmatch(text):
        text = with_port[1] or with_port[2]
    try:
        address = ip_address(text)
    except ValueError:
        return None
    return getattr(address, "ipv4_mapped", None) or address
