"""What the toll-road kinds take for granted."""

from collections.abc import Iterator

from worker.kinds.road.coverage_spec import CoverageOptions, CoverageSummary
from worker.kinds.road.parts import Propagation, RoadSpec
from worker.kinds.road.pattern_element import AnyElement

FRAME = "X runs across the lane, Y along it and Z up, from the road under the array's centre."
_PATTERNS = {
    "patch": "a two-slot patch",
    "isotropic": "an isotropic source, behind the array too",
    "cosine": "a power of cos θ",
    "table": "the given table",
}
_PROPAGATIONS: dict[Propagation, str] = {
    "exact": "Each element is at its own distance from the tag.",
    "far-field": "Tags are taken to be in the array's far field.",
}


def antenna_assumptions(
    element: AnyElement | None, propagation: Propagation | None
) -> Iterator[str]:
    """What is not known, such as the element of an earlier job, is not stated."""
    if element is not None and element.type == "pattern":
        yield (
            f"The tag receives the {element.polarization} polarisation of the uploaded far field. "
            "Coupling between elements counts only as far as that file includes it."
        )
    elif element is not None:
        yield f"Every element has the pattern of {_PATTERNS[element.type]}, and none couple."
    if propagation is not None:
        yield _PROPAGATIONS[propagation]


def reflection(road: RoadSpec) -> str:
    return f"one ray, in {road.polarization} polarisation, that a flat and empty road reflects"


def coverage_assumptions(
    options: CoverageOptions,
    summary: CoverageSummary | None,
    element: AnyElement | None,
    *,
    inherits: bool = False,
) -> Iterator[str]:
    """With ``inherits``, what the options leave out comes from an earlier job."""
    known = summary or options
    yield FRAME
    yield from antenna_assumptions(element, known.propagation)
    if known.road is not None:
        yield f"The tag receives the direct ray and {reflection(known.road)}."
    elif summary or not inherits:
        yield "The tag receives only the direct ray. The road's reflection is left out."
    yield (
        "A tag is read wherever both links close, and has its given gain towards the antenna. "
        "Vehicles, windscreens and fading count only through the link's extra loss."
    )
    if options.range_model == "published":
        yield "As in the paper, the range is counted twice, which differs from free space."
    if options.link.antenna_gain_dbi is None:
        yield "The antenna's gain in the back link follows from its directivity."
    if options.gantry is not None:
        yield "The gantry's antennas are alike and transmit in turn. Maps show the strongest."
