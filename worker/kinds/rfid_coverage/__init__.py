"""``rfid-coverage``: where a gantry antenna reads tags."""

from worker.contract.kind import Kind
from worker.kinds.rfid_coverage.assumptions import assumptions
from worker.kinds.rfid_coverage.cost import cost
from worker.kinds.rfid_coverage.figures import figures
from worker.kinds.rfid_coverage.run import run
from worker.kinds.rfid_coverage.sketch import sketch
from worker.kinds.rfid_coverage.spec import RfidCoverageSpec
from worker.kinds.road.coverage_spec import COVERAGE_HEADLINE, PAPER_LINK, CoverageSummary

KIND = Kind(
    name="rfid-coverage",
    title="RFID coverage of a toll lane",
    purpose=(
        "Shows where on the road a given gantry antenna reads passive tags, and how long a vehicle "
        "stays in that zone."
    ),
    headline=COVERAGE_HEADLINE,
    spec=RfidCoverageSpec,
    summary=CoverageSummary,
    example={
        "frequency_hz": 920e6,
        "mount": {"height_m": 5.5, "tilt_deg": 45},
        "array": {"nx": 4, "ny": 4, "dx_wl": 0.45, "dy_wl": 0.48},
        "element": {"type": "patch", "size_wl": 0.33},
        "taper": {"x_sidelobe_db": -30, "y_sidelobe_db": -25},
        "steering_deg": -5,
        "link": PAPER_LINK,
        "tag_heights_m": [1, 1.5, 2.5],
        "range_model": "free-space",
    },
    cost=cost,
    run=run,
    figures=figures,
    geometry=sketch,
    assumptions=assumptions,
)
