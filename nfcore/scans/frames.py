"""Components that are given in another frame than their coordinates."""

import itertools
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from nfcore.arrays import Complexes
from nfcore.constants import ETA_0, wavenumber_of
from nfcore.errors import InputError
from nfcore.planes import AXES, stacked
from nfcore.scans.model import Report, ScanError, ScanOptions, ScanPlane

_AS_GIVEN, _REVERSED = ("x", "y", "z"), ("-x", "-y", "z")
_LAWFUL, _UNLAWFUL = 0.25, 0.6


def align_components(
    planes: list[ScanPlane], options: ScanOptions, report: Report
) -> list[ScanPlane]:
    """Apply ``component_axes`` or, for a scan with E and H, the turn that Maxwell demands."""
    axes = tuple(options.component_axes) or _lawful_axes(planes, report)
    if sorted(axis.lstrip("+-") for axis in axes) != list(AXES):
        raise ScanError(
            "component_axes must name x, y and z once each, as in x,-z,y.",
            code="conflicting_option",
        )
    if axes == _AS_GIVEN:
        return planes
    report.understand(f"The plane's x, y, z components are the file's {', '.join(axes)}.")
    return [
        replace(
            plane,
            components={
                name: (_sign(axis) if plane.has_phase else 1) * plane.components[own]
                for name, axis in zip(AXES, axes, strict=True)
                for own in plane.components
                if own == axis[-1]
            },
        )
        if "level" not in plane.components
        else plane
        for plane in planes
    ]


def _sign(axis: str) -> int:
    return -1 if axis.startswith("-") else 1


def _rotations() -> list[tuple[str, ...]]:
    signed = itertools.product([*AXES, *(f"-{axis}" for axis in AXES)], repeat=3)
    return [
        axes for axes in signed if np.linalg.det(_turned(np.eye(3, dtype=complex), axes)).real > 0.5
    ]


def _turned(field: Complexes, axes: Sequence[str]) -> Complexes:
    return np.array([_sign(axis) * field["xyz".index(axis[-1])] for axis in axes])


def _lawful_axes(planes: list[ScanPlane], report: Report) -> tuple[str, ...]:
    """The normal components follow from the tangential ones: curl E = -jkηH and curl ηH = jkE."""
    whole = {
        (plane.field, plane.frequency, plane.z): plane
        for plane in planes
        if len(plane.components) == 3 and plane.has_phase
    }
    pair = next(
        (
            (plane, whole["H", *key[1:]])
            for key, plane in whole.items()
            if key[0] == "E" and key[1] and ("H", *key[1:]) in whole
        ),
        None,
    )
    try:
        grids = [plane.at(plane.frequency or 0.0).as_grid() for plane in pair or ()]
    except InputError:
        return _AS_GIVEN
    if not grids or grids[0].shape != grids[1].shape:
        return _AS_GIVEN
    (dy, dx), k = grids[0].steps, wavenumber_of(grids[0].frequency)
    electric, magnetic = stacked(grids[0].components), ETA_0 * stacked(grids[1].components)

    def misfit(axes: Sequence[str]) -> float:
        e, h = _turned(electric, axes), _turned(magnetic, axes)
        curls = np.array(
            [np.gradient(f[1], dx, axis=1) - np.gradient(f[0], dy, axis=0) for f in (e, h)]
        )
        normals = 1j * k * np.array([-h[2], e[2]])
        return float(np.linalg.norm(curls - normals) / (np.linalg.norm([curls, normals]) + 1e-300))

    if misfit(_AS_GIVEN) < _UNLAWFUL:
        return _AS_GIVEN
    best = min(_rotations(), key=misfit)
    if misfit(best) > _LAWFUL:
        return _AS_GIVEN
    if best[2][-1] == "z":
        if best == _REVERSED:
            report.warn(
                "time_convention_suspect",
                "E and H obey Maxwell's equations only with the other time_convention.",
            )
        return _AS_GIVEN
    statement = (
        f"E and H obey Maxwell's equations only if the plane's x, y, z components are the file's "
        f"{', '.join(best)}, so they are turned. Give component_axes=x,y,z to leave them."
    )
    report.assume(statement)
    report.warn("components_turned", statement)
    return best
