"""A reconstruction against a plane that was measured or simulated."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from nfcore.arrays import Complexes, Floats
from nfcore.constants import wavelength_of
from nfcore.errors import InputError, Notice
from nfcore.planes import Component, GridScan, Plane, magnitudes_of, stacked
from nfcore.pws.by_fft import FftReconstruction
from nfcore.pws.reconstruction import Reconstruction
from nfcore.search import climb

_WORTH_EXPLAINING = 0.05


@dataclass(frozen=True)
class Comparison:
    """Relative L2 errors over the components and points that both have."""

    reference: GridScan
    computed: Plane
    error: float
    error_phase_removed: float
    phase: float
    """The constant phase, in radians, by which the reference leads."""
    central_error: float
    """Of the tangential components, on the middle half of each axis."""
    central_error_phase_removed: float
    notices: list[Notice]


def _errors(values: Complexes, reference: Complexes) -> tuple[float, float, float]:
    """The error as it is, the error with the best constant phase removed, and that phase."""
    phase, size = float(np.angle(np.vdot(values, reference))), np.linalg.norm(reference) or 1e-300
    plain, turned = (
        np.linalg.norm(values * np.exp(1j * at) - reference) / size for at in (0, phase)
    )
    return float(plain), float(turned), phase


def compare(
    reconstruction: Reconstruction, reference: GridScan, *, magnitude_only: bool = False
) -> Comparison:
    """Compare where the reference overlaps the scan, and look for the usual slips."""
    reference = _overlap(reconstruction.grid, reference)
    plane = reconstruction.field(reference.z, reference.x, reference.y)
    shared = plane.keys() & reference.components.keys()
    if not shared:
        raise InputError("The reference has none of the components that the scan gives.")
    computed: Mapping[Component, Complexes] = {
        name: values for name, values in plane.items() if name in shared
    }
    reference = replace(
        reference, components={name: reference.components[name] for name in computed}
    )
    if magnitude_only:
        computed, reference = (
            magnitudes_of(replace(reference, components=computed)).components,
            magnitudes_of(reference),
        )
    ours, theirs = stacked(computed), stacked(reference.components)
    error, turned, phase = _errors(ours, theirs)
    rows, columns = (slice(count // 4, count - count // 4) for count in reference.shape)
    central = np.s_[: len(shared - {"z"}) or 1, rows, columns]
    notices = (
        _diagnose(reconstruction, reference, error, turned)
        if error > _WORTH_EXPLAINING and not magnitude_only
        else []
    )
    return Comparison(
        reference,
        dict(computed),
        error,
        turned,
        phase,
        *_errors(ours[central], theirs[central])[:2],
        notices,
    )


def _overlap(scan: GridScan, reference: GridScan) -> GridScan:
    if reference.field != scan.field or not math.isclose(
        reference.frequency, scan.frequency, rel_tol=1e-4
    ):
        raise InputError("The reference must be the same field at the same frequency as the scan.")
    columns, rows = (
        np.abs(wanted - own.mean()) <= np.ptp(own) / 2 + 0.01 * (own[1] - own[0])
        for wanted, own in ((reference.x, scan.x), (reference.y, scan.y))
    )
    if min(rows.sum(), columns.sum()) < 2:
        raise InputError("The reference does not lie over the scan. Check its length unit.")
    components = {
        name: values[np.ix_(rows, columns)] for name, values in reference.components.items()
    }
    return replace(reference, x=reference.x[columns], y=reference.y[rows], components=components)


def _conjugated(scan: GridScan) -> GridScan:
    return replace(
        scan, components={name: values.conj() for name, values in scan.components.items()}
    )


def _diagnose(
    reconstruction: Reconstruction, reference: GridScan, error: float, turned: float
) -> list[Notice]:
    """Try the other time conventions and nearby heights, by the FFT, which is quick."""
    scan, theirs = reconstruction.grid, stacked(reference.components)
    floor, noise = min(reconstruction.source_z, reference.z), reconstruction.noise
    plain, flipped = (
        FftReconstruction(s, source_z=floor, noise=noise) for s in (scan, _conjugated(scan))
    )

    def at(model: Reconstruction, z: float) -> Complexes:
        plane = model.field(z, reference.x, reference.y)
        return stacked(
            {name: values for name, values in plane.items() if name in reference.components}
        )

    if len(at(plain, reference.z)) != len(theirs):
        return []
    suspects = {
        "both the scan and the reference": _errors(at(flipped, reference.z), theirs.conj()),
        "the scan": _errors(at(flipped, reference.z), theirs),
        "the reference": _errors(at(plain, reference.z), theirs.conj()),
    }
    culprit = min(suspects, key=lambda name: suspects[name][1])
    if suspects[culprit][1] < turned / 2 or suspects[culprit][0] < min(error / 3, 1.2 * turned):
        message = (
            f"The error falls from {error:.2f} to {suspects[culprit][0]:.3f} with {culprit} "
            "taken as exp(-jωt). Upload again with the other time_convention."
        )
        return [Notice("time_convention_suspect", message)]

    # Beyond half a wavelength the phase repeats, unless the shape itself is off.
    distance, wavelength = abs(reference.z - scan.z), wavelength_of(scan.frequency)
    span = 0.7 * max(distance, max(scan.steps))
    span = span if turned > error / 2 else min(span, wavelength / 2)
    lowest = floor if reference.z < scan.z else scan.z

    def fitness(heights: Floats) -> Floats:
        errors = [_errors(at(plain, max(float(z), lowest)), theirs)[0] for z in heights.ravel()]
        return -np.reshape(errors, heights.shape[1:])

    trials = (
        reference.z + np.linspace(-span, span, min(9 + 2 * int(6 * span / wavelength), 61))[None]
    )
    start = trials[:, [fitness(trials).argmax()]]
    found, value = climb(fitness, start, [float(trials[0, 1] - trials[0, 0])], rounds=7)
    best = max(float(found[0, 0]), lowest)
    if -value[0] < error / 2:
        message = (
            f"The error falls from {error:.2f} to {-value[0]:.3f} if the reference lies at "
            f"z = {best:.5g} m rather than {reference.z:.5g} m. Check both heights and the "
            "frequency; a drift of the phase reference looks the same."
        )
        return [Notice("height_suspect", message)]
    return []
