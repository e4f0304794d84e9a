"""The address on which the API listens. The supervisor needs this, and none of the API itself."""

import errno
import ipaddress
import socket

from nfcore.errors import InputError
from worker.settings import Settings


def numeric_address(host: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(host)
    except ValueError:
        return None


def is_loopback(host: str) -> bool:
    address = numeric_address(host)
    return address.is_loopback if address else host.lower() == "localhost"


def check_exposure(settings: Settings) -> None:
    """Refuse to listen beyond this machine with no key, unless that is asked for."""
    if not (is_loopback(settings.exposed_on) or settings.api_key or settings.allow_unauthenticated):
        raise InputError(
            f"Listening on {settings.exposed_on or 'every address'} needs an API key: set "
            "NEARFIELD_API_KEY, or pass --allow-unauthenticated to let anyone in."
        )


def listen(settings: Settings) -> socket.socket:
    """A socket on the configured address."""
    family = socket.AF_INET6 if ":" in settings.host else socket.AF_INET
    try:
        return socket.create_server((settings.host, settings.port), family=family, backlog=1024)
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise InputError(
                f"Port {settings.port} is in use. Stop what uses it, or pass another --port."
            ) from None
        raise InputError(
            f"Cannot listen on {settings.host}, port {settings.port}: {error.strerror}."
        ) from None


def address_of(listener: socket.socket) -> str:
    """The URL at which this machine reaches a listening socket."""
    host, port = listener.getsockname()[:2]
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
