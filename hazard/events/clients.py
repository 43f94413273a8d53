from django.http import HttpRequest

from ._addresses import client_address, network_of


def client_network(request: HttpRequest) -> str:
    """The sender's IPv4 address or IPv6 /64, which one subscriber has to itself. Store only its hash."""
    return network_of(client_address(request), 64)
