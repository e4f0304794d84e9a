"""The FastAPI application."""

import asyncio
import logging
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import Any

import anyio.to_thread
from fastapi import FastAPI
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import FileResponse, Response
from fastapi.staticfiles import StaticFiles
from fastapi_offline import FastAPIOffline
from redis import RedisError

from service.api import problems
from service.api.access import Gate
from service.api.context import Services
from service.api.metrics import Stopwatch
from service.api.openapi import completed
from service.api.routes import health, jobs, kinds, library, results, sketches, slices, uploads
from service.api.sandbox import Sandbox
from service.api.watcher import Watcher
from worker.running.queues import create_celery, sweep
from worker.settings import Settings
from worker.store import Store
from worker.store.troubles import TroubleLog

_WEB = Path(__file__).parents[1] / "web"
_PAGE_POLICY = (
    "default-src 'self'; img-src 'self' blob: data:; base-uri 'none'; frame-ancestors 'none'; "
    # The two style attributes that Plotly sets: an empty one, and one that keeps pixels sharp.
    "style-src-attr 'unsafe-hashes' 'sha256-47DEQpj8HBSa+/TImW+5JCeuQeRkm5NMpJWZG3hSuFU=' "
    "'sha256-AR/cKIZjWPcPmBUPDA6oti9XBiTbJvz0Cro2J1VzzS8='"
)
# Otherwise a browser would mix the modules of two releases.
_CHECKED = {"Cache-Control": "no-cache"}
# A thread waits on the store for each request, and a frozen store must not use them all up.
_THREADS = 256

log = logging.getLogger("nearfield")


async def _keep_house(services: Services) -> None:
    store, is_checked = services.store, False
    troubles = TroubleLog(store.probe)
    while True:
        try:
            await run_in_threadpool(troubles.look)
            await run_in_threadpool(sweep, store, services.celery)
            if not is_checked and await run_in_threadpool(store.evicts):
                log.warning(
                    "This Redis evicts keys, which loses jobs. Set maxmemory-policy noeviction."
                )
            is_checked = True
        except RedisError as error:
            log.debug("The sweep failed: %s", error)
        except Exception:
            log.exception("The sweep met a fault")
        await asyncio.sleep(0.8)


async def _page() -> FileResponse:
    headers = _CHECKED | {"Content-Security-Policy": _PAGE_POLICY}
    return FileResponse(_WEB / "index.html", headers=headers)


class _PageFiles(StaticFiles):
    def file_response(self, *arguments: Any, **options: Any) -> Response:
        response = super().file_response(*arguments, **options)
        response.headers.update(_CHECKED)
        return response


def create_app(settings: Settings) -> FastAPI:
    @asynccontextmanager
    async def lifespan(app: FastAPI) -> AsyncIterator[None]:
        anyio.to_thread.current_default_thread_limiter().total_tokens = _THREADS
        store = Store(settings)
        services = Services(
            settings, store, create_celery(settings), Watcher(store), Sandbox(settings)
        )
        app.state.services = services
        housekeeping = asyncio.create_task(_keep_house(services))
        yield
        housekeeping.cancel()
        services.watcher.close()

    app = FastAPIOffline(
        title="nearfield",
        version=version("nearfield"),
        summary="Antenna near fields, scan reconstruction and array synthesis, as jobs.",
        lifespan=lifespan,
        root_path=settings.root_path,
        redoc_url=None,
        separate_input_output_schemas=False,
        generate_unique_id_function=lambda route: route.name,
        swagger_ui_parameters={"validatorUrl": None},
    )
    for module in (kinds, sketches, jobs, results, slices, uploads, health, library):
        app.include_router(module.router)
    app.add_api_route("/", _page, include_in_schema=False)
    app.mount("/static", _PageFiles(directory=_WEB))
    problems.install(app)
    app.add_middleware(Stopwatch)
    app.add_middleware(Gate, settings=settings)
    app.openapi = partial(completed, app.openapi)  # type: ignore[method-assign]
    return app
