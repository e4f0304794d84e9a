"""What a sweep takes. Costing it checks every member."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from worker.contract.datasets import CachedInputs, Inputs
from worker.contract.kind import Cost
from worker.contract.validation import FieldError, InvalidSpecError, estimate, validate
from worker.kinds.sweep.members import Members
from worker.kinds.sweep.spec import SweepSpec, vary_pointer

_SECONDS_A_MEMBER = 6e-4
"""To validate its spec and to take its summary apart."""
_PLAIN_NUMBERS = 100
"""Of a summary, outside its lists, with the flags of its warnings."""
_SUMMARY_BYTES = 500_000
"""For the extremes of a hundred numbers."""


def cost(spec: SweepSpec, inputs: Inputs) -> Cost:
    inputs = CachedInputs(inputs)
    members = Members.of(spec, inputs)
    costs = [_member_cost(members, index, inputs) for index in range(len(members))]
    # Every member's arrays are padded to the largest.
    numbers = 8 * (_PLAIN_NUMBERS + max(each.summary_values for each in costs))
    each_keeps = numbers + (max(each.result_bytes for each in costs) if spec.keep else 0)
    kept = each_keeps * len(costs)
    whole = Cost.of(
        seconds={"members": sum(each.seconds for each in costs), "gathering": 0.01},
        memory={"member": max(each.memory_bytes for each in costs), "parts and whole": 2 * kept},
        result={"arrays": kept, "summary": _SUMMARY_BYTES},
        points=max(each.points for each in costs),
        pointer="/keep" if spec.keep and kept > 2**28 else "/vary",
    )
    parts = [replace(each, result_bytes=each_keeps) for each in costs]
    return replace(whole, subject="The sweep", members=parts)


@contextmanager
def blaming_member(members: Members, index: int) -> Iterator[str]:
    """Turn a refusal of a member into one of the sweep. Gives what to call the member."""
    subject = f"The member with {members.label(index)}"
    try:
        yield subject
    except InvalidSpecError as refusal:
        errors = [
            FieldError(_in_sweep(members, error.pointer), f"{subject} is invalid. {error.detail}")
            for error in refusal.errors
        ]
        raise InvalidSpecError(errors, code=refusal.code) from None


def _member_cost(members: Members, index: int, inputs: Inputs) -> Cost:
    with blaming_member(members, index) as subject:
        own = estimate(members.kind, validate(members.kind.spec, members.spec(index)), inputs)
    pointer = _in_sweep(members, own.pointer)
    return replace(own, seconds=own.seconds + _SECONDS_A_MEMBER, pointer=pointer, subject=subject)


def _in_sweep(members: Members, pointer: str) -> str:
    """Where a member's field stands in the sweep's spec."""
    is_varied = any(pointer == dimension.pointer for dimension in members.dimensions)
    return vary_pointer(pointer) if is_varied else f"/spec{pointer}"
