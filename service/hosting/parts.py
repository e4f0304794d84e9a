"""The entry point of a supervised part: ``api <descriptor>``, ``quick`` or ``long``."""

import socket
import sys

from worker.settings import Settings

if __name__ == "__main__":
    if sys.argv[1] == "api":
        from service.api.server import run_api

        run_api(Settings(), socket.socket(fileno=int(sys.argv[2])))
    else:
        from worker.running.main import run_worker

        sys.exit(run_worker(Settings(), "quick" if sys.argv[1] == "quick" else "long"))
