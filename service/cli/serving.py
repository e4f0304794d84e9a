"""``serve``, ``api`` and ``worker``."""

import sys
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from nfcore.errors import InputError

if TYPE_CHECKING:
    from worker.settings import Settings

Host = Annotated[
    str | None, typer.Option(help="The address to listen on.", show_default="127.0.0.1")
]
Port = Annotated[int | None, typer.Option(help="0 takes any free port.", show_default="8000")]
RedisUrl = Annotated[str | None, typer.Option(help="An external Redis, as redis://host:6379/0.")]
Unauthenticated = Annotated[
    bool,
    typer.Option("--allow-unauthenticated", help="Listen beyond this machine with no API key."),
]


class QueueChoice(StrEnum):
    QUICK = "quick"
    LONG = "long"
    BOTH = "both"


def _settings(*, needs_store: bool = False, **given: Any) -> "Settings":
    from pydantic import ValidationError

    from worker.settings import Settings

    if sys.platform == "win32":
        raise InputError("The server does not run on Windows itself. Use WSL2 or Docker.")
    try:
        settings = Settings(**{name: value for name, value in given.items() if value is not None})
    except ValidationError as error:
        first = error.errors()[0]
        raise InputError(f"The setting {first['loc'][0]} is wrong: {first['msg']}.") from None
    if needs_store and settings.redis_url is None:
        raise InputError("Give --redis-url. Only 'nearfield serve' has a store of its own.")
    if settings.redis_url is not None:
        from worker.store.connection import check_url

        check_url(settings.redis_url)
    return settings


def serve(
    host: Host = None,
    port: Port = None,
    data_dir: Annotated[
        Path | None,
        typer.Option(help="Where jobs are kept.", show_default="~/.local/share/nearfield"),
    ] = None,
    redis_url: RedisUrl = None,
    allow_unauthenticated: Unauthenticated = False,
) -> None:
    """Run the whole service: store, workers and API."""
    settings = _settings(
        host=host,
        port=port,
        data_dir=data_dir,
        redis_url=redis_url,
        allow_unauthenticated=allow_unauthenticated or None,
    )
    from service.hosting import launch

    launch.serve(settings)


def api(
    host: Host = None,
    port: Port = None,
    redis_url: RedisUrl = None,
    allow_unauthenticated: Unauthenticated = False,
) -> None:
    """Run the API alone, on an external Redis."""
    settings = _settings(
        needs_store=True,
        host=host,
        port=port,
        redis_url=redis_url,
        allow_unauthenticated=allow_unauthenticated or None,
    )
    from service.api import listening, server

    listening.check_exposure(settings)
    with listening.listen(settings) as listener:
        print(f"The API is starting on {listening.address_of(listener)}", flush=True)
        server.run_api(settings, listener)


def worker(
    queue: Annotated[QueueChoice, typer.Option(help="The queue to serve.")] = QueueChoice.BOTH,
    concurrency: Annotated[
        int | None, typer.Option(help="Jobs at once, for each queue.", show_default="1")
    ] = None,
    redis_url: RedisUrl = None,
    check: Annotated[
        bool,
        typer.Option("--check", help="Start nothing; fail unless this machine has a ready worker."),
    ] = False,
) -> None:
    """Run workers alone, on an external Redis."""
    from worker.settings import QUEUES

    queues = [name for name in QUEUES if queue in (name, QueueChoice.BOTH)]
    counts = {f"{name}_workers": concurrency for name in queues}
    settings = _settings(needs_store=True, redis_url=redis_url, **counts)
    from service.hosting import launch

    (launch.check_workers if check else launch.work)(settings, queues)
