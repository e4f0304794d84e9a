"""Gathering ports and frequencies into far fields, and judging whether those make sense."""

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from nfcore.arrays import Complexes, Floats
from nfcore.patterns.model import FarField, PatternError, ReadingOptions, Samples
from nfcore.patterns.sphere import on_grid
from nfcore.scans.model import Report

_SAME_FREQUENCY = 1e-4
_Ports = dict[tuple[float, ...], list[Samples]]


def assemble(samples: Sequence[Samples], options: ReadingOptions, report: Report) -> list[FarField]:
    """A far field for each frequency, rising."""
    if len({len(part.fields) for part in samples}) > 1:
        raise PatternError("Some of the tables have phases and some do not.", code="missing_phase")
    groups = _chosen(_by_frequency(samples), options, report)
    fields = [_far_field(frequency, ports, options) for frequency, ports in groups.items()]
    first = fields[0]
    for field in fields[1:]:
        if field.e_theta.shape != first.e_theta.shape:
            a, b = (
                f"{f.ports} port(s) on {f.theta.size} × {f.phi.size} directions at "
                f"{(f.frequency or 0) / 1e6:g} MHz"
                for f in (first, field)
            )
            raise PatternError(
                f"There are {a}, but {b}. Keep one frequency with frequency_hz.",
                code="ports_differ",
            )
    if first.ports > 1 and any(part.normalised for part in samples):
        report.warn(
            "ports_normalised",
            "Each port is given as a gain or directivity, which leaves out how well it is "
            "matched, so their relative levels are off. Export the field or the realised gain.",
        )
    for field in fields:
        _judge(field, report)
    return fields


def _by_frequency(samples: Sequence[Samples]) -> dict[float | None, _Ports]:
    stated = sorted({part.frequency for part in samples if part.frequency is not None})
    if not all(1 <= frequency <= 1e13 for frequency in stated):
        raise PatternError("A frequency lies outside 1 Hz to 10 THz.", code="bad_value")
    if stated and any(part.frequency is None for part in samples):
        raise PatternError("Some of the tables state a frequency and some do not.")
    same: dict[float | None, float | None] = {} if stated else {None: None}
    lowest = 0.0
    for frequency in stated:
        lowest = lowest if frequency < lowest * (1 + _SAME_FREQUENCY) else frequency
        same[frequency] = lowest
    groups: dict[float | None, _Ports] = {key: defaultdict(list) for key in same.values()}
    for part in samples:
        groups[same[part.frequency]][part.port].append(part)
    return groups


def _chosen(
    groups: dict[float | None, _Ports], options: ReadingOptions, report: Report
) -> dict[float | None, _Ports]:
    """The frequencies that the options keep, under the values that they give them."""
    wanted = options.frequency_hz
    if None in groups:
        groups = {wanted: groups[None]}
    elif wanted is not None:
        nearest = min((key for key in groups if key), key=lambda key: abs(key - wanted))
        if abs(nearest / wanted - 1) > 10 * _SAME_FREQUENCY:
            raise PatternError(
                f"The file's nearest frequency is {nearest / 1e6:g} MHz. Leave frequency_hz out "
                "or, for a scale model, give scaled_to_hz instead.",
                code="conflicting_option",
            )
        groups = {nearest: groups[nearest]}
    if options.scaled_to_hz is not None:
        if len(groups) > 1:
            raise PatternError(
                "The file has several frequencies. Choose the one to scale with frequency_hz.",
                code="conflicting_option",
            )
        report.understand(f"The pattern stands for one at {options.scaled_to_hz / 1e6:g} MHz.")
        return {options.scaled_to_hz: next(iter(groups.values()))}
    if None in groups:
        report.assume("The file states no frequency, so it holds at any. Give frequency_hz if not.")
    return groups


def _far_field(frequency: float | None, ports: _Ports, options: ReadingOptions) -> FarField:
    grids: list[tuple[Floats, Floats, Complexes]] = []
    for number, key in enumerate(sorted(ports), start=1):
        try:
            theta, phi, values = on_grid(ports[key])
            if not np.abs(values).max() > 1e-100:
                raise PatternError("The field is zero everywhere.", code="no_field")
            if grids and not all(
                mine.shape == first.shape and np.allclose(mine, first, rtol=0, atol=0.02)
                for mine, first in zip((theta, phi), grids[0][:2], strict=True)
            ):
                raise PatternError("Its angles differ from the first's.", code="ports_differ")
        except PatternError as error:
            raise PatternError(
                f"Port {number}: " * (len(ports) > 1) + str(error), code=error.code
            ) from None
        grids.append((theta, phi, values))
    fields = np.stack([values for _, _, values in grids], axis=1)
    angles = np.radians(theta), np.radians(phi)
    if len(fields) == 2:
        e_theta, e_phi = fields.conj() if options.time_convention == "-j" else fields
        return FarField(frequency, *angles, e_theta, e_phi)
    if len(ports) > 1:
        raise PatternError(
            f"The {len(ports)} ports have no phases, so they cannot be added up. Export both "
            "components of the complex field.",
            code="missing_phase",
        )
    return FarField(frequency, *angles, fields[0], 0 * fields[0], has_phase=False)


def _judge(field: FarField, report: Report) -> None:
    power = field.power.sum(axis=0)
    if field.theta[-1] < np.pi - 1e-6:
        report.assume(f"Nothing is radiated beyond θ = {math.degrees(field.theta[-1]):g}°.")
    if not field.has_phase:
        report.assume(
            "The pattern has no phases. Its total level is used, as for a tag of matching "
            "polarisation."
        )
    at_pole = np.array([field.component("x")[:, 0], field.component("y")[:, 0]])
    if np.sum(np.var(at_pole, axis=-1)) > 0.05 * power.max():
        report.warn(
            "inconsistent_pole",
            "At θ = 0 the field changes with φ, though that is one direction. The components may "
            "be swapped or not be Eθ and Eφ, or the rows may be in another order.",
        )
    flux = power * field.solid_angles
    heading = np.sum(field.cosines * flux, axis=(1, 2)) / flux.sum()
    strength = float(np.linalg.norm(heading))
    if strength > 0.3 and heading[2] < 0.35 * strength:
        report.warn(
            "beam_off_normal",
            f"The power heads {math.degrees(math.acos(heading[2] / strength)):.0f}° away from the "
            "file's z axis, which is taken as the antenna's normal. Export the pattern in a frame "
            "with z along the normal and x up the face.",
        )
