"""Running ``loop-field``."""

import numpy as np

from nfcore import loops
from nfcore.constants import wavelength_of
from nfcore.kernels import grid_points
from nfcore.progress import Progress
from worker.contract.datasets import Inputs
from worker.contract.kind import Array, Outcome, grid_arrays
from worker.contract.specs import (
    Phasor,
)
from worker.kinds.fields.dosimetry import (
    assess,
)
from worker.kinds.fields.summing import sum_in_steps
from worker.kinds.loop_field.spec import LoopFieldSpec, LoopFieldSummary, PlanePeak


def run(spec: LoopFieldSpec, inputs: Inputs, progress: Progress) -> Outcome[LoopFieldSummary]:
    loop, frequency = spec.loop.model, spec.frequency_hz
    circuit = loops.impedance(loop, frequency, conductivity=spec.loop.conductivity_s_per_m)
    current = spec.drive.current(circuit.value)
    x, y, z = spec.grid.axes()

    h = sum_in_steps(
        lambda points: loop.field(points, frequency, current),
        grid_points(x, y, z),
        progress,
        sources=spec.pieces * spec.layers,
        components=3,
    )

    def peak_at(height: float, normal_only: bool) -> float:
        progress(1.0, "Searching for peaks")
        peak = loops.plane_peak(loop, frequency, x, y, height, normal_only=normal_only)
        return abs(current) * peak

    found = assess(spec.exposure, spec.card, h, (x, y, z), frequency, peak_at)
    strength = np.sqrt(sum(np.abs(part) ** 2 for part in h)).reshape(z.size, -1)
    summary = LoopFieldSummary(
        frequency_hz=frequency,
        inductance_h=circuit.inductance,
        resistance_ohm=circuit.loss_resistance,
        radiation_resistance_ohm=circuit.radiation_resistance,
        impedance_ohm=Phasor.of(circuit.value),
        current_a=Phasor.of(current),
        voltage_v=Phasor.of(current * circuit.value),
        wire_length_wl=loop.wire_length / wavelength_of(frequency),
        planes=[
            PlanePeak(z_m=height, peak_a_per_m=plane[at], x_m=x[at % x.size], y_m=y[at // x.size])
            for height, plane, at in zip(z, strength, strength.argmax(axis=1), strict=True)
        ],
        exposure=found.exposure,
        card=found.card,
    )
    arrays = grid_arrays(x, y, z)
    arrays |= {
        f"h{a}": Array(part, "A/m", ("z", "y", "x")) for a, part in zip("xyz", h, strict=True)
    }
    return Outcome(
        summary, arrays | found.arrays, loops.loop_notices(loop, frequency) + found.notices
    )
