"""Running a job with no server."""

import uuid
from collections.abc import Mapping
from pathlib import Path
from typing import Any
from weakref import WeakValueDictionary

from nearfield.engine import engine
from nearfield.progress import OnProgress, shown
from nearfield.result import Result

_RESULTS: WeakValueDictionary[str, Result] = WeakValueDictionary()


def run(
    kind: str,
    spec: Mapping[str, Any],
    *,
    name: str | None = None,
    progress: OnProgress | None = None,
) -> Result:
    """Compute in this process what ``Client.run`` would on a server, with the same errors.

    A later spec can name the result's ``job_id`` for as long as the result is kept.
    """
    job_id = uuid.uuid4().hex
    earlier = {key: (result.meta, result.arrays) for key, result in _RESULTS.items()}
    with shown(progress) as report:

        def advance(fraction: float, step: str) -> None:
            if report is not None:
                report({"id": job_id, "status": "running", "progress": fraction, "step": step})

        computed = engine().compute(kind, spec, Path(), advance, earlier=earlier).named(name)
    _RESULTS[job_id] = result = Result.of(computed.meta, computed.arrays, job_id)
    return result
