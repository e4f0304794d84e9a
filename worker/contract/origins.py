"""Where a job's data came from: the records that its spec names, and the files behind them."""

from collections.abc import Iterable, Iterator

from worker.contract.datasets import Dataset, Inputs
from worker.contract.specs import Spec

_MOST_FILES = 20


def inputs_of(part: object) -> Iterator[str]:
    """The stored records that a spec names, as ``scan:<id>``, ``pattern:<id>`` or ``job:<id>``."""
    if isinstance(part, Spec | dict):
        for name, value in dict(part).items():
            if name in ("scan_id", "pattern_id", "job_id") and isinstance(value, str):
                yield f"{name.removesuffix('_id')}:{value}"
            else:
                yield from inputs_of(value)
    # A list of numbers may be long, and holds no specs.
    elif isinstance(part, list | tuple) and part and isinstance(part[0], Spec | dict):
        for each in part:
            yield from inputs_of(each)


def open_input(record: str, inputs: Inputs) -> Dataset:
    """One of the records that ``inputs_of`` names."""
    record_type, _, record_id = record.partition(":")
    read = {"scan": inputs.scan, "pattern": inputs.pattern, "job": inputs.result}[record_type]
    return read(record_id)


def first_files(names: Iterable[str]) -> list[str]:
    """As many distinct names as a list can show. A body that was sent bare has none."""
    return list(dict.fromkeys(filter(None, names)))[:_MOST_FILES]


def files_of(spec: Spec, inputs: Inputs) -> list[str]:
    """The names of the uploaded files that a job reads, itself or through earlier jobs."""
    metas = (open_input(record, inputs).meta for record in dict.fromkeys(inputs_of(spec)))
    return first_files(name for meta in metas for name in meta.get("names", meta.get("files", ())))
