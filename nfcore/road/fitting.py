"""Whether an uploaded pattern fits the array and the tag that it is used with."""

import numpy as np
import scipy

from nfcore.arrays import Floats, to_db
from nfcore.errors import InputError, Notice
from nfcore.patterns.model import CROSSED, FarField, Polarization
from nfcore.road.sampled import Sampled

_COARSE = 0.01
_STRAY_WAVELENGTHS = 0.3


def fitted_element(
    field: FarField,
    polarization: Polarization,
    positions: Floats | None = None,
    *,
    own_origins: bool = False,
) -> tuple[Sampled, list[Notice]]:
    """The element that a far field describes, with any doubts about it.

    ``positions`` ``[2, port]``, in the field's wavelengths, make each port one element. Phases
    refer to (0, 0), or with ``own_origins`` to each element.
    """
    element = Sampled.of(field, polarization, None if own_origins else positions)
    notices, share = [], element.power_share
    lacking = (
        f"Only {share:.2%} of the pattern's power in front is polarised as {polarization!r}; the "
        f"rest is {CROSSED[polarization]!r}. Check 'polarization'."
    )
    if share < 1e-6:
        raise InputError(lacking, code="cross_polarized")
    if share < 0.25:
        notices.append(Notice("cross_polarized", lacking))
    if positions is not None and field.ports > 1:
        stronger = element if share > 0.5 else element.crossed or element
        notices += _check_places(stronger.centres + positions, positions)
    if element.error > _COARSE:
        message = (
            f"Between its samples the pattern is uncertain by about {element.error:.0%} "
            f"({to_db(element.error):.0f} dB), from noise or wide steps. Lower levels are not "
            "reliable. Use finer steps, with phases that refer to the antenna's centre."
        )
        notices.append(Notice("coarse_pattern", message))
    return element, notices


def _check_places(found: Floats, positions: Floats) -> list[Notice]:
    """Compare where each port radiates from with where its element is said to be."""
    shift = np.median(found - positions, axis=1)
    strays = np.hypot(*(found - positions - shift[:, None]))
    spacing = scipy.spatial.KDTree(positions.T).query(positions.T, 2)[0][:, 1]
    worst = int(np.argmax(strays / np.maximum(0.4 * spacing, _STRAY_WAVELENGTHS)))
    if strays[worst] > max(0.4 * spacing[worst], _STRAY_WAVELENGTHS):
        (x, y), (found_x, found_y) = positions[:, worst], found[:, worst]
        raise InputError(
            f"Element {worst + 1} is at ({x:.2f}, {y:.2f}) wavelengths, but its port radiates from "
            f"about ({found_x:.2f}, {found_y:.2f}). {_likely_cause(found, positions)}",
            code="ports_misplaced",
        )
    if np.hypot(*shift) < _STRAY_WAVELENGTHS:
        return []
    message = (
        f"The ports radiate from ({shift[0]:.2f}, {shift[1]:.2f}) wavelengths beside their "
        "elements, so the array is taken to lie there. Refer the phases to its centre."
    )
    return [Notice("origin_shifted", message)]


def _likely_cause(found: Floats, positions: Floats) -> str:
    def near(places: Floats) -> bool:
        return bool(np.std(found - places, axis=1).max() < 0.15 * np.std(positions, axis=1).max())

    if near(0 * positions):
        return "The phases seem to refer to each element: give phase_origin 'element'."
    if near(2 * positions):
        return "The phases seem to refer to the array's centre: leave phase_origin out."
    if near(-positions):
        return "The ports are in reverse order, or the file needs time_convention=-j."
    return (
        "Check the layout and the file's x and y. Ports go in the order of the weights, x fastest, "
        "unless 'ports' gives another."
    )
