"""``etc-synthesis``: weights for a toll-road footprint."""

from worker.contract.headline import Headline
from worker.contract.kind import Kind
from worker.kinds.etc_synthesis.assumptions import assumptions
from worker.kinds.etc_synthesis.cost import cost
from worker.kinds.etc_synthesis.figures import figures
from worker.kinds.etc_synthesis.run import run
from worker.kinds.etc_synthesis.sketch import sketch
from worker.kinds.etc_synthesis.spec import EtcSynthesisSpec
from worker.kinds.etc_synthesis.summary import EtcSynthesisSummary

_EXAMPLE = {
    "frequency_hz": 5.8e9,
    "mount": {"height_m": 5.5, "tilt_deg": 60},
    "array": {"nx": 8, "ny": 6, "dx_wl": 0.6, "dy_wl": 0.6},
    "element": {"type": "patch", "size_wl": 0.33},
    "coverage": {"shape": "circle", "center_m": [0, 3.25], "diameter_m": 3.5},
    "guard": {"shape": "circle", "center_m": [0, 3.25], "diameter_m": 6.5},
    "edge_level_db": -10,
}

KIND = Kind(
    name="etc-synthesis",
    title="Toll-road footprint synthesis",
    purpose=(
        "Finds the weights with which an array on a toll gantry lights one area of the road, and "
        "as little as possible outside it."
    ),
    headline=[
        Headline("/sidelobe_db", "Sidelobe level"),
        Headline("/check/coverage_floor/level_db", "Lowest level in the coverage"),
        Headline("/check/holds", "Every bound holds"),
        Headline("/hardware/sidelobe/p95_db", "Sidelobe level of 95 built arrays in 100"),
        Headline("/elements", "Elements"),
        Headline("/directivity_dbi", "Directivity"),
    ],
    spec=EtcSynthesisSpec,
    summary=EtcSynthesisSummary,
    example=_EXAMPLE,
    cost=cost,
    run=run,
    figures=figures,
    geometry=sketch,
    assumptions=assumptions,
    warm_up=[_EXAMPLE],
)
