"""Running the API."""

import errno
import os
import socket
from types import FrameType

import uvicorn

from nfcore.errors import InputError
from worker.running.logs import configure_logging
from worker.running.threads import child_environment
from worker.settings import Settings


def listen(settings: Settings) -> socket.socket:
    """A socket on the configured address."""
    family = socket.AF_INET6 if ":" in settings.host else socket.AF_INET
    try:
        return socket.create_server((settings.host, settings.port), family=family, backlog=1024)
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise InputError(
                f"Port {settings.port} is in use. Stop what uses it, or pass another --port."
            ) from None
        raise InputError(
            f"Cannot listen on {settings.host}, port {settings.port}: {error.strerror}."
        ) from None


def address_of(listener: socket.socket) -> str:
    """The URL at which this machine reaches a listening socket."""
    host, port = listener.getsockname()[:2]
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def run_api(settings: Settings, listener: socket.socket) -> None:
    os.environ |= child_environment(1)
    configure_logging(settings, "api")
    from service.api.app import create_app

    app = create_app(settings)

    class Server(uvicorn.Server):
        def handle_exit(self, sig: int, frame: FrameType | None) -> None:
            if hasattr(app.state, "services"):
                app.state.services.watcher.closing = True
            super().handle_exit(sig, frame)

    # An access log would record job ids and, from a careless client, keys in query strings.
    config = uvicorn.Config(
        app,
        log_config=None,
        access_log=False,
        server_header=False,
        ws="none",
        timeout_graceful_shutdown=10,
    )
    Server(config).run([listener])
