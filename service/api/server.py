"""Running the API."""

import os
import socket
from types import FrameType

import uvicorn

from worker.loading import loading
from worker.running.logs import configure_logging
from worker.running.threads import child_environment
from worker.settings import Settings


def run_api(settings: Settings, listener: socket.socket) -> None:
    os.environ |= child_environment(1)
    configure_logging(settings, "api")
    with loading():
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
