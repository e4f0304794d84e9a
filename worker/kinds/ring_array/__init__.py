"""``ring-array``: concentric rings that focus in the near field."""

from worker.contract.headline import Headline
from worker.contract.kind import Kind
from worker.kinds.ring_array.assumptions import assumptions
from worker.kinds.ring_array.cost import cost
from worker.kinds.ring_array.figures import figures
from worker.kinds.ring_array.run import run
from worker.kinds.ring_array.sketch import sketch
from worker.kinds.ring_array.spec import RingArraySpec, RingArraySummary

_EXAMPLE = {
    "frequency_hz": 2.4e9,
    "focal_distance_wl": 5,
    "rings": [{"elements": 4, "radius_wl": 1}, {"elements": 10}],
}

KIND = Kind(
    name="ring-array",
    title="Ring array with a near-field focus",
    purpose=(
        "Sizes concentric rings of elements so that they focus at a chosen distance with no phase "
        "shifters, and measures that focus."
    ),
    headline=[
        Headline("/peak_z_m", "Distance of the peak"),
        Headline("/depth_of_field_m", "Depth of field at -3 dB"),
        Headline("/spot_width_m", "Spot width at -3 dB"),
        Headline("/sidelobe_db", "Sidelobe level"),
    ],
    spec=RingArraySpec,
    summary=RingArraySummary,
    example=_EXAMPLE,
    cost=cost,
    run=run,
    figures=figures,
    geometry=sketch,
    assumptions=assumptions,
    warm_up=[
        {**_EXAMPLE, "plane_samples": 3, "element": {"type": element}}
        for element in ("isotropic", "short-dipole")
    ],
)
