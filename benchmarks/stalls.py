"""How long the heaviest requests hold up others: ``python -m benchmarks.stalls``."""

import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import orjson

from benchmarks.running import Service
from worker.kinds import KINDS

_QUICK = orjson.dumps(KINDS["loop-field"].example)

SLOW_TO_CHECK = {
    "frequency_hz": 2.4e9,
    "focal_distance_wl": 3,
    "rings": [{"elements": 2048, "radius_wl": 100 + ring} for ring in range(64)],
    "element": {"type": "short-dipole", "length_wl": 0.001},
    "sweep_focal_distances_wl": {"start": 1, "stop": 2, "count": 10**6},
}
"""A few kilobytes, but 131,072 dipoles to check for overlaps and a million designs to cost."""


def inline_scan(cell: object) -> dict[str, Any]:
    """A ``pws`` spec with one value in two million cells."""
    span, cells = {"start": 0, "stop": 1, "count": 1000}, [[cell] * 1000] * 1000
    scan = {"x_m": span, "y_m": span, "z_m": 0.1, "hz": {"re": cells, "im": cells}}
    return {"frequency_hz": 1e6, "scan": scan, "heights_m": 0.2}


def _line(service: Service, name: str, kind: str, spec: object) -> str:
    http, body, longest = service.http, orjson.dumps(spec), [0.0, 0.0]
    api = service.part("api")
    others = ("GET", "/healthz", None), ("POST", "/v1/loop-field", _QUICK)
    with ThreadPoolExecutor(1) as pool:
        start = time.perf_counter()
        pending = pool.submit(http.post, f"/v1/{kind}?time_limit_s=0.001", content=body)
        while not pending.done():
            for index, (method, path, content) in enumerate(others):
                sent = time.perf_counter()
                http.request(method, path, content=content).raise_for_status()
                longest[index] = max(longest[index], time.perf_counter() - sent)
            time.sleep(0.03)
    return (
        f"| {name} | {len(body) / 1e6:.1f} | {pending.result().status_code} "
        f"| {time.perf_counter() - start:.2f} | {longest[0]:.3f} | {longest[1]:.3f} "
        f"| {api.memory_info().rss / 1e6:.0f} |"
    )


def main() -> None:
    requests = {
        "A scan of faults": ("pws", inline_scan("n/a")),
        "Rings that are slow to check": ("ring-array", SLOW_TO_CHECK),
        "A sound scan": ("pws", inline_scan(0.125)),
        "A sound scan at the limit": ("pws", inline_scan(0.1234567890123)),
    }
    print("| Request | MB | Status | s | Longest /healthz | Longest submission | API's MB |")
    print("|---" * 7 + "|")
    with tempfile.TemporaryDirectory() as folder, Service(Path(folder), stop_grace_s=0) as service:
        service.http.post("/v1/loop-field", content=_QUICK).raise_for_status()
        for name, (kind, spec) in requests.items():
            print(_line(service, name, kind, spec), flush=True)


if __name__ == "__main__":
    main()
