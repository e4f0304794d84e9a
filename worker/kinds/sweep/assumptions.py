"""What a sweep takes for granted: whatever its members do."""

from collections.abc import Iterator

from worker.contract.datasets import MemoryInputs
from worker.contract.specs import axis_values
from worker.kinds.sweep.members import Members
from worker.kinds.sweep.spec import SweepSpec, SweepSummary


def assumptions(spec: SweepSpec, summary: SweepSummary | None) -> Iterator[str]:
    """Those of the two members with all values lowest and all highest."""
    yield "Each member is computed on its own. Nothing is known between the values given."
    # The upload that listed "all" frequencies may be gone, and no assumption depends on which.
    places = summary.highest.values() if summary else ()
    frequencies = [place["frequency_hz"] for place in places if "frequency_hz" in place][:1]
    if "all" in spec.vary.values() and not frequencies:
        return
    vary = {
        pointer: frequencies if values == "all" else sorted(axis_values(values).tolist())
        for pointer, values in spec.vary.items()
    }
    members = Members.of(spec.model_copy(update={"vary": vary}), MemoryInputs())
    first, last = (
        list(members.kind.assumptions(members.kind.spec.model_validate(members.spec(index)), None))
        for index in (0, len(members) - 1)
    )
    for text in dict.fromkeys(first + last):
        yield text if text in first and text in last else f"In some members: {text}"
