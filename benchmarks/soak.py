"""Mixed jobs from many clients on loopback, with random kills: ``python -m benchmarks.soak``."""

import random
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import Any

import numpy as np
import psutil
import typer

from benchmarks.running import Service, kill
from benchmarks.serving import running_service
from nearfield import Client, NearfieldError
from nfcore import set_thread_count
from worker.contract.datasets import Dataset
from worker.kinds import KINDS

_VICTIMS = (
    "quick child",
    "long child",
    "quick worker",
    "long worker",
    "api",
    "store",
    "everything",
)
_PATIENCE = 600.0


def _requests() -> list[tuple[str, dict[str, Any], float]]:
    """Kinds and specs, each with its weight in the mix."""
    span = {"start": -0.2, "stop": 0.2, "count": 150}
    circle = {"shape": "circle", "radius_m": 0.07, "wire_radius_m": 0.001}
    changes: list[tuple[str, dict[str, Any], float]] = [
        *(("loop-field", {"drive": {"voltage_v": volts}}, 5) for volts in range(1, 9)),
        ("pws", {}, 25),
        ("ring-array", {}, 20),
        ("rfid-coverage", {}, 8),
        ("etc-synthesis", {}, 4),
        (
            "loop-field",
            {"loop": circle, "grid": {"x_m": span, "y_m": span, "z_m": [0.01, 0.02, 0.03]}},
            3,
        ),
        ("rfid-design", {}, 0.1),
    ]
    return [(kind, {**KINDS[kind].example, **more}, weight) for kind, more, weight in changes]


def _strike(service: Service, victim: str) -> None:
    if victim == "everything":
        kill(*service.command.family())
        service.command.process.wait()
        service.start()
    elif victim.endswith("child"):
        kill(*service.computing(victim.split()[0]))
    else:
        kill(service.part(victim))


def _is_intact(client: Client, job: dict[str, Any], expected: Dataset) -> bool:
    arrays = client.result(job).arrays
    return arrays.keys() == expected.arrays.keys() and all(
        np.allclose(arrays[name], values, rtol=1e-6, atol=1e-9 * np.abs(values).max())
        for name, values in expected.arrays.items()
    )


def main(
    jobs: int = 2000,
    clients: int = 32,
    seed: int = 0,
    seconds_between_kills: float = 10,
    minutes: float = 30,
) -> None:
    """Count lost, doubly finished and corrupt jobs. No job is started after --minutes."""
    set_thread_count(1)
    chance, requests = random.Random(seed), _requests()
    expected = [KINDS[kind].compute(spec) for kind, spec, _ in requests]
    plan = chance.choices(range(len(requests)), [weight for *_, weight in requests], k=jobs)
    kills, done, start = Counter[str](), threading.Event(), time.monotonic()

    with (
        running_service(quick_seconds=0.3) as service,
        Client(service.url, retry_s=_PATIENCE) as client,
    ):

        def saboteur() -> None:
            while not done.wait(chance.uniform(0.5, 1.5) * seconds_between_kills):
                victim = (
                    _VICTIMS[kills.total() % len(_VICTIMS)]
                    if kills.total() < 7
                    else chance.choice(_VICTIMS)
                )
                with suppress(psutil.Error, KeyError):
                    _strike(service, victim)
                    kills[victim] += 1

        def await_clients(pool: ThreadPoolExecutor) -> None:
            pool.shutdown()
            done.set()

        def follow(index: int) -> tuple[str, dict[str, Any] | None]:
            if time.monotonic() - start > 60 * minutes:
                return "not started", None
            job = client.submit(*requests[index][:2])
            try:
                job = client.wait(job, timeout_s=_PATIENCE)
                if job["status"] != "succeeded":
                    return job["error"]["code"], job
                return "intact" if _is_intact(client, job, expected[index]) else "corrupt", job
            except (NearfieldError, TimeoutError):
                return "lost", None

        with ThreadPoolExecutor(clients) as pool:
            outcomes = pool.map(follow, plan)
            threading.Thread(target=await_clients, args=[pool]).start()
            # Linux ends a child with the thread that started it, so restarts happen on this one.
            saboteur()
        service.await_ready()
        endings = list(outcomes)
        ended = [job for _, job in endings if job]
        changed = sum(client.job(job) != job for job in ended)
        census = service.store().census()

    counts = Counter(ending for ending, _ in endings)
    doubled = changed + max(0, sum(census.finished.values()) - jobs + counts["not started"])
    print(f"{jobs} jobs from {clients} clients in {time.monotonic() - start:.0f} s: {dict(counts)}")
    print(
        f"{kills.total()} kills: {dict(kills)}; {census.requeued} jobs were taken back and run "
        "again"
    )
    print(f"lost {counts['lost']}, doubly finished {doubled}, corrupt {counts['corrupt']}")
    if doubled or counts.keys() - {"intact", "worker_lost"}:
        raise SystemExit(1)


if __name__ == "__main__":
    typer.run(main)
