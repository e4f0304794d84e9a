"""The name that scripts import from here; it lives in ``service.output.pictures``."""

from service.output.pictures import render

__all__ = ["render"]
