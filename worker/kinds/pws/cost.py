"""What ``pws`` is expected to take."""

import math

import numpy as np

from nfcore.constants import wavenumber_of
from nfcore.planes import PointScan
from nfcore.pws.reconstruction import axes_of
from nfcore.pws.sampling import sampling_of
from nfcore.pws.transfer import aperiodic_lattice
from worker.contract.datasets import Inputs
from worker.contract.kind import Cost
from worker.kinds.pws.plan import plan
from worker.kinds.pws.spec import PwsSpec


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
    if isinstance(scan, PointScan):
        sampling = sampling_of(scan, scan.z - spec.source_z_m)
        nodes = sampling.x.size * sampling.y.size
        off_lattice = spec.grid or sampling.matrix.nnz > scan.x.size
        seconds["fit"] = 0.05 + 8e-5 * nodes + 1e-6 * sampling.matrix.nnz
        seconds["sources' field"] = passes * nodes * (3e-6 + (5e-9 * plane if off_lattice else 0))
        memory["sheet"] = 2200 * nodes
    far = 0
    if spec.far_field:
        far = len(spec.far_field.phi_deg) * int(180 / spec.far_field.theta_step_deg + 1)
        directions = (24 + 0.9 * wavenumber * math.hypot(np.ptp(own_x), np.ptp(own_y))) ** 2
        seconds["directivity"] = 3e-8 * directions * own_x.size
        seconds["pattern cuts"] = 1e-9 * far * own_x.size * own_y.size
        memory["far field"] = 6e7 + 200 * (far + directions)
    points, reference = plane * heights.size, planned.reference
    result = {
        "fields": points * (48 + 72 * spec.other_field),
        "dosimetry maps": 9 * searches * points,
        "pattern cuts": 65 * far,
        "comparison": 96 * math.prod(reference.shape) + 8 * sum(reference.shape)
        if reference
        else 0,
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
