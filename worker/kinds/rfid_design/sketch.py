"""The geometry of ``rfid-design``."""

from worker.contract.datasets import Inputs
from worker.contract.figures import Figure, Rule
from worker.kinds.rfid_design.spec import RfidDesignSpec
from worker.kinds.road.sketch import lanes_sketch


def sketch(spec: RfidDesignSpec, inputs: Inputs) -> Figure:
    return lanes_sketch(
        spec,
        spec.mount,
        None,
        lane_width=spec.lane_width_m,
        marks=[Rule("Tags are read from here", "y", spec.zone_start_m)],
        conditions=["The job finds the array's size and steering"],
    )
