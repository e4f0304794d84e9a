"""Prometheus metrics: the store's own, and this process's requests."""

import time
from collections.abc import Iterator

from prometheus_client import CollectorRegistry, Histogram, Metric, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily
from prometheus_client.registry import Collector
from redis import RedisError
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from worker.store import Store

_REQUESTS = Histogram(
    "nearfield_http_request_seconds",
    "Time to the start of a reply.",
    ["route", "status"],
    registry=None,
)


class _StoreCollector(Collector):
    def __init__(self, store: Store) -> None:
        self._store = store

    def collect(self) -> Iterator[Metric]:
        try:
            census, capacity = self._store.census(), self._store.capacity()
        except RedisError:
            census = None
        yield GaugeMetricFamily(
            "nearfield_store_up", "Whether the store answers.", census is not None
        )
        if census is None:
            return
        yield GaugeMetricFamily(
            "nearfield_store_bytes", "Bytes stored or reserved.", census.stored_bytes
        )
        yield GaugeMetricFamily("nearfield_store_capacity_bytes", "The limit on those.", capacity)
        yield GaugeMetricFamily("nearfield_jobs_running", "Jobs being computed.", census.running)
        yield CounterMetricFamily(
            "nearfield_jobs_requeued", "Jobs taken back from a worker.", census.requeued
        )
        queued = GaugeMetricFamily("nearfield_jobs_queued", "Jobs waiting.", labels=["queue"])
        workers = GaugeMetricFamily(
            "nearfield_workers", "Workers that are ready.", labels=["queue"]
        )
        finished = CounterMetricFamily(
            "nearfield_jobs_finished", "Jobs ended.", labels=["kind", "status"]
        )
        busy = CounterMetricFamily(
            "nearfield_job_seconds", "Time spent running jobs.", labels=["kind"]
        )
        for queue, count in census.queued.items():
            queued.add_metric([queue], count)
            workers.add_metric([queue], census.workers[queue])
        for labels, count in census.finished.items():
            finished.add_metric(labels, count)
        for kind, seconds in census.busy_seconds.items():
            busy.add_metric([kind], seconds)
        yield from (queued, workers, finished, busy)


def exposition(store: Store) -> bytes:
    registry = CollectorRegistry()
    registry.register(_REQUESTS)
    registry.register(_StoreCollector(store))
    return generate_latest(registry)


class Stopwatch:
    """ASGI middleware that times requests, by route rather than by path, so labels stay few."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        start = time.perf_counter()

        async def timed_send(message: Message) -> None:
            if message["type"] == "http.response.start":
                route = getattr(scope.get("route"), "name", "other")
                _REQUESTS.labels(route, message["status"]).observe(time.perf_counter() - start)
            await send(message)

        await self._app(scope, receive, timed_send)
