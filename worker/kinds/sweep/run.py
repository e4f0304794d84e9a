"""Running a sweep: in parts on workers, or whole in one process."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from nfcore.errors import NearfieldError, Notice
from nfcore.progress import Progress
from worker.contract.datasets import CachedInputs, Dataset, Inputs
from worker.contract.kind import Array, Outcome
from worker.kinds.sweep.describing import described
from worker.kinds.sweep.findings import Findings
from worker.kinds.sweep.members import Members
from worker.kinds.sweep.numbers import numbers_of
from worker.kinds.sweep.spec import SweepSpec, SweepSummary

_LOST = "Its worker died three times, probably for lack of memory."
_NO_MEMORY = "It needs more memory than the worker allows."


def run(spec: SweepSpec, inputs: Inputs, progress: Progress) -> Outcome[SweepSummary]:
    members = Members.of(spec, inputs)
    return described(members, _run(spec, members, range(len(members)), inputs, progress))


def run_part(spec: SweepSpec, inputs: Inputs, chosen: range, progress: Progress) -> Dataset:
    return _run(spec, Members.of(spec, inputs), chosen, inputs, progress).stored()


def gather(
    parts: Sequence[Dataset], spec: SweepSpec, inputs: Inputs, progress: Progress
) -> Outcome[SweepSummary]:
    members = Members.of(spec, inputs)
    findings, missing = Findings(0, len(members)), set(range(len(members)))
    for number, part in enumerate(parts):
        progress(number / len(parts), "Gathering the members")
        missing.difference_update(findings.include(part))
    for index in sorted(missing):
        findings.fail(index, "worker_lost", _LOST)
    return described(members, findings)


def _run(
    spec: SweepSpec, members: Members, chosen: range, inputs: Inputs, progress: Progress
) -> Findings:
    kind, inputs, findings = members.kind, CachedInputs(inputs), Findings(chosen.start, chosen.stop)
    for done, index in enumerate(chosen):

        def advance(fraction: float, _: str, done: int = done, index: int = index) -> None:
            progress((done + fraction) / len(chosen), f"Member {index + 1} of {len(members)}")

        advance(0.0, "")
        try:
            outcome = kind.outcome(kind.spec.model_validate(members.spec(index)), inputs, advance)
        except NearfieldError as error:
            findings.fail(index, error.code, str(error))
        except MemoryError:
            findings.fail(index, "out_of_memory", _NO_MEMORY)
        else:
            findings.add(index, "summary", numbers_of(outcome.summary))
            findings.add(index, "kept", _kept(outcome, spec.keep))
            findings.warn(index, [*outcome.warnings, *_not_kept(outcome, spec.keep)])
    return findings


def _not_kept(outcome: Outcome[Any], keep: Sequence[str]) -> list[Notice]:
    absent, present = [name for name in keep if name not in outcome.arrays], outcome.arrays
    message = f"There is no array {', '.join(absent)} to keep, only {', '.join(present)}."
    return [Notice("not_kept", message)] if absent else []


def _kept(outcome: Outcome[Any], keep: Sequence[str]) -> dict[str, Array]:
    """The arrays asked for, with the coordinates along them. Copies, so that the rest can go."""
    dims = {dim for name in keep if name in outcome.arrays for dim in outcome.arrays[name].dims}
    return {
        name: replace(array, values=array.values.copy())
        for name, array in outcome.arrays.items()
        if name in keep or (array.coordinate and dims.issuperset(array.dims))
    }
