"""Each kind at its usual size and at about ten times that, against its cost estimate."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from benchmarks.harness import measure
from benchmarks.reconstruction import FREQUENCY, loop_scan
from nfcore import set_thread_count
from worker.contract.datasets import Dataset, MemoryInputs
from worker.kinds import KINDS
from worker.running.execution import warm_up

SCAN_ID = "0" * 32


@dataclass(frozen=True)
class Series:
    kind: str
    measure: str
    sizes: tuple[Any, Any]
    changes: Callable[[Any], dict[str, Any]]


def _plane(count: int, **more: Any) -> dict[str, Any]:
    span = {"start": -0.2, "stop": 0.2, "count": count}
    return {"grid": {"x_m": span, "y_m": span, **more}}


def _scan(method: str) -> Callable[[int], dict[str, Any]]:
    return lambda _: {"scan": {"job_id": SCAN_ID}, "heights_m": [0.01, 0.05, 0.1], "method": method}


def _array(method: str) -> Callable[[tuple[int, int]], dict[str, Any]]:
    return lambda size: {
        "method": method,
        "array": {"nx": size[0], "ny": size[1], "dx_wl": 0.6, "dy_wl": 0.6},
    }


SERIES = {
    "loop-field": Series(
        "loop-field", "points a side", (101, 319), lambda n: _plane(n, z_m=[0.01, 0.05, 0.1])
    ),
    "pws, fft": Series("pws", "samples a side", (101, 319), _scan("fft")),
    "pws, sources": Series("pws", "samples a side", (64, 201), _scan("equivalent-sources")),
    "ring-array": Series("ring-array", "points a side", (161, 509), lambda n: {"plane_samples": n}),
    "etc, published": Series("etc-synthesis", "elements", ((10, 8), (32, 24)), _array("published")),
    "etc, guaranteed": Series(
        "etc-synthesis", "elements", ((8, 6), (24, 20)), _array("guaranteed")
    ),
    "rfid-coverage": Series("rfid-coverage", "points a side", (181, 572), _plane),
    "rfid-design": Series("rfid-design", "dBi", (12, 17), lambda gain: {"min_gain_dbi": gain}),
}


def _inputs(count: int) -> MemoryInputs:
    scan = loop_scan(count)
    arrays: dict[str, Any] = {"x_m": scan.x, "y_m": scan.y, "z_m": np.array([scan.z])}
    arrays |= {f"h{axis}": values[None] for axis, values in scan.components.items()}
    meta = {"summary": {"frequency_hz": FREQUENCY}, "warnings": []}
    return MemoryInputs(results={SCAN_ID: Dataset.of(meta, arrays)})


def scaling_line(name: str, index: int) -> str:
    """One line of the table, on one thread."""
    set_thread_count(1)
    warm_up()
    series = SERIES[name]
    kind, size = KINDS[series.kind], series.sizes[index]
    spec, inputs = (
        {**kind.example, **series.changes(size)},
        _inputs(size if series.kind == "pws" else 3),
    )
    cost = kind.cost(kind.spec.model_validate(spec), inputs)
    found = measure(lambda: kind.compute(spec, inputs), repeats=1 if cost.seconds > 1 else 3)
    label = " × ".join(map(str, size)) if isinstance(size, tuple) else size
    return (
        f"| {name} | {label} {series.measure} | {found.seconds:.3g} | "
        f"{cost.seconds / found.seconds:.1f} "
        f"| {found.peak_bytes / 1e6:.0f} | {cost.memory_bytes / max(found.peak_bytes, 1):.1f} |"
    )
