"""The figure of an array's excitation."""

import numpy as np

from nfcore.arrays import Complexes, Floats, to_db
from worker.contract.amplitudes import PHASE, phase_of
from worker.contract.datasets import Arrays
from worker.contract.figures import Chart, Curve, Figure, Map, Palette

_AMPLITUDE = "Amplitude (dB)"
_LEAST_ARC = 2.0
"""Degrees. Phases that are closer than this do not get the whole range of colours."""


def weights_figure(arrays: Arrays, x_label: str = "x (m)", y_label: str = "y (m)") -> Figure:
    """Amplitude and phase at each element's position, and by its number, to be read off."""
    x, y, weights = arrays["element_x_m"], arrays["element_y_m"], arrays["weights"]
    level, phase = to_db(weights / np.abs(weights).max()), _gathered_phases(weights)
    floor = float(np.clip(level.min(), -60, -1))
    low, high = float(np.nanmin(phase)), float(np.nanmax(phase))
    spare = max(_LEAST_ARC - (high - low), 0) / 2
    low, high = low - spare, high + spare
    if high - low > 180:
        phase, low, high = np.where(np.isnan(phase), np.nan, phase_of(weights)), -180, 180
    palette: Palette = "phase" if high - low == 360 else "level"
    in_phase = f": all {np.nanmean(phase):z.1f}°" * (2 * spare > _LEAST_ARC - 0.05)
    numbers, across = np.arange(1.0, weights.size + 1), "Element, in the order of the weights"
    room = (high - low) / 36
    panels: list[Chart | Map] = [
        Map("Amplitude", x_label, y_label, _AMPLITUDE, x, y, level, (floor, 0)),
        Map(f"Phase{in_phase}", x_label, y_label, PHASE, x, y, phase, (low, high), palette),
        *(
            Chart("", across, label, [Curve("", numbers, values, "points")], y_limits=limits)
            for label, values, limits in (
                (_AMPLITUDE, level, (1.05 * floor, -0.05 * floor)),
                (PHASE, phase, (low - room, high + room)),
            )
        ),
    ]
    title = f"Weights of the {weights.size} elements" if weights.size > 1 else "The one weight"
    return Figure(title, panels, columns=2)


def _gathered_phases(weights: Complexes) -> Floats:
    """Degrees on the shortest arc that holds them all. An element that is off has none."""
    phase = np.where(np.abs(weights) > 1e-9 * np.abs(weights).max(), phase_of(weights), np.nan)
    rising = np.sort(phase[~np.isnan(phase)])
    start = rising[np.diff(rising, prepend=rising[-1] - 360).argmax()]
    return np.where(phase < start, phase + 360, phase)
