"""What ``pws`` is expected to take."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from nfcore.constants import wavenumber_of
from nfcore.pws.reconstruction import axes_of
from nfcore.pws.sources.readings import Readings
from nfcore.pws.sources.sampling import sampling_of
from nfcore.pws.transfer import aperiodic_lattice
from worker.contract.datasets import Inputs
from worker.contract.kind import Cost
from worker.kinds.pws.plan import Plan, plan
from worker.kinds.pws.spec import PwsSpec

_PRODUCTS_PER_FIT = 1300
_ERROR_SHEETS = 7


@dataclass(frozen=True)
class _Sheet:
    """The size of a fit of equivalent sources, before its sheet shrinks."""

    planned: Plan
    readings: int
    weights: int
    """The entries of the matrix that takes the readings from the lattice."""
    nodes: int
    bins: int
    """Of the transforms in one product."""

    @classmethod
    def of(cls, planned: Plan, source_z: float) -> Self:
        readings = Readings.of([each.scan for each in planned.scans])
        sampling = sampling_of(readings, source_z)
        x, y = sampling.x, sampling.y
        lags = math.prod(
            line.sources.size * line.source_stride + line.places * line.field_stride
            for line in (x, y)
        )
        bins = 4 / (x.source_stride * y.source_stride) + len(sampling.layers) * (
            0.3 + 1 / (x.field_stride * y.field_stride)
        )
        return cls(
            planned,
            readings.size,
            sampling.matrix.nnz,
            x.sources.size * y.sources.size,
            int(lags * bins),
        )

    def seconds(self, passes: int, plane: int, spec: PwsSpec) -> dict[str, float]:
        product = 2e-4 + 3.5e-9 * self.bins + 4e-9 * self.weights + 5e-8 * self.readings
        off_lattice = spec.grid is not None or self.weights > self.readings
        return {
            "fit": _PRODUCTS_PER_FIT * product,
            "phases": min(self.readings / 1000, 5) + 1400 * product
            if self.planned.magnitude_only
            else 0,
            "fields": passes * (0.003 + 2e-8 * _ERROR_SHEETS * self.bins),
            "fields off the lattice": passes * 2e-9 * self.nodes * plane * off_lattice,
        }

    def memory(self) -> dict[str, float]:
        return {
            "transforms": 1e7 + 200 * self.bins,
            "simulated readings": 2500 * self.readings + 60 * self.weights,
            "phases": 1.5e8 * self.planned.magnitude_only,
        }


def cost(spec: PwsSpec, inputs: Inputs) -> Cost:
    planned = plan(spec, inputs, values=False)
    scan, (x, y, heights) = planned.scan, planned.axes
    own_x, own_y = axes_of(scan)
    steps = (own_y[1] - own_y[0], own_x[1] - own_x[0])
    wavenumber, plane = wavenumber_of(scan.frequency), x.size * y.size
    bins: float = math.prod(aperiodic_lattice((own_y.size, own_x.size), steps, wavenumber).shape)
    bins *= max(1, min(max(steps) * wavenumber / 2.2, 3) ** 2 / 3)
    padded = (spec.padding or 0) ** 2 * own_x.size * own_y.size
    searches = (spec.exposure is not None) + (spec.card is not None)
    fields = 2 if spec.other_field else 1
    passes = heights.size * fields + 6 * searches + 2 * (planned.reference is not None)
    passes += 3 * fields * int(np.sum(heights < scan.z))
    seconds = {
        "start": 0.005,
        "transforms": (passes + 1) * (0.002 + 2e-7 * bins + 5e-8 * padded),
        "other output points": passes * 1e-9 * plane * math.sqrt(bins) if spec.grid else 0,
    }
    memory = {
        "spectra": 450 * bins + 100 * padded,
        "other output points": 32 * math.sqrt(bins) * (x.size + y.size),
    }
    nodes = 0
    if planned.method != "fft":
        sheet = _Sheet.of(planned, spec.source_z_m)
        nodes, seconds, memory = sheet.nodes, sheet.seconds(passes, plane, spec), sheet.memory()
    far = 0
    if spec.far_field:
        far = len(spec.far_field.phi_deg) * int(180 / spec.far_field.theta_step_deg + 1)
        directions = (24 + 0.9 * wavenumber * math.hypot(np.ptp(own_x), np.ptp(own_y))) ** 2
        seconds["directivity"] = (
            1.5e-8 * directions * own_x.size * (2 if planned.method == "fft" else 8)
        )
        seconds["pattern cuts"] = 1e-9 * far * own_x.size * own_y.size
        memory["far field"] = 6e7 + 200 * (far + directions)
    points, reference = plane * heights.size, planned.reference
    result = {
        "fields": points * (48 + 72 * spec.other_field),
        "uncertainty and currents": 8 * points + 80 * nodes if nodes else 0,
        "next points": 16 * spec.next_points.count if spec.next_points else 0,
        "dosimetry maps": 9 * searches * points,
        "pattern cuts": 65 * far,
        "comparison": 112 * reference.scan.x.size if reference else 0,
        "axes": 8 * (x.size + y.size + heights.size),
    }
    memory["result"] = 1.6 * sum(result.values())
    pointer = (
        "/grid"
        if spec.grid
        else "/padding"
        if padded > max(bins, points)
        else "/heights_m"
        if points > bins
        else "/scan"
    )
    return Cost.of(seconds=seconds, memory=memory, result=result, points=points, pointer=pointer)
