"""The strongest field of a loop on a plane, found between grid points too."""

import numpy as np

from nfcore.arrays import Floats
from nfcore.loops.loop import Loop
from nfcore.search import climb

_SEEDS = 8


def plane_peak(
    loop: Loop, frequency: float, x: Floats, y: Floats, z: float, *, normal_only: bool = False
) -> float:
    """The greatest |H|, or |Hz|, per ampere within the rectangle that ``x`` and ``y`` span.

    The search starts from a coarse mesh and from above the wire, where narrow ridges lie.
    """
    low, high = np.array([[x.min()], [y.min()]]), np.array([[x.max()], [y.max()]])

    def strength(places: Floats) -> Floats:
        inside = np.clip(places.reshape(2, -1), low, high)
        field = loop.field(np.vstack([inside, np.full(inside.shape[1], z)]), frequency)
        values = np.abs(field[2]) if normal_only else np.linalg.norm(field, axis=0)
        return np.asarray(values).reshape(places.shape[1:])

    mesh = np.reshape(np.meshgrid(*np.linspace(low, high, 21)[..., 0].T), (2, -1))
    starts, ends = loop.segments[:: max(1, len(loop.segments) // 128)].transpose(1, 0, 2)
    shares = np.linspace(0, 1, max(1, 256 // len(starts)), endpoint=False)[:, None, None]
    wire = (starts + shares * (ends - starts)).reshape(-1, 3).T
    beside = np.array([[0, 1, -1, 0, 0], [0, 0, 0, 1, -1]])[:, :, None]
    clearance = np.maximum(np.abs(wire[2] - z), loop.wire_radius)
    near_wire = (wire[:2, None] + beside * clearance).reshape(2, -1)
    seeds = np.clip(np.hstack([mesh, near_wire]), low, high)
    best = seeds[:, np.argsort(strength(seeds))[-_SEEDS:]]
    step = float((high - low).max()) / 20
    return float(climb(strength, best, (step, step), rounds=18)[1].max())
