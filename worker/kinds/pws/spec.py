"""The spec and summary of ``pws``."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from nfcore.dosimetry import Card
from nfcore.planes import Component, FieldName
from worker.contract.forms import form
from worker.contract.slips import Usual
from worker.contract.specs import (
    Axis,
    Coordinate,
    FrequencyHz,
    Length,
    PlaneGrid,
    Report,
    Spec,
    SpecError,
)
from worker.kinds.fields.dosimetry import (
    CARD_SIZE,
    CardReport,
    CardSize,
    ExposureReport,
    ExposureSpec,
)
from worker.kinds.pws.sources import ScanSource

Method = Literal["fft", "equivalent-sources"]


class FarFieldSpec(Spec):
    """Cuts through the far-field pattern, each from θ = -90° to 90°."""

    phi_deg: list[Annotated[float, Field(ge=-360, le=360)]] = Field(
        [0.0, 90.0], min_length=1, max_length=361
    )
    """0 is the xz cut and 90 the yz cut."""
    theta_step_deg: float = Field(1.0, ge=0.01, le=30)
    antenna_size_m: tuple[Length, Length] | None = None
    """Along x and y, for the valid angles. Left out, it is estimated from the scan."""


class NextPointsSpec(Spec):
    """Where to measure next, at the scan's height."""

    count: int = Field(30, ge=1, le=1000)
    among: PlaneGrid | None = None
    """The points that the probe can reach. Left out, the output points."""


class PwsSpec(Spec):
    """The field at other heights, from planar scans with all sources below them."""

    usual = Usual(
        lowest_hz=9e3,
        longest_m=30,
        shorter={"card_size_m": 0.5, "scan/z_m": 4, "source_z_m": 4, "x_m": 10, "y_m": 10},
    )
    model_config = form("scan frequency_hz method heights_m far_field exposure reference")

    frequency_hz: FrequencyHz | None = None
    """May be left out where the scan has just one."""
    scan: ScanSource
    heights_m: Axis
    """The z of each plane wanted, in the scan's own frame."""
    method: Method | None = None
    """Left out, fft where that can serve, and else equivalent-sources."""
    more_scans: list[ScanSource] = Field(default_factory=list, max_length=16)
    """Further planes or components of the same field, fitted together with the scan."""
    magnitude_only: bool = False
    """Ignore the phases, and give magnitudes. A scan that has none implies it."""
    source_z_m: Coordinate = 0.0
    """The plane of the antenna."""
    padding: int | None = Field(None, ge=1, le=64)
    """FFT only. Left out, nothing wraps around; 1 is the paper's plain method."""
    noise_db: float | None = Field(None, ge=-200, le=0)
    """The rms noise of a sample against the strongest one. Left out, it is estimated."""
    grid: PlaneGrid | None = None
    """The output points, if not the scan's. Only equivalent sources reach beside the scan."""
    other_field: bool = False
    """Also give E from H or H from E, and the power density, where the scan supports it."""
    far_field: FarFieldSpec | None = None
    reference: ScanSource | None = None
    """A plane to compare with, at its own height."""
    exposure: ExposureSpec | None = None
    card: Card | None = None
    """Report where a card of this standard operates."""
    card_size_m: CardSize = CARD_SIZE
    next_points: NextPointsSpec | None = None

    @model_validator(mode="after")
    def _options_fit_the_method(self) -> Self:
        if self.padding is not None and self.method == "equivalent-sources":
            raise SpecError("/padding", "Only the fft method is padded. Leave it out.")
        return self


class PlaneReport(Report):
    z_m: float
    peak: float
    """The greatest magnitude on the plane, in the field's unit."""
    estimated_error: float
    """The expected relative L2 error over the plane; usually right to a factor of three."""
    resolution_m: float | None
    """Below the scan: the half period of the finest detail that remains."""
    other_field_error: float | None = None
    peak_power_density_w_per_m2: float | None = None


class SheetReport(Report):
    """The sheet of equivalent sources that the data chose."""

    x_range_m: tuple[float, float]
    y_range_m: tuple[float, float]
    pitch_m: tuple[float, float]
    damping_db: float
    """The noise that the fit allows for, against the strongest sample."""
    misfit: float
    """Its relative L2 difference from the scan."""


class FarFieldReport(Report):
    directivity_dbi: float
    """Counting only the power that goes upwards; 3 dB less if as much goes down."""
    directivity_error_db: float | None = None
    """Its expected error."""
    peak_theta_deg: float
    peak_phi_deg: float
    radiated_power_w: float | None
    """Null for an uncalibrated scan."""
    valid_xz_deg: tuple[float, float] | None
    valid_yz_deg: tuple[float, float] | None
    antenna_size_m: tuple[float, float]


class ReferenceReport(Report):
    """Relative L2 errors against the reference plane."""

    z_m: float
    components: list[Component]
    error: float
    error_phase_removed: float
    phase_deg: float | None
    """Null where only magnitudes are compared."""
    central_error: float
    """Of the tangential components, on the middle half of each axis."""
    central_error_phase_removed: float


class PwsSummary(Report):
    method: Method
    field: FieldName
    unit: str | None = None
    """Of the field: V/m, A/m, or relative for an uncalibrated scan."""
    magnitude_only: bool = False
    frequency_hz: float
    scan_z_m: float
    edge_level_db: float
    step_m: tuple[float, float]
    step_wl: float
    step_per_height: float | None
    """The larger step over the scan's height above the source."""
    noise_db: float
    planes: list[PlaneReport]
    sheet: SheetReport | None
    far_field: FarFieldReport | None
    reference: ReferenceReport | None
    exposure: ExposureReport | None
    card: CardReport | None
