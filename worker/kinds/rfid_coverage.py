"""``rfid-coverage``: where a gantry antenna reads tags."""

import math
from dataclasses import dataclass
from typing import Annotated, Self

import numpy as np
from pydantic import Discriminator, Field, Tag, TypeAdapter, model_validator

from nfcore import rfid, road
from nfcore.constants import wavelength_of
from nfcore.progress import Progress
from nfcore.road.mount import direction
from worker.datasets import Inputs
from worker.kind import Cost, Kind, Outcome
from worker.road.coverage import cover, coverage_cost
from worker.road.coverage_figures import coverage_figures
from worker.road.coverage_models import PAPER_LINK, CoverageOptions, CoverageSummary, Taper
from worker.road.parts import MOST_ELEMENTS, ElementSpec, Layout, MountSpec, check_aperture
from worker.specs import FrequencyHz, RecordId, Sample, Spec, SpecError, blaming

_ELEMENT: TypeAdapter[ElementSpec] = TypeAdapter(ElementSpec)


class WeightList(Spec):
    """One complex weight per element, x fastest."""

    re: list[Sample] = Field(min_length=1, max_length=MOST_ELEMENTS)
    im: list[Sample] | None = None

    @model_validator(mode="after")
    def _parts_match(self) -> Self:
        if self.im is not None and len(self.im) != len(self.re):
            raise SpecError(
                "/im", f"There are {len(self.im)} values here and {len(self.re)} in re."
            )
        if max(map(abs, self.re + (self.im or []))) < 1e-30:
            raise ValueError("The weights are all zero.")
        return self


class WeightsOfJob(Spec):
    """The layout and weights of an ``etc-synthesis`` job."""

    job_id: RecordId


def _weights_form(value: object) -> str:
    named = "job_id" in value if isinstance(value, dict) else isinstance(value, WeightsOfJob)
    return "job" if named else "list"


Weights = Annotated[
    Annotated[WeightList, Tag("list")] | Annotated[WeightsOfJob, Tag("job")],
    Discriminator(_weights_form),
]


class _Antenna(Spec):
    frequency_hz: FrequencyHz | None = None
    """Required, unless it comes from the job that gives the weights."""
    mount: MountSpec | None = None
    """Required, unless it comes from that job."""
    array: Layout | None = None
    element: ElementSpec | None = None
    """Left out, that job's, or else a patch."""
    taper: Taper | None = None
    steering_deg: float = Field(0.0, ge=-89, le=89)
    """Of the tapered array; positive away from the gantry."""
    weights: Weights | None = None
    """In place of the taper and steering."""


class RfidCoverageSpec(CoverageOptions, _Antenna):
    """The zone in which a gantry antenna reads passive tags, and their time in it."""

    @model_validator(mode="after")
    def _one_excitation(self) -> Self:
        if (self.taper is None) == (self.weights is None):
            raise SpecError("/taper", "Give either taper or weights.")
        if self.weights is not None and self.steering_deg:
            raise SpecError("/steering_deg", "Weights hold their own steering. Leave it out.")
        if isinstance(self.weights, WeightsOfJob):
            if self.array is not None:
                raise SpecError("/array", "The job gives the layout. Leave it out.")
            return self
        for name in ("frequency_hz", "mount", "array"):
            if getattr(self, name) is None:
                raise SpecError(f"/{name}", "This is required, unless the weights come from a job.")
        return self


@dataclass(frozen=True)
class _Setup:
    antenna: road.Antenna
    mount: MountSpec
    wavelength: float


def _from_job(spec: RfidCoverageSpec, job_id: str, inputs: Inputs) -> _Setup:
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
    return _Setup(antenna, spec.mount or MountSpec(**designed["mount"]), wavelength)


def _from_spec(spec: RfidCoverageSpec) -> _Setup:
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
        return _Setup(road.Antenna(element, positions, weights), spec.mount, wavelength)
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
    return _Setup(tapered.antenna(element), spec.mount, wavelength)


def _setup(spec: RfidCoverageSpec, inputs: Inputs) -> _Setup:
    source = spec.weights
    setup = (
        _from_job(spec, source.job_id, inputs)
        if isinstance(source, WeightsOfJob)
        else _from_spec(spec)
    )
    setup.mount.check_below(spec.tag_heights_m, "/tag_heights_m")
    return setup


def cost(spec: RfidCoverageSpec, inputs: Inputs) -> Cost:
    return coverage_cost(spec, _setup(spec, inputs).antenna.positions)


def run(spec: RfidCoverageSpec, inputs: Inputs, progress: Progress) -> Outcome[CoverageSummary]:
    setup = _setup(spec, inputs)
    mount = setup.mount.model
    depression = mount.tilt - math.radians(spec.steering_deg)
    if spec.weights is not None:
        angles = np.array(np.meshgrid(np.radians(np.arange(0.1, 180, 0.1)), 0.0))
        strength = np.abs(setup.antenna.pattern(mount.cosines(direction(angles))))
        depression = float(angles[0].flat[strength.argmax()])
    reader = rfid.Reader(
        setup.antenna, mount, setup.wavelength, spec.link.model, spec.range_model, depression
    )
    found = cover(reader, spec, progress)
    return Outcome(found.summary, found.arrays, found.notices)


KIND = Kind(
    name="rfid-coverage",
    title="RFID coverage of a toll lane",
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
    figures=coverage_figures,
)
