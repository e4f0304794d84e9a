"""Mixed jobs from many clients on loopback, with random kills: ``python -m benchmarks.soak``."""

import random
import tempfile
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import psutil
import typer

from benchmarks.cluster import Cluster, await_ready
from benchmarks.running import Service, kill
from benchmarks.serving import running_service
from nearfield import Client, NearfieldError, RequestError
from nfcore import set_thread_count
from worker.contract.datasets import Dataset
from worker.kinds import KINDS
from worker.store import Store

_PATIENCE = 600.0
_SETTINGS: dict[str, Any] = {"quick_seconds": 0.3}
_KEPT_ONE_IN = 10
"""These are read again at the end. The others are deleted, or the store would fill."""


@dataclass(frozen=True)
class _Deployment:
    urls: list[str]
    store: Store
    strikes: dict[str, Callable[[], None]]
    """Each kills something, and sees that it starts again."""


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
        ("sweep", {}, 2),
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


@contextmanager
def _embedded() -> Iterator[_Deployment]:
    victims = ("quick child", "long child", "quick worker", "long worker", "api", "store")
    with running_service(**_SETTINGS) as service:
        strikes = {name: partial(_strike, service, name) for name in (*victims, "everything")}
        yield _Deployment([service.url], service.store(), dict(strikes))


@contextmanager
def _clustered() -> Iterator[_Deployment]:
    """Two APIs and two worker commands on the system's Redis."""
    with (
        tempfile.TemporaryDirectory() as folder,
        Cluster(Path(folder), log_level="warning", threads=1, **_SETTINGS) as cluster,
    ):
        cluster.redis("redis-server", "--appendonly", "yes", "--appendfsync", "always")
        urls = [cluster.api(name) for name in ("api 1", "api 2")]
        workers = ("worker 1", "worker 2")
        for name in workers:
            cluster.worker(name)

        def restart(*names: str) -> None:
            for name in names:
                cluster.kill(name)
            for name in names:
                cluster.start(name)

        def kill_children(name: str) -> None:
            family = cluster.commands[name].family()
            kill(*(process for process in family if "spawn_main" in " ".join(process.cmdline())))

        strikes = {f"children of {name}": partial(kill_children, name) for name in workers}
        strikes |= {name: partial(restart, name) for name in cluster.commands}
        strikes["everything"] = partial(restart, *cluster.commands)
        yield _Deployment(urls, cluster.store(), dict(strikes))


def _is_intact(client: Client, job: dict[str, Any], expected: Dataset) -> bool:
    arrays = client.result(job).arrays
    return arrays.keys() == expected.arrays.keys() and all(
        np.allclose(
            arrays[name],
            values,
            rtol=1e-6,
            atol=1e-9 * np.abs(np.nan_to_num(values)).max(),
            equal_nan=True,
        )
        for name, values in expected.arrays.items()
    )


def main(
    jobs: int = 2000,
    clients: int = 32,
    seed: int = 0,
    seconds_between_kills: float = 10,
    minutes: float = 30,
    cluster: bool = False,
) -> None:
    """Count lost, doubly finished and corrupt jobs. No job is started after --minutes.

    --cluster runs two APIs and two worker commands on the system's Redis, in place of `serve`.
    """
    set_thread_count(1)
    chance, requests = random.Random(seed), _requests()
    expected = [KINDS[kind].compute(spec) for kind, spec, _ in requests]
    plan = chance.choices(range(len(requests)), [weight for *_, weight in requests], k=jobs)
    kills, done, start = Counter[str](), threading.Event(), time.monotonic()

    with ExitStack() as stack:
        deployment = stack.enter_context(_clustered() if cluster else _embedded())
        apis = [stack.enter_context(Client(url, retry_s=_PATIENCE)) for url in deployment.urls]
        await_ready(deployment.urls[0])

        def saboteur() -> None:
            victims = list(deployment.strikes)
            while not done.wait(chance.uniform(0.5, 1.5) * seconds_between_kills):
                turn = kills.total()
                victim = victims[turn] if turn < len(victims) else chance.choice(victims)
                with suppress(psutil.Error, KeyError):
                    deployment.strikes[victim]()
                    kills[victim] += 1

        def await_clients(pool: ThreadPoolExecutor) -> None:
            pool.shutdown()
            done.set()

        def follow(number: int, index: int) -> tuple[str, dict[str, Any] | None]:
            if time.monotonic() - start > 60 * minutes:
                return "not started", None
            # With two APIs, a job is sent to one and followed on the other.
            job = apis[number % len(apis)].submit(*requests[index][:2])
            client = apis[(number + 1) % len(apis)]
            try:
                job = client.wait(job, timeout_s=_PATIENCE)
                if job["status"] != "succeeded":
                    return job["error"]["code"], job
                ending = "intact" if _is_intact(client, job, expected[index]) else "corrupt"
            except (NearfieldError, TimeoutError):
                return "lost", None
            if number % _KEPT_ONE_IN == 0:
                return ending, job
            # A deletion that is repeated after a kill finds nothing.
            with suppress(RequestError):
                client.delete(job)
            return ending, None

        with ThreadPoolExecutor(clients) as pool:
            outcomes = pool.map(follow, range(jobs), plan)
            threading.Thread(target=await_clients, args=[pool]).start()
            # Linux ends a child with the thread that started it, so restarts happen on this one.
            saboteur()
        await_ready(deployment.urls[0])
        endings = list(outcomes)
        ended = [job for _, job in endings if job]
        changed = sum(apis[0].job(job) != job for job in ended)
        census = deployment.store.census()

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
