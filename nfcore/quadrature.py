"""Gauss-Legendre rules."""

from functools import lru_cache

from scipy.special import roots_legendre

from nfcore.arrays import Floats


@lru_cache(maxsize=256)
def gauss_legendre(count: int) -> tuple[Floats, Floats]:
    """Nodes and weights on [-1, 1]. Callers share them, and so must not change them."""
    return roots_legendre(count)
