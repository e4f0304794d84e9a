"""What ``rfid-design`` takes for granted."""

from collections.abc import Iterator

from worker.kinds.rfid_design.spec import RfidDesignSpec, RfidDesignSummary
from worker.kinds.road.assumptions import coverage_assumptions


def assumptions(spec: RfidDesignSpec, summary: RfidDesignSummary | None) -> Iterator[str]:
    yield from coverage_assumptions(spec, summary, spec.element)
    yield (
        "The array follows from the paper's six steps, and need not be the best one. The steps "
        "and their margins are for the direct ray alone, at the design height."
    )
