"""How kernels are compiled and launched, and the elementary functions that they inline.

The C library's sine, exponential and logarithm are calls that stop a loop from vectorising.
These are branch-free polynomials, good to about 1e-13.
"""

import math
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import ArrayLike

from nfcore.arrays import Complexes, Floats
from nfcore.errors import InputError
from nfcore.kernels.cache import OptionalCache
from nfcore.threads import run_in_slices

Function = TypeVar("Function", bound=Callable[..., Any])

BLOCK = 256
_PAIRS_WORTH_A_THREAD = 200_000
# Full fast-math would also assume that nothing is infinite, and a field on its source is.
_OPTIONS = {"fastmath": {"contract", "nsz"}, "error_model": "numpy", "nogil": True}

_SINE = tuple((-1) ** n / math.factorial(2 * n + 1) for n in reversed(range(9)))
_COSINE = tuple((-1) ** n / math.factorial(2 * n) for n in reversed(range(10)))
_EXPONENTIAL = tuple(1 / math.factorial(n) for n in reversed(range(16)))
_ARTANH = tuple(1 / (2 * n + 1) for n in reversed(range(9)))
_SQRT_HALF_BITS = 0x3FE6A09E667F3BCD


def kernel(function: Function) -> Function:
    """Compile on first use, and keep the machine code on disk where that is possible."""
    dispatcher = numba.njit(**_OPTIONS)(function)
    dispatcher._cache = OptionalCache(function)
    return cast(Function, dispatcher)


def inlined(function: Function) -> Function:
    """Compile into each kernel that calls the function."""
    return cast(Function, numba.njit(forceinline=True, **_OPTIONS)(function))


def as_rows(points: ArrayLike, rows: int = 3) -> Floats:
    """Points as the contiguous, writable ``[rows, n]`` array for which the kernels are compiled."""
    values = np.asarray(points, dtype=np.float64)
    if values.shape[:1] != (rows,):
        raise InputError(f"Expected {rows} coordinates on the first axis, not {values.shape}.")
    flat = values.reshape(rows, -1)
    return flat if flat.flags.carray else flat.copy()


def launch(compiled: Callable[..., None], points: Floats, sources: int, *arguments: Any) -> None:
    """Run ``compiled(points, start, stop, *arguments)`` over all points, on all threads."""
    run_in_slices(
        lambda start, stop: compiled(points, start, stop, *arguments),
        points.shape[1],
        grain=max(BLOCK, _PAIRS_WORTH_A_THREAD // max(sources, 1)),
    )


@inlined
def load_block(points: Floats, first: int, count: int, block: Floats) -> None:
    """Copy points into a block whose fixed layout lets the compiler vectorise."""
    for row in range(block.shape[0]):
        source = points[row, first : first + count]
        for i in range(count):
            block[row, i] = source[i]


@inlined
def store_vectors(total: Floats, first: int, count: int, field: Complexes) -> None:
    """Write a block's real and imaginary rows into the complex field."""
    for axis in range(3):
        target = field[axis, first : first + count]
        for i in range(count):
            target[i] = complex(total[2 * axis, i], total[2 * axis + 1, i])


@inlined
def _polynomial(coefficients: tuple[float, ...], x: float) -> float:
    total = 0.0
    for coefficient in coefficients:
        total = total * x + coefficient
    return total


@inlined
def cos_sin(turns: float) -> tuple[float, float]:
    """Cosine and sine of 2π ``turns``, by doubling a half angle within ±π/2."""
    half = math.pi * (turns - np.rint(turns))
    sine = half * _polynomial(_SINE, half * half)
    cosine = _polynomial(_COSINE, half * half)
    return 1 - 2 * sine * sine, 2 * sine * cosine


@inlined
def decay(exponent: float) -> float:
    """exp(-exponent) for an exponent ≥ 0, as the 1024th power of a small one."""
    value = _polynomial(_EXPONENTIAL, -min(exponent, 700.0) / 1024)
    for _ in range(10):
        value *= value
    return value


@inlined
def logarithm(x: float) -> float:
    """ln x for a positive x = 2^e m, from ln m = 2 artanh((m - 1) / (m + 1))."""
    bits: Any = np.float64(x).view(np.int64)
    exponent = (bits - _SQRT_HALF_BITS) >> 52
    mantissa: Any = np.int64(bits - (exponent << 52)).view(np.float64)
    ratio = (mantissa - 1) / (mantissa + 1)
    return float(exponent * math.log(2.0) + 2 * ratio * _polynomial(_ARTANH, ratio * ratio))
