from contextlib import suppress
from ipaddress import IPv6Address, IPv6Network

from django.http import HttpRequest


def client_network(request: HttpRequest) -> str:
    """The sender's IPv4 address or IPv6 /64, which one subscriber has to itself. Store only its hash.

    The server listens on loopback, so the last forwarded address was written by the operator's proxy.
    """
    address = request.META.get("HTTP_X_FORWARDED_FOR", "").rpartition(",")[2].strip()
    address = address or request.META["REMOTE_ADDR"]
    with suppress(ValueError):
        parsed = IPv6Address(address)
        return str(parsed.ipv4_mapped or IPv6Network((int(parsed), 64), strict=False))
    return address
