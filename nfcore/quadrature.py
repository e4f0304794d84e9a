"""Gauss-Legendre rules."""

from functools import lru_cache

import scipy
from numpy.polynomial.legendre import leggauss

from nfcore.arrays import Floats


@lru_cache(maxsize=256)
def gauss_legendre(count: int) -> tuple[Floats, Floats]:
    """Nodes and weights on [-1, 1]. Callers share them, and so must not change them."""
    # NumPy vouches for its rules up to this size, and they spare the import of scipy.linalg.
    return leggauss(count) if count <= 100 else scipy.special.roots_legendre(count)
