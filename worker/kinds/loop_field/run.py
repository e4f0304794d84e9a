"""Running ``loop-field``."""

from functools import partial

import numpy as np

from nfcore import loops
from nfcore.arrays import Complexes, Floats
from nfcore.constants import wavelength_of
from nfcore.kernels import grid_points
from nfcore.progress import Progress, portion
from worker.contract.datasets import Inputs
from worker.contract.kind import Array, Outcome, grid_arrays
from worker.contract.specs import Phasor
from worker.kinds.fields.dosimetry import Assessment, assess_field
from worker.kinds.fields.summing import sum_in_steps
from worker.kinds.loop_field.spec import LoopFieldSpec, LoopFieldSummary, PlanePeak


def run(spec: LoopFieldSpec, inputs: Inputs, progress: Progress) -> Outcome[LoopFieldSummary]:
    axes, summed = spec.grid.axes(), 0.5 if spec.card else 1.0
    progress(0.0, "Finding the current")
    solve = loops.solve_current if spec.current == "solved" else loops.assume_uniform
    solution = solve(
        spec.model, spec.frequency_hz, conductivity=spec.loop.conductivity_s_per_m, grid=axes
    )
    amperes = spec.drive.current(solution.impedance)
    h = sum_in_steps(
        partial(solution.current.field, feed_current=amperes),
        grid_points(*axes),
        portion(progress, 0.0, summed),
        sources=len(solution.current.segments) + int(42 * _wavelengths(spec)),
        components=3,
    )
    source = loops.DrivenLoop(solution.current, abs(amperes), portion(progress, summed, 1.0))
    found = assess_field(spec, source, axes, h)

    arrays = grid_arrays(*axes)
    arrays |= {
        f"h{a}": Array(part, "A/m", ("z", "y", "x")) for a, part in zip("xyz", h, strict=True)
    }
    summary = _summary(spec, solution, amperes, _plane_peaks(h, *axes), found)
    return Outcome(summary, arrays | found.arrays, solution.notices + found.notices)


def _wavelengths(spec: LoopFieldSpec) -> float:
    return spec.model.wire_length / wavelength_of(spec.frequency_hz)


def _plane_peaks(h: Complexes, x: Floats, y: Floats, z: Floats) -> list[PlanePeak]:
    parts = h.reshape(3, z.size, -1).view(np.float64)
    halves = np.einsum("czp,czp->zp", parts, parts)
    squares = halves[:, ::2] + halves[:, 1::2]
    return [
        PlanePeak(
            z_m=height, peak_a_per_m=np.sqrt(plane[at]), x_m=x[at % x.size], y_m=y[at // x.size]
        )
        for height, plane, at in zip(z, squares, squares.argmax(axis=1), strict=True)
    ]


def _summary(
    spec: LoopFieldSpec,
    solution: loops.Solution,
    amperes: complex,
    planes: list[PlanePeak],
    found: Assessment,
) -> LoopFieldSummary:
    circuit = solution.impedance
    return LoopFieldSummary(
        frequency_hz=spec.frequency_hz,
        inductance_h=circuit.inductance,
        resistance_ohm=circuit.loss_resistance,
        radiation_resistance_ohm=circuit.radiation_resistance,
        impedance_ohm=Phasor.of(circuit.value),
        quality_factor=circuit.quality_factor,
        tuning_capacitance_f=circuit.tuning_capacitance,
        self_resonance_hz=solution.self_resonance,
        current_a=Phasor.of(amperes),
        voltage_v=Phasor.of(amperes * circuit.value),
        wire_length_wl=_wavelengths(spec),
        planes=planes,
        exposure=found.exposure,
        card=found.card,
    )
