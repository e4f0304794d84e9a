"""The service's overheads, beside the transports that it stands on."""

import os
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from http.client import HTTPConnection
from pathlib import Path
from typing import Any

import httpx
from celery import Celery

from benchmarks.harness import Comparison, Row, measure, measure_by_turns, require, watch_memory
from benchmarks.running import Command, Service
from worker.kinds import KINDS

_CALLS = 50


@contextmanager
def running_service(**settings: Any) -> Iterator[Service]:
    with (
        tempfile.TemporaryDirectory() as folder,
        Service(Path(folder), log_level="warning", **settings) as service,
    ):
        yield service


def _loop_job(http: httpx.Client, count: int, heights: int) -> str:
    """The link to the NPZ of a finished job."""
    span = {"start": -0.2, "stop": 0.2, "count": count}
    grid = {"x_m": span, "y_m": span, "z_m": [0.01 * (n + 1) for n in range(heights)]}
    reply = http.post(
        "/v1/loop-field",
        json={**KINDS["loop-field"].example, "grid": grid},
        headers={"Prefer": "wait=60"},
    )
    return f"{reply.json()['links']['result']}?format=npz"


def small_job() -> Comparison:
    """The paper's loop on three planes, against Celery and HTTP on the same store and API."""
    with running_service() as service:
        http, broker = (
            service.http,
            service.redis_url.replace("unix", "redis+socket") + "?virtual_host=1",
        )
        os.environ |= {"NOOP_BROKER": broker, "PYTHONPATH": str(Path(__file__).parents[1])}
        options = [
            "worker",
            "--concurrency",
            "1",
            "--without-mingle",
            "--without-gossip",
            "--without-heartbeat",
        ]
        worker = Command(
            [sys.executable, "-m", "celery", "-A", "benchmarks.noop_worker", *options],
            service.folder / "noop.log",
        )
        caller = Celery(broker=broker, backend=broker)

        def jobs() -> list[int]:
            return [len(http.get(_loop_job(http, 41, 3)).content) for _ in range(_CALLS)]

        def transports() -> None:
            for _ in range(_CALLS):
                http.get("/healthz")
                caller.send_task("noop", queue="noop").get(timeout=60)
                http.get("/healthz")

        try:
            ours, peer = measure_by_turns(jobs, transports, rounds=8)
        finally:
            worker.stop()
    require(min(ours.value) > 48 * 41 * 41 * 3, "a result is incomplete")
    ours, other = (
        replace(ours, seconds=ours.seconds / _CALLS),
        replace(peer, seconds=peer.seconds / _CALLS),
    )
    return Comparison(ours, other, "whole results")


def download() -> Comparison:
    """Our memory here is the API's. A plain socket reads, as httpx would set the pace itself."""
    with running_service() as service:
        link, store = _loop_job(service.http, 510, 8), service.store()
        record = store.read("job", link.split("/")[3])
        arrays = store.open(record)[1]

        def from_api() -> bytes:
            with closing(HTTPConnection("127.0.0.1", service.port)) as connection:
                connection.request("GET", link)
                return connection.getresponse().read()

        with watch_memory(service.part("api")) as growth:
            from_api()
            api_bytes = growth()
        ours, peer = measure(from_api), measure(lambda: b"".join(arrays.read(0, arrays.npz_bytes)))
    require(ours.value == peer.value, "the bytes differ")
    return Comparison(
        replace(ours, peak_bytes=api_bytes), peer, f"the same {len(ours.value) / 1e6:.0f} MB"
    )


def throughput(workers: int, jobs: int = 100) -> float:
    """Jobs a second, for the 8 × 6 synthesis, with this many processes on the quick queue."""
    with running_service(quick_workers=workers, threads=1) as service:
        time.sleep(5)
        http, start = service.http, time.perf_counter()
        links = [
            http.post("/v1/etc-synthesis", json=KINDS["etc-synthesis"].example).headers["location"]
            for _ in range(jobs)
        ]
        ends = {http.get(link, headers={"Prefer": "wait=100"}).json()["status"] for link in links}
        require(ends == {"succeeded"}, "a job did not succeed")
        return jobs / (time.perf_counter() - start)


ROWS = [
    Row("small-job", "Small job, submit to NPZ", "no-op task and two HTTP calls", 1 / 2, small_job),
    Row("download", "100 MB NPZ download", "the same bytes from Redis", 1 / 2, download),
]
