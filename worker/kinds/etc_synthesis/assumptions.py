"""What ``etc-synthesis`` takes for granted."""

from collections.abc import Iterator

from worker.kinds.etc_synthesis.spec import EtcSynthesisSpec, TolerancesSpec
from worker.kinds.etc_synthesis.summary import EtcSynthesisSummary
from worker.kinds.road.assumptions import FRAME, antenna_assumptions, reflection


def assumptions(spec: EtcSynthesisSpec, summary: EtcSynthesisSummary | None) -> Iterator[str]:
    # A result from before there was a choice is a far-field one, whatever its spec now implies.
    propagation = summary.propagation if summary else "exact" if spec.exact else "far-field"
    yield FRAME
    yield "Levels are against the reference point, on the tags' plane, with no vehicles in the way."
    yield from antenna_assumptions(spec.element, propagation)
    if spec.method == "published":
        yield (
            "The published program holds its bounds only at its grid's points. The sidelobe "
            "level is from a separate search of the whole plane."
        )
    if spec.tolerances == TolerancesSpec():
        yield "The design is for exactly the given tilt, tag height and frequency."
    else:
        yield (
            "The floor and the sidelobe level hold over the tolerances; the ceiling and the "
            "transition are nominal. Neither weights nor element patterns change with frequency."
        )
    if spec.road is None:
        yield "The road's reflection is left out."
    else:
        yield f"The design leaves out the road. A separate check adds {reflection(spec.road)}."
    yield "The sidelobe level and the maps are those of the exact weights" + (
        "; the hardware's errors and steps are in its own estimate, from random trials."
        if spec.hardware
        else ", with no errors or steps in the feed network."
    )
