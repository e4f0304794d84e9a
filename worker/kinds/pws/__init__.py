"""``pws``: the field in space from planar scans."""

from typing import Any

import numpy as np

from worker.contract.headline import Headline
from worker.contract.kind import Kind
from worker.kinds.fields.dosimetry import DOSIMETRY_HEADLINE
from worker.kinds.pws.assumptions import assumptions
from worker.kinds.pws.cost import cost
from worker.kinds.pws.figures import figures
from worker.kinds.pws.run import run
from worker.kinds.pws.sketch import sketch
from worker.kinds.pws.spec import PwsSpec, PwsSummary


def _example_scan(side: int = 13) -> dict[str, Any]:
    """The quasi-static field 40 mm above a small loop of 1 A·cm², as a file's worth of numbers."""
    x, y = np.meshgrid(*[np.linspace(-0.12, 0.12, side)] * 2)
    shape = 1e-4 / (4 * np.pi) * 3 * 0.04 / (x**2 + y**2 + 0.04**2) ** 2.5
    span = {"start": -0.12, "stop": 0.12, "count": side}
    parts = {
        name: {"re": (shape * along).round(5).tolist(), "im": np.zeros(x.shape, int).tolist()}
        for name, along in (("hx", x), ("hy", y))
    }
    return {"x_m": span, "y_m": span, "z_m": 0.04, **parts}


_EXAMPLE = {
    "frequency_hz": 13.56e6,
    "scan": _example_scan(),
    "heights_m": [0.04, 0.05, 0.06],
    "method": "fft",
}

KIND = Kind(
    name="pws",
    title="Field reconstruction from a planar scan",
    purpose=(
        "Turns a field that was scanned on one plane into the field at other heights and the far "
        "field, each with its expected error."
    ),
    headline=[
        *DOSIMETRY_HEADLINE,
        Headline(
            "/far_field/directivity_dbi", "Directivity", error="/far_field/directivity_error_db"
        ),
        Headline("/reference/error", "Difference from the reference at z =", at="/reference/z_m"),
        Headline(
            "/planes/*/peak",
            "Strongest field at z =",
            error="/planes/*/estimated_error",
            at="/planes/*/z_m",
            unit_path="/unit",
        ),
    ],
    spec=PwsSpec,
    summary=PwsSummary,
    example=_EXAMPLE,
    cost=cost,
    run=run,
    figures=figures,
    geometry=sketch,
    assumptions=assumptions,
    warm_up=[
        {**_EXAMPLE, "heights_m": [0.05]},
        {**_EXAMPLE, "scan": _example_scan(3), "method": "equivalent-sources"},
    ],
)
