"""The geometry of ``sweep``: that of its first member."""

from dataclasses import replace

from worker.contract.datasets import Inputs
from worker.contract.figures import Figure
from worker.contract.validation import validate
from worker.kinds.sweep.cost import blaming_member
from worker.kinds.sweep.members import Members
from worker.kinds.sweep.spec import SweepSpec


def sketch(spec: SweepSpec, inputs: Inputs) -> Figure:
    members = Members.of(spec, inputs)
    with blaming_member(members, 0):
        first = members.kind.sketch(validate(members.kind.spec, members.spec(0)), inputs)
    which = f"Member 1 of {len(members)}, with {members.label(0)}"
    return replace(first, conditions=[which, *first.conditions])
