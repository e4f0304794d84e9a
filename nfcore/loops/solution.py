"""A loop's current and impedance at one frequency, with the limits of the model that gave them."""

from dataclasses import dataclass

from nfcore.constants import wavelength_of
from nfcore.errors import InputError, Notice
from nfcore.loops.circuit import COPPER_CONDUCTIVITY, Impedance, impedance
from nfcore.loops.current import Current
from nfcore.loops.loop import Loop
from nfcore.loops.reservations import (
    Grid,
    gap_notices,
    mesh_notices,
    model_notices,
    trace_notices,
    uniformity_notices,
)
from nfcore.loops.thin_wire import FINE, ROUGH, ThinWire, highest_frequency, obstacle


@dataclass(frozen=True)
class Solution:
    """The current per feed ampere, the impedance at the feed, and the first resonance in air."""

    current: Current
    impedance: Impedance
    self_resonance: float | None
    notices: list[Notice]


def assume_uniform(
    loop: Loop,
    frequency: float,
    *,
    conductivity: float = COPPER_CONDUCTIVITY,
    grid: Grid | None = None,
) -> Solution:
    """A uniform current, checked by a rough solution: in its impedance, and its field on a grid."""
    circuit, resonance = impedance(loop, frequency, conductivity=conductivity), None
    wavelengths, notices = loop.wire_length / wavelength_of(frequency), []
    reason, resolved = obstacle(loop, ROUGH), frequency <= highest_frequency(loop)
    if reason is None:
        wire = ThinWire(loop, frequency if resolved else 1.0, ROUGH)
        resonance = wire.self_resonance
    elif loop.strands == 1:
        message = f"The current is not checked for uniformity, and no resonance is sought. {reason}"
        notices.append(Notice("current_unchecked", message))
    if reason is None and resolved:
        notices += uniformity_notices(wire, circuit, grid)
    elif wavelengths > 0.1:
        message = (
            f"The wire is {wavelengths:.2f} wavelengths long. Above 0.1 its current is not "
            "uniform, so the field and the impedance may be wholly wrong."
        )
        notices.append(Notice("electrically_large", message))
    notices += model_notices(loop, frequency, resonance) + trace_notices(loop, grid)
    return Solution(Current(loop, frequency), circuit, resonance, notices)


def check_solvable(loop: Loop, frequency: float) -> None:
    """Refuse a loop whose current ``solve_current`` cannot give."""
    if reason := obstacle(loop, FINE):
        raise InputError(f"The current cannot be solved. {reason}")
    if frequency > (highest := highest_frequency(loop)):
        raise InputError(
            f"The current on this conductor can be solved up to {highest:.4g} Hz. Above that it "
            "is too long or too thick for the wavelength."
        )


def solve_current(
    loop: Loop,
    frequency: float,
    *,
    conductivity: float = COPPER_CONDUCTIVITY,
    grid: Grid | None = None,
) -> Solution:
    """The current that a voltage at the feed drives along the winding, in air."""
    check_solvable(loop, frequency)
    wire, uniform = ThinWire(loop, frequency), impedance(loop, frequency, conductivity=conductivity)
    nodes, circuit, _ = wire.drive(uniform)
    notices = model_notices(loop, frequency, wire.self_resonance) + trace_notices(loop, grid)
    notices += mesh_notices(wire)
    if loop.turns == 1:
        notices += gap_notices(loop, uniform, circuit)
    return Solution(wire.current(nodes), circuit, wire.self_resonance, notices)


def loop_notices(loop: Loop, frequency: float) -> list[Notice]:
    """Where a uniform current on a thin wire stops describing this loop."""
    return assume_uniform(loop, frequency).notices
