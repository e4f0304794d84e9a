"""``etc-synthesis``: weights for a toll-road footprint."""

from worker.contract.kind import Kind
from worker.kinds.etc_synthesis.cost import cost
from worker.kinds.etc_synthesis.figures import figures
from worker.kinds.etc_synthesis.run import run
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
    spec=EtcSynthesisSpec,
    summary=EtcSynthesisSummary,
    example=_EXAMPLE,
    cost=cost,
    run=run,
    figures=figures,
    warm_up=[_EXAMPLE],
)
