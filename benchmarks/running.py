"""A real ``nearfield`` command on loopback, for benchmarks, the soak and the tests."""

import json
import os
import re
import signal
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, Self, TypeVar

import httpx
import psutil

from service.hosting.embedded import socket_path
from worker.settings import Settings
from worker.store import Store

T = TypeVar("T")

COMMAND = str(Path(sys.executable).with_name("nearfield"))


def eventually(check: Callable[[], T | None], seconds: float = 60) -> T:
    """The first true value of a check."""
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        with suppress(httpx.TransportError):
            if value := check():
                return value
        time.sleep(0.03)
    raise TimeoutError(f"The condition did not come true within {seconds} s.")


def environment(**settings: Any) -> dict[str, str]:
    """This process's environment, with these settings in place of any of the user's."""
    kept = {name: value for name, value in os.environ.items() if not name.startswith("NEARFIELD_")}
    return kept | {f"NEARFIELD_{name.upper()}": str(value) for name, value in settings.items()}


class Command:
    """A running command, with its output in a file."""

    def __init__(self, arguments: list[str], log: Path, **settings: Any) -> None:
        self._log = log
        # What is left of an earlier command may still write to the file that had this name.
        log.unlink(missing_ok=True)
        with log.open("wb") as output:
            self.process = subprocess.Popen(
                arguments, stdout=output, stderr=output, env=environment(**settings), cwd=log.parent
            )

    @property
    def log(self) -> str:
        return self._log.read_text("utf-8", "replace")

    def await_line(self, pattern: str) -> re.Match[str]:
        def found() -> re.Match[str] | None:
            if self.process.poll() is not None:
                raise RuntimeError(f"The command ended:\n{self.log}")
            return re.search(pattern, self.log)

        return eventually(found, 180)

    def family(self) -> list[psutil.Process]:
        """The command's process and all that descend from it."""
        own = psutil.Process(self.process.pid)
        return [own, *own.children(recursive=True)]

    def stop(self) -> None:
        if self.process.poll() is None:
            self.process.send_signal(signal.SIGINT)
        try:
            self.process.wait(60)
        finally:
            self.process.kill()


def kill(*processes: psutil.Process) -> None:
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            process.kill()


class Service:
    """``nearfield serve`` in a folder of its own, on a free port that it keeps across restarts."""

    def __init__(self, folder: Path, *, prefix: tuple[str, ...] = (), **settings: Any) -> None:
        self.folder, self.data, self.port = folder, (folder / "data").resolve(), 0
        self._prefix, self._settings = prefix, settings
        key = settings.get("api_key")
        self.http = httpx.Client(
            timeout=120, trust_env=False, headers={"X-API-Key": key} if key else {}
        )

    def start(self) -> Self:
        arguments = [
            *self._prefix,
            COMMAND,
            "serve",
            "--port",
            str(self.port),
            "--data-dir",
            str(self.data),
        ]
        self.command = Command(arguments, self.folder / "serve.log", **self._settings)
        try:
            self.port = int(self.command.await_line(r"ready: open http://127.0.0.1:(\d+)")[1])
        except TimeoutError:
            self.command.stop()
            raise
        self.http.base_url = httpx.URL(self.url)
        return self

    def __enter__(self) -> Self:
        return self.start()

    def __exit__(self, *_: object) -> None:
        self.http.close()
        self.command.stop()

    @property
    def url(self) -> str:
        return f"http://127.0.0.1:{self.port}"

    @property
    def redis_url(self) -> str:
        return f"unix://{socket_path(self.data)}"

    def store(self) -> Store:
        return Store(Settings(redis_url=self.redis_url), timeout=10)

    def part(self, name: str) -> psutil.Process:
        """The ``store``, ``api``, ``quick worker`` or ``long worker``."""
        return psutil.Process(json.loads((self.data / "parts.json").read_text())[name]["pid"])

    def computing(self, queue: str) -> list[psutil.Process]:
        """A worker's computing processes."""
        children = self.part(f"{queue} worker").children()
        return [child for child in children if "spawn_main" in " ".join(child.cmdline())]

    def await_ready(self) -> None:
        eventually(lambda: self.http.get("/readyz").is_success)
