"""The system's Redis with ``nearfield api`` and ``worker`` commands, for the soak and the tests."""

import socket
from contextlib import suppress
from pathlib import Path
from typing import Any, Self

import httpx
import psutil

from benchmarks.running import COMMAND, Command, eventually, kill
from worker.settings import Settings
from worker.store import Store


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return int(probe.getsockname()[1])


class Cluster:
    """Named commands in one folder, each of which can be killed and started again."""

    def __init__(self, folder: Path, **settings: Any) -> None:
        self.folder, self.port, self.socket = folder, free_port(), folder / "redis.sock"
        self.settings = {"redis_url": f"redis://127.0.0.1:{self.port}/0"} | settings
        self.commands: dict[str, Command] = {}
        self._recipes: dict[str, tuple[list[str], dict[str, Any]]] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for name in reversed(self.commands):
            self.kill(name)

    def start(self, name: str, *arguments: str, **settings: Any) -> Command:
        """Run a command; with no arguments, the one that last had this name."""
        if arguments:
            self._recipes[name] = (list(arguments), self.settings | settings)
        words, given = self._recipes[name]
        self.commands[name] = Command(words, self.folder / f"{name}.log", **given)
        return self.commands[name]

    def kill(self, name: str) -> None:
        command = self.commands[name]
        if command.process.poll() is None:
            with suppress(psutil.NoSuchProcess):
                kill(*command.family())
        command.process.wait()

    def redis(self, program: str, *options: str) -> None:
        listen = ("--bind", "127.0.0.1", "--port", str(self.port), "--unixsocket", self.socket.name)
        self.start("redis", program, *listen, "--save", "", *options).await_line("eady to accept")

    def api(self, name: str = "api", **settings: Any) -> str:
        """Start an API, and return its URL."""
        port = free_port()
        self.start(name, COMMAND, "api", "--port", str(port), **settings).await_line("starting on")
        return f"http://127.0.0.1:{port}"

    def worker(self, name: str = "worker", *options: str, **settings: Any) -> Command:
        return self.start(name, COMMAND, "worker", *options, **settings)

    def store(self) -> Store:
        return Store(Settings(redis_url=self.settings["redis_url"]), timeout=10)


def await_ready(url: str, seconds: float = 180) -> None:
    eventually(lambda: httpx.get(f"{url}/readyz", trust_env=False, timeout=30).is_success, seconds)
