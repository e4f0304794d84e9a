"""``rfid-design``: a tapered array for a lane, by Inserra and Wen's six steps."""

from worker.contract.headline import Headline
from worker.contract.kind import Kind
from worker.kinds.rfid_design.assumptions import assumptions
from worker.kinds.rfid_design.cost import cost
from worker.kinds.rfid_design.figures import figures
from worker.kinds.rfid_design.run import run
from worker.kinds.rfid_design.sketch import sketch
from worker.kinds.rfid_design.spec import RfidDesignSpec, RfidDesignSummary
from worker.kinds.road.coverage_spec import COVERAGE_HEADLINE, PAPER_LINK

KIND = Kind(
    name="rfid-design",
    title="RFID array for a toll lane",
    purpose=(
        "Chooses the size, tapers and steering of a gantry array that reads passive tags along one "
        "lane and not in the next."
    ),
    headline=[
        Headline("/nx", "Elements up the face"),
        Headline("/ny", "Elements across the road"),
        Headline("/steering_deg", "Steering"),
        *COVERAGE_HEADLINE,
    ],
    spec=RfidDesignSpec,
    summary=RfidDesignSummary,
    example={
        "frequency_hz": 920e6,
        "mount": {"height_m": 5.5, "tilt_deg": 45},
        "array": {"dx_wl": 0.45, "dy_wl": 0.48},
        "element": {"type": "patch", "size_wl": 0.33},
        "lane_width_m": 6,
        "lateral_margin_db": 20,
        "vertical_margin_db": 20,
        "min_gain_dbi": 12,
        "antenna_loss_db": 3.5,
        "link": PAPER_LINK,
        "tag_heights_m": [1, 1.5, 2.5],
    },
    cost=cost,
    run=run,
    figures=figures,
    geometry=sketch,
    assumptions=assumptions,
)
