"""What ``rfid-design`` is expected to take."""

from nfcore import road
from nfcore.constants import wavelength_of
from worker.contract.datasets import Inputs
from worker.contract.kind import Cost
from worker.kinds.rfid_design.spec import DesignStep, RfidDesignSpec
from worker.kinds.road.coverage_cost import Workload, coverage_cost
from worker.kinds.road.pattern_element import check_element, pattern_shape

_MOST_STEPS = 42


def cost(spec: RfidDesignSpec, inputs: Inputs) -> Cost:
    check_element(spec.element, inputs, spec.frequency_hz, None)
    wavelength = wavelength_of(spec.frequency_hz)
    # Columns grow as the lane narrows, and rows with the gain that the columns do not give.
    columns = min(4 * spec.mount.height_m / spec.lane_width_m, 24)
    rows = min(10 ** (spec.needs.min_directivity_dbi / 10) / (2.3 * columns), 24)
    work = Workload(
        road.rectangular_layout(round(rows) + 2, round(columns) + 2, 0.5, 0.5),
        wavelength,
        exact=spec.propagation == "exact",
        reflects=spec.road is not None,
        pattern_shape=pattern_shape(spec.element, inputs),
    )
    final = coverage_cost(spec, work)
    points_tried = 4e6 + 2e4 * (columns + rows) ** 2
    return Cost.of(
        seconds={
            "designing": points_tried * work.seconds_per_point(exact=work.exact),
            "coverage": final.seconds,
        },
        memory={"largest raster": 1e6 + 5e5 * rows, "coverage": final.memory_bytes},
        result={"coverage": final.result_bytes},
        summary={DesignStep: _MOST_STEPS},
        points=final.points,
        pointer=final.pointer,
    )
