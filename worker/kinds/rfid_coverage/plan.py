"""The antenna and mount that an ``rfid-coverage`` spec stands for."""

import math
from dataclasses import dataclass

import numpy as np
from pydantic import TypeAdapter

from nfcore import rfid, road
from nfcore.constants import wavelength_of
from worker.contract.datasets import Inputs
from worker.contract.specs import SpecError, blaming
from worker.kinds.rfid_coverage.spec import RfidCoverageSpec, WeightList, WeightsOfJob
from worker.kinds.road.parts import ElementSpec, MountSpec, check_aperture

_ELEMENT: TypeAdapter[ElementSpec] = TypeAdapter(ElementSpec)


@dataclass(frozen=True)
class Plan:
    antenna: road.Antenna
    mount: MountSpec
    wavelength: float


def _from_job(spec: RfidCoverageSpec, job_id: str, inputs: Inputs) -> Plan:
    with blaming("/weights/job_id"):
        result = inputs.result(job_id)
    if result.meta["kind"] != "etc-synthesis":
        raise SpecError("/weights/job_id", f"That job is {result.meta['kind']}, not etc-synthesis.")
    designed, arrays = result.meta["spec"], result.arrays
    wavelength = wavelength_of(spec.frequency_hz or designed["frequency_hz"])
    positions = np.array([arrays["element_x_m"], arrays["element_y_m"]]) / wavelength
    check_aperture(positions)
    element = spec.element or _ELEMENT.validate_python(designed["element"])
    antenna = road.Antenna(element.model, positions, arrays["weights"])
    return Plan(antenna, spec.mount or MountSpec(**designed["mount"]), wavelength)


def _from_spec(spec: RfidCoverageSpec) -> Plan:
    assert spec.frequency_hz is not None
    assert spec.mount is not None
    assert spec.array is not None
    wavelength, layout = wavelength_of(spec.frequency_hz), spec.array
    positions = layout.positions(wavelength)
    element = spec.element.model if spec.element else road.Patch()
    if isinstance(spec.weights, WeightList):
        weights = np.array(spec.weights.re) + 1j * np.array(spec.weights.im or 0.0)
        if weights.size != positions.shape[1]:
            raise SpecError(
                "/weights", f"There are {weights.size} weights for {positions.shape[1]} elements."
            )
        return Plan(road.Antenna(element, positions, weights), spec.mount, wavelength)
    if spec.taper is None or layout.nx is None or layout.ny is None:
        raise SpecError("/taper", "A taper needs a rectangular array. Give weights instead.")
    levels = spec.taper.x_sidelobe_db, spec.taper.y_sidelobe_db
    tapered = rfid.TaperedArray(
        layout.nx, layout.ny, *layout.spacing(wavelength), *levels, math.radians(spec.steering_deg)
    )
    if spec.range_model == "published" and spec.steering_deg > spec.mount.tilt_deg - 0.1:
        raise SpecError(
            "/steering_deg", "The published range model needs a beam that meets the road."
        )
    return Plan(tapered.antenna(element), spec.mount, wavelength)


def plan(spec: RfidCoverageSpec, inputs: Inputs) -> Plan:
    source = spec.weights
    planned = (
        _from_job(spec, source.job_id, inputs)
        if isinstance(source, WeightsOfJob)
        else _from_spec(spec)
    )
    planned.mount.check_below(spec.tag_heights_m, "/tag_heights_m")
    return planned
