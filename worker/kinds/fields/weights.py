"""The figure of an array's excitation."""

import numpy as np

from nfcore.arrays import to_db
from worker.contract.datasets import Arrays
from worker.contract.figures import Figure, Map


def weights_figure(arrays: Arrays) -> Figure:
    """Amplitude and phase at each element's position."""
    x, y, weights = arrays["element_x_m"], arrays["element_y_m"], arrays["weights"]
    level = to_db(weights / np.abs(weights).max())
    floor = float(np.clip(level.min(), -60, -1))
    phase = np.angle(weights, deg=True)
    panels = [
        Map("Amplitude", "x (m)", "y (m)", "Amplitude (dB)", x, y, level, (floor, 0)),
        Map("Phase", "x (m)", "y (m)", "Phase (°)", x, y, phase, (-180, 180), "phase"),
    ]
    return Figure(f"Weights of the {weights.size} elements", panels, columns=2)
