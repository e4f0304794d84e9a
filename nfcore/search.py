"""Local maxima of a function, found on a mesh and then sharpened."""

import itertools
from collections.abc import Callable, Sequence
from functools import cache

import numpy as np

from nfcore.arrays import Floats, Ints, Mask


def local_maxima(values: Floats) -> Mask:
    """Where a finite value is no lower than any of its neighbours, diagonal ones included."""
    highest = values
    for axis in range(values.ndim):
        lines, highest = highest.swapaxes(0, axis), highest.copy()
        around = highest.swapaxes(0, axis)
        np.fmax(around[1:], lines[:-1], out=around[1:])
        np.fmax(around[:-1], lines[1:], out=around[:-1])
    return np.asarray((values >= highest) & np.isfinite(values))


def ridge_heights(values: Floats) -> Floats:
    """The values of a 2D mesh, each raised to the top of any parabola that peaks in its cell.

    Along an oblique ridge, mesh values vary more by how near they fall to the ridge than by its
    height, and their local maxima lie far from its summit.
    """
    heights = values.copy()
    for lines, raised in ((values, heights), (values.T, heights.T)):
        rise, fall = lines[1:-1] - lines[:-2], lines[1:-1] - lines[2:]
        top = (rise > 0) & (fall > 0)
        lift = (rise[top] - fall[top]) ** 2 / (8 * (rise[top] + fall[top]))
        raised[1:-1][top] = np.maximum(raised[1:-1][top], lines[1:-1][top] + lift)
    return heights


def climb(
    function: Callable[[Floats], Floats],
    starts: Floats,
    steps: Sequence[float],
    *,
    rounds: int,
    batch: int = 0,
) -> tuple[Floats, Floats]:
    """Move each start ``[dimension, n]`` uphill, and return the places and their values.

    Each round halves the steps and moves to the best point of a stencil. That needs no
    derivatives, so it also finds a maximum on a kink or beside a forbidden (-inf) region.
    One call takes every point that several rounds could reach, if those are at most ``batch``.
    """
    places, each, sizes = starts, np.arange(starts.shape[1]), np.array(steps)[:, None, None]
    at_once = 1
    while at_once < rounds and max(each.size, 1) * (2 ** (at_once + 2) - 1) ** len(steps) <= batch:
        at_once += 1
    for done in range(0, rounds, at_once):
        halvings = min(at_once, rounds - done)
        moves = _stencil(len(steps), halvings) * (sizes / 2 ** (done + halvings))
        trials = places[:, :, None] + moves
        values = function(trials)
        best = values.argmax(axis=1)
        places = trials[:, each, best]
    return places, values[each, best]


@cache
def _stencil(dimensions: int, halvings: int) -> Ints:
    """Moves ``[dimension, 1, n]`` in units of the last step. Staying comes first, to win a tie."""
    line = sorted(range(1 - 2**halvings, 2**halvings), key=abs)
    return np.array(list(itertools.product(line, repeat=dimensions))).T[:, None]
