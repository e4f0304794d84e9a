"""The mean field through a card, the slow and plain way."""

import numpy as np

from nfcore.kernels import grid_points

CARD = (0.072, 0.042)


def brute_mean(loop, frequency, size, centre, count=64):
    """The rms of the mean Hz per peak ampere, by a dense Gauss rule over the card."""
    nodes, weights = np.polynomial.legendre.leggauss(count)
    x, y = (middle + side / 2 * nodes for middle, side in zip(centre, size, strict=False))
    hz = loop.field(grid_points(x, y, centre[2]), frequency)[2, 0]
    return abs(weights @ hz @ weights) / 4 / np.sqrt(2)
