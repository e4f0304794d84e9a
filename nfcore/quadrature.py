"""Gauss-Legendre rules."""

from functools import lru_cache

import scipy
from numpy.polynomial.legendre import leggauss

from nfcore.arrays import Floats


@lru_cache(maxsize=256)
def gauss_legendre(count: int) -> tuple[Floats, Floats]:
    """Nodes and weights on [-1, 1]. Callers share them, and so must not change them."""
    # SciPy's are quicker for many nodes, but a few are not worth importing its linear algebra.
    return leggauss(count) if count <= 16 else scipy.special.roots_legendre(count)
