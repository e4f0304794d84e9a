"""What ``pws`` takes for granted."""

from collections.abc import Iterator

from worker.kinds.fields.dosimetry import dosimetry_assumptions
from worker.kinds.fields.figures import PHASORS
from worker.kinds.pws.plan import RELATIVE
from worker.kinds.pws.spec import PwsSpec, PwsSummary


def assumptions(spec: PwsSpec, summary: PwsSummary | None) -> Iterator[str]:
    method = summary.method if summary else spec.method
    if summary.magnitude_only if summary else spec.magnitude_only:
        yield "Only magnitudes are used and given, and the errors are those of the magnitudes."
    if summary and summary.unit == RELATIVE:
        yield "The readings are not calibrated, so the field is in the probe's own units."
    elif summary is None:
        yield "Where the scan is calibrated, its fields are peak values unless they are marked rms."
    else:
        yield PHASORS
    yield f"Every source lies at or below z = {spec.source_z_m:g} m, with only free space above."
    yield "The probe reads the field at a point without disturbing it, and the source is steady."
    if method == "fft" and spec.padding is not None:
        yield "The scan, with its padding of zeros, is taken to repeat without end in x and y."
    elif method == "fft":
        yield "The field beside the scan is taken as zero on the scan's plane."
    elif method is not None:
        yield (
            "The field is that of a sheet of currents fitted to the scan, beside the scan too. "
            "They are equivalent to the real currents, and need not be the same."
        )
    else:
        yield "The FFT is used where it can serve, and else a sheet of equivalent currents."
    if spec.more_scans:
        yield "All the scans are of the same field, and their phases, if used, share a reference."
    if spec.noise_db is None:
        yield "The noise is estimated from the scan itself."
    yield (
        "An estimated error is an expectation, usually right to a factor of three, and no bound. "
        "It includes neither the probe's calibration nor a drift of phase."
    )
    if summary.far_field if summary else spec.far_field:
        yield "The directivity counts only the power that goes upwards."
    yield from dosimetry_assumptions(spec)
