"""What ``ring-array`` takes for granted."""

from collections.abc import Iterator

from worker.kinds.fields.figures import PHASORS
from worker.kinds.ring_array.spec import MediumSpec, RingArraySpec, RingArraySummary, ShortDipole


def assumptions(spec: RingArraySpec, summary: RingArraySummary | None) -> Iterator[str]:
    yield PHASORS
    if isinstance(spec.element, ShortDipole):
        yield (
            "Each element is a bare filament along y with a sinusoidal current, and its weight is "
            "its feed current in amperes."
        )
    else:
        yield "Each element is an isotropic point, whose field is the scalar w exp(−jkR) / R."
    yield "The elements do not couple, and each has exactly its weight."
    if spec.medium == MediumSpec():
        yield "The array is alone in free space, with no ground plane."
    else:
        yield "The medium fills all space: there is no boundary, such as between air and tissue."
    yield "A focus is a local maximum on the axis. The field near the elements may be stronger."
