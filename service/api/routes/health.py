"""Liveness, readiness and metrics."""

from fastapi import APIRouter, Response
from fastapi.responses import PlainTextResponse
from prometheus_client import CONTENT_TYPE_LATEST

from service.api.context import Service
from service.api.metrics import exposition
from service.api.problems import RefusalError, documented
from worker.contract.specs import Report
from worker.settings import Queue

router = APIRouter(tags=["operations"], responses=documented())


class Health(Report):
    status: str


class Readiness(Health):
    workers: dict[Queue, int]


@router.get("/healthz")
async def health() -> Health:
    """The API process is alive."""
    return Health(status="alive")


@router.get("/readyz")
def readiness(services: Service) -> Readiness:
    """The store takes work, and each queue has a worker that has warmed up."""
    services.store.probe()
    workers = services.store.census().workers
    if idle := [queue for queue, count in workers.items() if not count]:
        raise RefusalError(
            503,
            "no_worker",
            f"No worker is ready for the {' and '.join(idle)} queue.",
            retry_after=2,
        )
    return Readiness(status="ready", workers=workers)


@router.get("/metrics", response_class=PlainTextResponse)
def metrics(services: Service) -> Response:
    """Prometheus metrics."""
    return Response(exposition(services.store), media_type=CONTENT_TYPE_LATEST)
