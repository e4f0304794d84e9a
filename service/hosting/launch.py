"""What ``nearfield serve`` and ``nearfield worker`` start."""

import json
import sys
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from socket import gethostname
from urllib.error import HTTPError
from urllib.request import ProxyHandler, build_opener

from nfcore.errors import InputError
from service.api.listening import address_of, check_exposure, listen
from service.hosting import embedded
from service.hosting.disk import StorePart
from service.hosting.supervisor import Part, Supervisor
from worker.running.logs import configure_logging
from worker.settings import QUEUES, Queue, Settings
from worker.store import Store
from worker.store.troubles import STORE_ERRORS, diagnose


def _part(name: str, settings: Settings, *arguments: str, descriptors: Sequence[int] = ()) -> Part:
    command = [sys.executable, "-P", "-m", "service.hosting.parts", *arguments]
    return Part(name, command, settings.environment(), descriptors=descriptors)


def _workers(settings: Settings, queues: Sequence[Queue]) -> list[Part]:
    return [_part(f"{queue} worker", settings, queue) for queue in queues]


def serve(settings: Settings) -> None:
    """Run the store, unless there is one, the workers and the API, until a signal stops them."""
    check_exposure(settings)
    configure_logging(settings, "serve")
    stages, ledger = [], None
    with ExitStack() as held:
        if settings.redis_url is None:
            folder = settings.data_dir.expanduser().resolve()
            held.enter_context(embedded.locked(folder))
            path, ledger = embedded.socket_path(folder), folder / "parts.json"
            stages.append([StorePart(settings, folder, path)])
            settings = settings.model_copy(
                update={"redis_url": f"unix://{path}", "store_dir": folder}
            )
        else:
            _require_store(Store(settings))
        # The supervisor keeps the socket, so requests wait rather than fail while the API restarts.
        listener = held.enter_context(listen(settings))
        api = _part("api", settings, "api", str(listener.fileno()), descriptors=[listener.fileno()])
        url = address_of(listener)
        print(f"Starting nearfield on {url} …", flush=True)
        Supervisor(
            [*stages, [*_workers(settings, QUEUES), api]], settings.stop_grace_s, ledger
        ).run(
            lambda: _is_ready(url),
            lambda: print(
                f"nearfield is ready: open {url}/ or {url}/docs. Ctrl-C stops it.", flush=True
            ),
        )


def _absence(store: Store) -> Exception | None:
    """Why the store does not answer, if so. A trouble that waiting cannot cure is raised."""
    try:
        store.probe()
    except STORE_ERRORS as error:
        trouble = diagnose(error)
        if trouble.is_misconfiguration:
            raise InputError(trouble.detail) from None
        return error if trouble.code == "store_unavailable" else None
    return None


def _require_store(store: Store) -> None:
    if error := _absence(store):
        raise InputError(f"The Redis at --redis-url does not answer: {error}")


def _is_ready(url: str) -> bool:
    """A service whose store is full is as ready as it can be: it serves downloads and deletions."""
    with suppress(OSError, ValueError):
        try:
            build_opener(ProxyHandler({})).open(f"{url}/readyz", timeout=0.5).close()
        except HTTPError as reply:
            with reply:
                return json.load(reply).get("code") == "store_full"
        return True
    return False


def work(settings: Settings, queues: Sequence[Queue]) -> None:
    """Run a worker for each queue, until a signal stops them. They wait for an absent Redis."""
    configure_logging(settings, "worker")
    store = Store(settings)
    _absence(store)
    Supervisor([_workers(settings, queues)], settings.stop_grace_s).run(
        lambda: _absence(store) is None,
        lambda: print(f"Serving the {' and '.join(queues)} queue.", flush=True),
    )


def check_workers(settings: Settings, queues: Sequence[Queue]) -> None:
    """Fail unless each queue has a ready worker on this machine."""
    store = Store(settings)
    _require_store(store)
    for queue in queues:
        if not any(name.startswith(f"{gethostname()}/") for name in store.workers(queue)):
            raise InputError(f"No worker on this machine is ready for the {queue} queue.")
