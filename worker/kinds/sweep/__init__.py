"""``sweep``: one spec of another kind, over a grid of values of its numbers."""

from worker.contract.headline import Headline
from worker.contract.kind import Division, Kind
from worker.kinds.sweep.assumptions import assumptions
from worker.kinds.sweep.cost import cost
from worker.kinds.sweep.figures import figures
from worker.kinds.sweep.run import gather, run, run_part
from worker.kinds.sweep.sketch import sketch
from worker.kinds.sweep.spec import SweepSpec, SweepSummary

_EXAMPLE = {
    "kind": "loop-field",
    "spec": {
        "frequency_hz": 13.56e6,
        "loop": {"shape": "circle", "radius_m": 0.07, "wire_radius_m": 0.0005},
        "drive": {"current_a": 0.5},
        "grid": {"x_m": 0, "y_m": 0, "z_m": {"start": 0.01, "stop": 0.1, "count": 10}},
        "card": "iso-14443",
    },
    "vary": {"/loop/radius_m": {"start": 0.03, "stop": 0.11, "count": 17}},
    "keep": ["hz"],
}

KIND = Kind(
    name="sweep",
    title="Sweep of another kind",
    purpose=(
        "Runs a spec of another kind over a grid of values of its numbers, as one job, to show how "
        "the answers depend on them."
    ),
    headline=[
        Headline("/leading/*/highest", "Highest", at="/leading/*/label"),
        Headline("/leading/*/lowest", "Lowest", at="/leading/*/label"),
        Headline("/members", "Members"),
    ],
    spec=SweepSpec,
    summary=SweepSummary,
    example=_EXAMPLE,
    cost=cost,
    run=run,
    figures=figures,
    geometry=sketch,
    assumptions=assumptions,
    division=Division(run_part, gather),
)
