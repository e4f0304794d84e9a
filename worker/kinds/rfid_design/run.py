"""Running ``rfid-design``."""

import math
from dataclasses import replace
from functools import lru_cache

from nfcore import rfid
from nfcore.constants import wavelength_of
from nfcore.errors import Notice
from nfcore.progress import Progress, portion
from worker.contract.datasets import Inputs
from worker.contract.kind import Outcome
from worker.kinds.rfid_design.spec import ArrayChoice, DesignStep, RfidDesignSpec, RfidDesignSummary
from worker.kinds.road.coverage import cover
from worker.kinds.road.coverage_spec import Taper
from worker.kinds.road.pattern_element import element_model, road_notices


def _report(step: rfid.Step) -> DesignStep:
    array = step.array
    return DesignStep(
        nx=array.nx,
        ny=array.ny,
        taper=Taper(x_sidelobe_db=array.x_sidelobe_db, y_sidelobe_db=array.y_sidelobe_db),
        steering_deg=round(math.degrees(array.steering), 6),
        lateral_margin_db=step.lateral_margin_db,
        vertical_margin_db=step.vertical_margin_db,
        round=step.round,
        step=step.number,
        action=step.action,
        zone_length_m=step.zone.length if step.zone else 0.0,
        zone_width_m=step.zone.width if step.zone else 0.0,
        directivity_dbi=step.directivity_dbi,
    )


def run(spec: RfidDesignSpec, inputs: Inputs, progress: Progress) -> Outcome[RfidDesignSummary]:
    wavelength, mount, needs = wavelength_of(spec.frequency_hz), spec.mount.model, spec.needs
    element, notices = element_model(spec.element, inputs, spec.frequency_hz, None)
    exact = spec.propagation == "exact"

    @lru_cache(maxsize=8)
    def reader_of(array: rfid.TaperedArray) -> rfid.Reader:
        antenna, link = array.antenna(element), spec.link.model
        if link.antenna_gain_dbi is None:
            gain = 10 * math.log10(antenna.directivity()) - spec.antenna_loss_db
            link = replace(link, antenna_gain_dbi=gain)
        depression = mount.tilt - array.steering
        return rfid.Reader(antenna, mount, wavelength, link, spec.range_model, depression, exact)

    spacing = spec.array.spacing(wavelength)
    steps = rfid.design_reader(needs, spacing, reader_of, progress=portion(progress, 0.0, 0.9))
    installed = replace(reader_of(steps[-1].array), surface=spec.road.model if spec.road else None)
    found = cover(installed, spec.frequency_hz, spec, portion(progress, 0.9, 1.0))
    reports, zone = [_report(step) for step in steps], steps[-1].zone
    summary = RfidDesignSummary(
        **{name: getattr(reports[-1], name) for name in ArrayChoice.model_fields},
        **dict(found.summary),
        design_height_m=needs.tag_height,
        steps=reports,
    )
    notices += road_notices(spec.element, element, spec.road) + found.notices
    if zone is not None and zone.start > needs.zone_start + 0.05:
        notices.append(
            Notice("late_start", f"No steering starts the zone before Y = {zone.start:.2f} m.")
        )
    if zone is not None and zone.width > 1.5 * needs.lane_width:
        message = f"The zone is {zone.width:.1f} m wide, far more than the lane. Lower the EIRP."
        notices.append(Notice("wider_than_lane", message))
    return Outcome(summary, found.arrays, notices)
