"""What ``etc-synthesis`` is expected to take."""

import numpy as np

from nfcore.road.antenna import lobe_widths
from worker.contract.datasets import Inputs
from worker.contract.kind import Cost
from worker.kinds.etc_synthesis.spec import (
    DETAIL_SAMPLES,
    EtcSynthesisSpec,
)


def cost(spec: EtcSynthesisSpec, inputs: Inputs) -> Cost:
    searching, points = spec.target_sidelobe_db is not None, spec.grid.x_count * spec.grid.y_count
    positions = (
        spec.rectangle(spec.max_nx, spec.max_ny)
        if searching
        else spec.array.positions(spec.wavelength)
    )
    elements, lobes = positions.shape[1], 4 / float(np.prod(lobe_widths(positions)))
    unknowns = (
        elements / (2 if spec.site.mirrored else 1) / (2 if spec.method == "published" else 1)
    )
    rows, mapped = 4 * lobes + 6 * unknowns, points + DETAIL_SAMPLES**2
    if spec.method == "published":
        finding_violations = 0.01 + points * (3e-7 + 1.5e-9 * elements)
        factorising = 1e-8 * rows * unknowns**2
    else:
        finding_violations = 0.05 + 5e-4 * lobes
        factorising = 1.6e-8 * rows * unknowns**2
    checking_a_plane = 0.015 + 300 * lobes * (1.2e-7 + 1.5e-9 * elements)
    trials = spec.hardware.trials if spec.hardware else 0
    # A search seldom goes near its largest size, so it is costed at a share of that.
    share = 0.2 if searching else 1.0
    return Cost.of(
        seconds={
            "program": share * (finding_violations + factorising),
            "smaller sizes": 1.0 if searching else 0.0,
            "checks": share * checking_a_plane * (1 + len(spec.check_heights_m)),
            "maps": mapped * (6e-8 + 1.5e-9 * elements * share),
            "hardware trials": share * trials * 100 * lobes * (4e-9 + 1e-10 * elements),
        },
        memory={
            "solver": 6e6 + 50 * rows * unknowns,
            "road grid": 130 * points,
            "mesh of directions": 20_000 * lobes,
            "hardware trials": 4e7 + 50 * trials * elements if trials else 0,
        },
        result={
            "maps": 8 * mapped,
            "their axes": 200_000,
            "weights": 32 * elements,
            "hardware trials": 16 * trials,
        },
        points=points,
        pointer="/grid" if points > 1000 * elements else "/max_nx" if searching else "/array",
    )
