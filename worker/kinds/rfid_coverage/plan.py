"""The antenna and site that an ``rfid-coverage`` spec stands for."""

import math
from dataclasses import dataclass

import numpy as np
from pydantic import TypeAdapter

from nfcore import rfid, road
from nfcore.arrays import Complexes, Floats
from nfcore.constants import wavelength_of
from worker.contract.datasets import Inputs
from worker.contract.specs import SpecError, blaming
from worker.kinds.rfid_coverage.spec import RfidCoverageSpec, WeightList, WeightsOfJob
from worker.kinds.road.parts import MountSpec, PatchElement, Propagation, RoadSpec, check_aperture
from worker.kinds.road.pattern_element import AnyElement, check_element

_ELEMENT: TypeAdapter[AnyElement] = TypeAdapter(AnyElement)


@dataclass(frozen=True)
class Plan:
    frequency: float
    mount: MountSpec
    element: AnyElement
    positions: Floats
    """In wavelengths."""
    weights: Complexes
    propagation: Propagation
    road: RoadSpec | None

    @property
    def wavelength(self) -> float:
        return wavelength_of(self.frequency)


def plan(spec: RfidCoverageSpec, inputs: Inputs) -> Plan:
    source = spec.weights
    planned = (
        _from_job(spec, source.job_id, inputs)
        if isinstance(source, WeightsOfJob)
        else _from_spec(spec)
    )
    planned.mount.check_below(spec.tag_heights_m, "/tag_heights_m")
    try:
        check_element(planned.element, inputs, planned.frequency, planned.weights.size)
    except SpecError as error:
        if spec.element is not None:
            raise
        message = f"That job's pattern cannot serve here, so give an element. {error}"
        raise SpecError("/weights/job_id", message, code=error.code) from None
    return planned


def _from_job(spec: RfidCoverageSpec, job_id: str, inputs: Inputs) -> Plan:
    with blaming("/weights/job_id"):
        result = inputs.result(job_id)
    if result.meta["kind"] != "etc-synthesis":
        raise SpecError("/weights/job_id", f"That job is {result.meta['kind']}, not etc-synthesis.")
    designed, arrays = result.meta["spec"], result.arrays
    frequency = spec.frequency_hz or designed["frequency_hz"]
    positions = np.array([arrays["element_x_m"], arrays["element_y_m"]]) / wavelength_of(frequency)
    check_aperture(positions)
    return Plan(
        frequency,
        spec.mount or MountSpec(**designed["mount"]),
        spec.element or _ELEMENT.validate_python(designed["element"]),
        positions,
        arrays["weights"],
        spec.propagation or result.meta["summary"].get("propagation", "far-field"),
        spec.road or (RoadSpec(**designed["road"]) if designed.get("road") else None),
    )


def _from_spec(spec: RfidCoverageSpec) -> Plan:
    assert spec.frequency_hz is not None
    assert spec.mount is not None
    positions, weights = _excitation(spec, wavelength_of(spec.frequency_hz))
    level = spec.taper is not None and spec.steering_deg > spec.mount.tilt_deg - 0.1
    if spec.range_model == "published" and level:
        raise SpecError(
            "/steering_deg", "The published range model needs a beam that meets the road."
        )
    propagation = spec.propagation or ("far-field" if spec.taper else "exact")
    element = spec.element or PatchElement()
    return Plan(spec.frequency_hz, spec.mount, element, positions, weights, propagation, spec.road)


def _excitation(spec: RfidCoverageSpec, wavelength: float) -> tuple[Floats, Complexes]:
    layout = spec.array
    if layout is None:
        return np.zeros((2, 1)), np.ones(1, np.complex128)
    positions = layout.positions(wavelength)
    if isinstance(spec.weights, WeightList):
        weights = np.array(spec.weights.re) + 1j * np.array(spec.weights.im or 0.0)
        if weights.size != positions.shape[1]:
            raise SpecError(
                "/weights", f"There are {weights.size} weights for {positions.shape[1]} elements."
            )
        return positions, weights
    if spec.taper is None or layout.nx is None or layout.ny is None:
        raise SpecError("/taper", "A taper needs a rectangular array. Give weights instead.")
    levels = spec.taper.x_sidelobe_db, spec.taper.y_sidelobe_db
    tapered = rfid.TaperedArray(
        layout.nx, layout.ny, *layout.spacing(wavelength), *levels, math.radians(spec.steering_deg)
    )
    return positions, tapered.antenna(road.Isotropic()).weights
