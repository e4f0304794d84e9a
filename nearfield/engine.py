"""The one way from the client to the service's packages, which need not be installed."""

from importlib import import_module
from importlib.util import find_spec
from types import ModuleType

from nearfield.errors import NearfieldError


def has_engine() -> bool:
    return find_spec("nfcore") is not None


def engine() -> ModuleType:
    """``service.local``, which computes and draws in this process."""
    if not has_engine():
        message = "Only the client is installed. Use a Client, or install the whole of nearfield."
        raise NearfieldError(message, "client_only")
    return import_module("service.local")
