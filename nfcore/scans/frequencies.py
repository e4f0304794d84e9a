"""Settling a scan's frequencies from its tables, its free text and the user's option."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from nfcore.constants import wavenumber_of
from nfcore.plane_choice import FREQUENCY_TOLERANCE, listed, nearest
from nfcore.scans.model import Report, Samples, ScanError, ScanOptions, ScanPlane
from nfcore.scans.sorting import spacing_of

_LOWEST_HZ, _HIGHEST_HZ = 10.0, 1e18
_MOST_WAVELENGTHS_A_STEP = 3.0


def with_noted_frequencies(
    samples: Sequence[Samples], options: ScanOptions, report: Report
) -> list[Samples]:
    """The samples with the frequency that free text or the option gives, or else with 0."""
    if any((entry.frequencies > _HIGHEST_HZ).any() for entry in samples):
        raise ScanError("The file holds an absurdly high frequency.", code="bad_value")
    option = options.frequency_hz
    offers = {entry.noted_frequencies for entry in samples} - {()}
    # Where tables are headed by different frequencies, the option chooses among the tables.
    chooses = len(offers) > 1

    def settled(noted: tuple[float, ...]) -> float:
        if not noted:
            return option or 0.0
        if option is None and len(noted) > 1:
            raise _question(f"The file's text could mean {listed(noted).replace(', ', ' or ')} Hz.")
        if option is None:
            if not chooses:
                report.understand(f"The text above the table gives {noted[0]:.9g} Hz.")
            return noted[0]
        match = nearest(noted, option, relative=FREQUENCY_TOLERANCE)
        if chooses:
            return match or noted[0]
        if match is None or len(noted) > 1:
            report.understand(f"frequency_hz replaces the {listed(noted)} Hz of the file's text.")
        return option

    values = {noted: settled(noted) for noted in sorted({*offers, ()})}
    return [
        replace(e, frequencies=np.nan_to_num(e.frequencies, nan=values[e.noted_frequencies]))
        if np.isnan(e.frequencies).any()
        else e
        for e in samples
    ]


def chosen_frequency(stated: Sequence[float], wanted: float, tolerance: float) -> float:
    kept = nearest(stated, wanted, relative=max(tolerance, FREQUENCY_TOLERANCE))
    if kept is None:
        closest = min(stated, key=lambda frequency: abs(frequency - wanted))
        raise ScanError(
            f"The file is at {listed(stated)} Hz, not {wanted:.9g} Hz. The nearest is "
            f"frequency_hz={closest:.9g}.",
            code="conflicting_option",
        )
    return kept


def check_plausible(plane: ScanPlane, report: Report) -> None:
    """Question a frequency from free text that the scan's size and phases speak against."""
    if plane.frequency is None:
        return
    points, wavenumber = np.array([plane.x, plane.y]), wavenumber_of(plane.frequency)
    stated = f"The file's text gives {plane.frequency:.9g} Hz"
    if plane.frequency < _LOWEST_HZ:
        raise _question(f"{stated}, which is hardly a scan's frequency.")
    if (step := spacing_of(points) * wavenumber / (2 * np.pi)) > _MOST_WAVELENGTHS_A_STEP:
        raise _question(f"{stated}, at which the scan's step would be {step:.3g} wavelengths.")
    # A small source, seen from well within a wavelength, has one phase and its opposite.
    squares = np.array(list(plane.components.values())) ** 2
    in_step = np.abs(squares.sum(axis=1)).sum() >= 0.9 * np.abs(squares).sum()
    size = wavenumber * np.ptp(points, axis=1).max()
    if not in_step and size < 0.05:
        doubt = f"{stated}, but the phase varies as it does at a much higher frequency."
        if size < 0.01:
            raise _question(doubt)
        report.warn("frequency_suspect", f"{doubt} Give frequency_hz to confirm or correct it.")


def _question(doubt: str) -> ScanError:
    return ScanError(f"{doubt} Give frequency_hz.", code="ambiguous_frequency")
