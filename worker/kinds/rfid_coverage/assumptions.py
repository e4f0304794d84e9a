"""What ``rfid-coverage`` takes for granted."""

from collections.abc import Iterator

from worker.kinds.rfid_coverage.spec import RfidCoverageSpec, WeightsOfJob
from worker.kinds.road.assumptions import coverage_assumptions
from worker.kinds.road.coverage_spec import CoverageSummary
from worker.kinds.road.parts import PatchElement


def assumptions(spec: RfidCoverageSpec, summary: CoverageSummary | None) -> Iterator[str]:
    inherits = isinstance(spec.weights, WeightsOfJob)
    element = spec.element or (None if inherits else PatchElement())
    yield from coverage_assumptions(spec, summary, element, inherits=inherits)
    if inherits:
        yield "The layout, the weights and whatever the inputs leave out are an earlier job's."
