"""From samples in any usual range of angles to one grid of θ and φ."""

import math
from collections.abc import Sequence

import numpy as np

from nfcore.arrays import Complexes, Floats, Ints, Mask
from nfcore.patterns.model import PatternError, Samples

WIDEST_STEP_DEG = (30, 45)
"""In θ and in φ."""
MOST_ANGLES = 1441
_DECIMALS = 2
_WANTED = "Export θ from 0° to at least 90°, for φ all the way round."


def on_grid(parts: Sequence[Samples]) -> tuple[Floats, Floats, Complexes]:
    """θ within 0 to 180° and φ within 0 to 360°, rising, and one port's fields on them.

    Cuts that come with a whole pattern are left out. A direction given twice takes the mean.
    """
    parts = [part for part in parts if not _is_cut(part)] or parts
    theta, phi = (np.concatenate([getattr(p, name) for p in parts]) for name in ("theta", "phi"))
    fields = np.hstack([part.fields for part in parts])
    if not (np.abs([theta, phi]) <= 720).all():
        raise PatternError("An angle lies beyond ±720°, or is missing.", code="bad_value")
    if not (np.abs(fields) < 1e100).all():
        raise PatternError("A field value is missing or not finite.", code="bad_value")
    _check_repeats(theta, phi, fields)
    # Past a pole, the same direction has φ on the other side and both unit vectors reversed.
    theta = (theta + 180) % 360 - 180
    beyond = (theta < -(10.0**-_DECIMALS)) & (theta > 10.0**-_DECIMALS - 180)
    fields = np.where(beyond & (len(fields) == 2), -fields, fields)
    thetas, rows = _axis(np.abs(theta))
    phis, columns = _axis((phi + 180 * beyond + 1e-3) % 360 - 1e-3)
    _check_cover(thetas, phis, theta.size)
    cells, shape = rows * phis.size + columns, (thetas.size, phis.size)
    counts = np.bincount(cells, minlength=math.prod(shape)).reshape(shape)
    grid = np.zeros((len(fields), *shape), np.complex128)
    for total, component in zip(grid, fields, strict=True):
        np.add.at(total.reshape(-1), cells, component)
    grid /= np.maximum(counts, 1)
    given = counts > 0
    for pole in np.flatnonzero(thetas % 180 == 0):
        _fill_pole(grid[:, pole], given[pole], np.radians(phis), 1 if pole == 0 else -1)
        given[pole] = True
    if not given.all():
        row, column = np.argwhere(~given)[0]
        raise PatternError(
            f"The directions do not fill a grid: {np.sum(~given):,} are missing, such as "
            f"θ = {thetas[row]:g}°, φ = {phis[column]:g}°. Cuts are not enough. {_WANTED}",
            code="incomplete_pattern",
        )
    return thetas, phis, grid


def _is_cut(samples: Samples) -> bool:
    return np.unique(samples.theta).size < 2 or np.unique(samples.phi % 180).size < 3


def _axis(angles: Floats) -> tuple[Floats, Ints]:
    """The distinct angles, taking as one those that differ by rounding, and each sample's."""
    distinct, which = np.unique(angles, return_inverse=True)
    starts = np.diff(distinct, prepend=-np.inf) > 1.5 * 10.0**-_DECIMALS
    axis = distinct[starts]
    whole = np.round(axis / 90) * 90
    axis = np.where(np.abs(axis - whole) < 1.5 * 10.0**-_DECIMALS, whole, axis)
    return axis + 0.0, (np.cumsum(starts) - 1)[which]


def _check_repeats(theta: Floats, phi: Floats, fields: Complexes) -> None:
    _, first, which = np.unique(theta + 1j * phi, return_index=True, return_inverse=True)
    differs = np.abs(fields - fields[:, first[which]]).max(axis=0) > 1e-3 * np.abs(fields).max()
    if differs.any():
        at = differs.argmax()
        raise PatternError(
            f"θ = {theta[at]:g}°, φ = {phi[at]:g}° appears again with another value. Tell ports "
            "and frequencies apart with a column named port or f_hz, or give a file for each.",
            code="repeated_direction",
        )


def _check_cover(theta: Floats, phi: Floats, samples: int) -> None:
    if theta.size == 1 or np.unique(phi.round(1) % 180).size == 1:
        where = f"θ = {theta[0]:g}°" if theta.size == 1 else f"φ = {phi[0]:g}°"
        raise PatternError(
            f"The file holds one cut only, at {where}, which leaves the rest of the pattern "
            f"unknown. {_WANTED}",
            code="lone_cut",
        )
    if theta[0] > 0 or theta[-1] < 90:
        raise PatternError(
            f"θ runs only from {theta[0]:g}° to {theta[-1]:g}°. {_WANTED}",
            code="incomplete_pattern",
        )
    closed = np.append(phi, phi[0] + 360)
    for name, axis, widest in zip("θφ", (theta, closed), WIDEST_STEP_DEG, strict=True):
        at = np.diff(axis).argmax()
        if axis[at + 1] - axis[at] > widest + 0.1:
            raise PatternError(
                f"There is nothing between {name} = {axis[at]:g}° and {axis[at + 1]:g}°; a step "
                f"may be at most {widest}°. A few cuts are not enough. {_WANTED}",
                code="incomplete_pattern",
            )
    if theta.size * phi.size > 4 * samples:
        raise PatternError(
            f"The directions are scattered, or lie along cuts, and fill no grid. {_WANTED}",
            code="incomplete_pattern",
        )
    if max(theta.size, phi.size) > MOST_ANGLES:
        raise PatternError(
            f"The pattern has more than {MOST_ANGLES} values of one angle. Use steps of 0.25° or "
            "more.",
            code="pattern_too_large",
        )


def _fill_pole(ring: Complexes, given: Mask, phi: Floats, sign: int) -> None:
    """Give every φ at a pole the one field that the given ones show; the sign is cos θ."""
    if len(ring) == 1:
        ring[:, ~given] = ring[:, given].mean()
        return
    frames = np.array([[sign * np.cos(phi), sign * np.sin(phi)], [-np.sin(phi), np.cos(phi)]])
    vector = np.einsum("cap,cp->a", frames[..., given], ring[:, given]) / given.sum()
    ring[:, ~given] = np.einsum("cap,a->cp", frames[..., ~given], vector)
