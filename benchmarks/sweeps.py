"""Sweeps beside a client's loop, and on two workers beside one."""

from typing import Any

import numpy as np

from benchmarks.harness import Comparison, Measurement, Row, measure, require
from benchmarks.running import eventually
from benchmarks.serving import running_service
from nearfield import Client
from nfcore.arrays import Floats
from worker.kinds import KINDS

_LOOP = KINDS["loop-field"].example


def _inductances(client: Client, spec: dict[str, Any], widths: Floats) -> Floats:
    sweep = {"kind": "loop-field", "spec": spec, "vary": {"/loop/width_m": widths}}
    return client.run("sweep", sweep, progress=lambda _: None)["inductance_h"]


def _compared(ours: Measurement[Floats], peer: Measurement[Floats]) -> Comparison:
    require(np.array_equal(ours.value, peer.value), "the inductances differ")
    return Comparison(ours, peer, "the same values")


def small_members() -> Comparison:
    """The paper's loop at 200 widths. The client's loop reads only summaries, as the sweep does."""
    widths = np.linspace(0.1, 0.2, 200)
    with running_service() as service, Client(service.url) as client:

        def one_by_one() -> Floats:
            specs = ({**_LOOP, "loop": _LOOP["loop"] | {"width_m": width}} for width in widths)
            jobs = (client.submit("loop-field", spec, wait_s=60) for spec in specs)
            return np.array([job["summary"]["inductance_h"] for job in jobs])

        ours = measure(lambda: _inductances(client, dict(_LOOP), widths))
        return _compared(ours, measure(one_by_one))


def heavy_members() -> Comparison:
    """Eight members of over a second each, on long workers of one thread."""
    span = {"start": -0.2, "stop": 0.2, "count": 240}
    spec = {
        **_LOOP,
        "loop": _LOOP["loop"] | {"shape": "ellipse"},
        "grid": {"x_m": span, "y_m": span, "z_m": {"start": 0.01, "stop": 0.1, "count": 8}},
    }

    def timed(workers: int) -> Measurement[Floats]:
        with (
            running_service(long_workers=workers, threads=1) as service,
            Client(service.url) as client,
        ):
            redis = service.store().connection.redis
            holders = f"nearfield:holders:{service.store().workers('long')[0]}"
            eventually(lambda: redis.hlen(holders) == workers)
            return measure(lambda: _inductances(client, spec, np.linspace(0.1, 0.2, 8)), repeats=1)

    return _compared(timed(2), timed(1))


ROWS = [
    Row("sweep-small", "Sweep of 200 small members", "a client's loop", 3, small_members),
    Row("sweep-heavy", "Sweep of 8 heavy members, two workers", "one worker", 1.7, heavy_members),
]
