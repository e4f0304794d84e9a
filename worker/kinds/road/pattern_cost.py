"""What fitting splines to an uploaded pattern of so many ports, θ and φ is expected to take.

Each angle has a matrix from its samples to its splines, which grows with their square.
"""

import math


def pattern_seconds(shape: tuple[int, ...]) -> float:
    samples, (_, thetas, phis) = math.prod(shape), shape
    matrices = 6e-7 * (thetas**2 + phis**2)
    return 0.05 * bool(samples) + matrices + samples * (8e-7 + 1e-9 * (thetas + phis))


def pattern_bytes(shape: tuple[int, ...]) -> float:
    return 250 * math.prod(shape) + 150 * max(shape[1:]) ** 2
