"""What ``rfid-design`` is expected to take."""

import math

import numpy as np

from nfcore import road
from nfcore.constants import wavelength_of
from worker.contract.datasets import Inputs
from worker.contract.kind import Cost
from worker.kinds.rfid_design.spec import DesignStep, RfidDesignSpec
from worker.kinds.road.coverage_cost import Workload, coverage_cost
from worker.kinds.road.pattern_element import check_element, pattern_shape

_MOST_STEPS = 42
_DEEPEST_USEFUL_TAPER_DB = 45
_GRATING_SPACING = 0.7
_SECONDS_TO_READ_A_TABLE = 1.5e-7


def _largest_array(spec: RfidDesignSpec, wavelength: float) -> tuple[int, int]:
    """About the most rows and columns that the procedure will try."""
    needs, link, (dx, dy) = spec.needs, spec.link.model, spec.array.spacing(wavelength)
    distance = (spec.mount.height_m - needs.tag_height) / math.sin(spec.mount.model.tilt)
    budget = link.eirp_dbm + link.tag_gain_dbi - link.extra_loss_db - link.tag_sensitivity_dbm
    spare_db = max(budget - 20 * math.log10(4 * math.pi * distance / wavelength), 0)
    # With power to spare, the skirts of a narrower beam still cover the lane.
    aperture = (spare_db / 6.5) ** 1.5 * distance / needs.lane_width
    columns = np.clip(aperture / dy, 2, needs.most_elements)
    rows = 10 ** (needs.min_directivity_dbi / 10) / (10 * dx * dy * columns)
    # Where no taper gives the margin, every number of rows is tried.
    if dx > _GRATING_SPACING or spare_db + needs.vertical_margin_db > _DEEPEST_USEFUL_TAPER_DB:
        rows = needs.most_elements
    return round(min(rows + 2, needs.most_elements)), round(columns)


def cost(spec: RfidDesignSpec, inputs: Inputs) -> Cost:
    check_element(spec.element, inputs, spec.frequency_hz, None)
    wavelength = wavelength_of(spec.frequency_hz)
    rows, columns = _largest_array(spec, wavelength)
    work = Workload(
        road.rectangular_layout(rows, columns + 2, 0.5, 0.5),
        wavelength,
        exact=spec.propagation == "exact",
        reflects=spec.road is not None,
        pattern_shape=pattern_shape(spec.element, inputs),
    )
    final = coverage_cost(spec, work)
    points_tried = 5e6 + 4e3 * (columns + rows) ** 2
    return Cost.of(
        seconds={
            "designing": points_tried * work.seconds_per_point(exact=work.exact),
            "element": points_tried * _SECONDS_TO_READ_A_TABLE * (spec.element.type == "table"),
            "coverage": final.seconds,
        },
        memory={"largest raster": 1e6 + 5e5 * rows, "coverage": final.memory_bytes},
        result={"coverage": final.result_bytes},
        summary={DesignStep: _MOST_STEPS},
        points=final.points,
        pointer=final.pointer,
    )
