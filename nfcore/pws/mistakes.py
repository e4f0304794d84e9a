"""Slips in a measurement that the scan itself can reveal. Where it cannot tell, none is named."""

import math
from dataclasses import replace

import numpy as np
from scipy.ndimage import gaussian_filter

from nfcore.arrays import Complexes, to_db
from nfcore.constants import wavelength_of, wavenumber_of
from nfcore.errors import Notice
from nfcore.planes import Component, GridScan, stacked
from nfcore.pws.decay import Decay, decay_of
from nfcore.pws.doubt import extended
from nfcore.pws.noise import estimate_noise
from nfcore.pws.spectrum import PlaneWaves

_FEWEST_PER_SIDE = 9


def find_mistakes(scan: GridScan, source_z: float, *, measured: bool = True) -> list[Notice]:
    """Warnings that name what seems wrong. Values not ``measured`` have no fine detail."""
    return mistakes_in(scan, source_z, decay_of(scan, source_z) if measured else Decay())


def mistakes_in(scan: GridScan, source_z: float, decay: Decay) -> list[Notice]:
    """The same, where the decay of the scan's spectrum is already known."""
    if min(scan.shape) < _FEWEST_PER_SIDE:
        return []
    notices = []
    if _waves_run_inwards(scan):
        message = (
            "On every side of the scan the waves run inwards, as they do when phases are saved as "
            "exp(-jωt). If so, the result and its error estimate are wrong: upload again with the "
            "other time_convention. Only an antenna that is wider than the scan and focuses does "
            "the same."
        )
        notices.append(Notice("time_convention_suspect", message))
    if _axes_exchanged(scan):
        message = (
            "The components obey Maxwell's equations far better with x and y exchanged. If the "
            "coordinates or the components are mislabelled, the result and its error estimate are "
            "wrong: upload again with component_axes=y,x,z or with other columns."
        )
        notices.append(Notice("axes_suspect", message))
    if decay.other_depth is not None:
        depth, stated = decay.other_depth, scan.z - source_z
        message = (
            f"The scan's fine detail is that of a source about {depth:.2g} m below it, but "
            f"source_z_m puts the source {f'{stated:.3g} m below' if stated > 0 else 'no lower'}. "
            f"Check the scan's height, or set source_z_m to about {scan.z - depth:.2g}."
        )
        notices.append(Notice("source_plane_suspect", message))
    if decay.uneven_noise is not None:
        level = to_db(decay.uneven_noise / np.abs(stacked(scan.components)).max())
        message = (
            f"The noise grows with the signal, to {level:.0f} dB on average, as it does when the "
            "probe misses its positions, a cable flexes or the source wavers. Give each sample's "
            "true position, or steady the set-up. A source nearer than source_z_m can look the "
            "same."
        )
        notices.append(Notice("noise_grows_with_signal", message))
    return notices


def _waves_run_inwards(scan: GridScan) -> bool:
    """Sources under a scan send waves out across its rim, so there the phase falls outwards."""
    wavelength = wavelength_of(scan.frequency)
    # Within a quarter wavelength of a dipole, its phase does rise outwards.
    if (
        max(scan.steps) > 0.505 * wavelength
        or min(np.ptp(scan.x), np.ptp(scan.y)) < 0.7 * wavelength
    ):
        return False
    values, k, flows = stacked(scan.components), wavenumber_of(scan.frequency), []
    noise = estimate_noise(scan)
    for planes, step in zip((values, values.swapaxes(1, 2)), scan.steps, strict=True):
        rows = max(2, planes.shape[1] // 6)
        for side in (planes[:, : rows + 1], planes[:, : -rows - 2 : -1]):
            lead = np.vdot(side[:, 1:], side[:, :-1])
            power = np.vdot(side, side).real
            significant = abs(lead.imag) > 4 * noise * math.sqrt(power)
            flows.append(
                significant * lead.imag / (power * math.sin(min(k * step, np.pi / 2)) + 1e-300)
            )
    return min(flows) >= 0 and sorted(flows)[1] > 0.1


def _axes_exchanged(scan: GridScan) -> bool:
    """A normal component shows it. Without one, only a field that should have no curl does."""
    if not {"x", "y"} <= scan.components.keys():
        return False
    exchanged = replace(
        scan, components={**scan.components, "x": scan.components["y"], "y": scan.components["x"]}
    )
    if "z" in scan.components:
        given, other = map(_normal_misfit, (scan, exchanged))
        return given > 0.5 and other < given / 2
    given, other = map(_swirl, (scan, exchanged))
    return given > 0.35 and other < given / 3


def _normal_misfit(scan: GridScan) -> float:
    """How far the measured normal component is from that which ∇·F = 0 gives."""
    derived = PlaneWaves(extended(scan)).field(scan.z, scan.x, scan.y)["z"]
    measured = scan.components["z"]
    sizes = max(np.linalg.norm(derived), np.linalg.norm(measured))
    return float(np.linalg.norm(derived - measured) / (sizes + 1e-300))


def _swirl(scan: GridScan) -> float:
    """The curl's share of the tangential field's slope: near 0 for the H of closed currents."""

    def slope(name: Component, axis: int) -> Complexes:
        order = (1 - axis, axis)
        return (
            gaussian_filter(scan.components[name], 1, order, mode="nearest")[2:-2, 2:-2]
            / scan.steps[axis]
        )

    curl = np.linalg.norm(slope("y", 1) - slope("x", 0))
    divergence = np.linalg.norm(slope("x", 1) + slope("y", 0))
    return float(curl / (math.hypot(curl, divergence) + 1e-300))
