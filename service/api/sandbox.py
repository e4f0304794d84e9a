"""Runs the API's heavy chores in processes of their own, within limits of time and memory.

A parser that hangs or crashes on a hostile file, or a picture that takes seconds, then costs one
short-lived process and stalls no other request.
"""

import asyncio
import multiprocessing
import resource
import sys
import threading
from collections.abc import Callable
from multiprocessing import forkserver
from multiprocessing.connection import Connection
from typing import Any, TypeVar

import psutil
from fastapi.concurrency import run_in_threadpool

from service.api.problems import RefusalError
from worker.settings import Settings

T = TypeVar("T")

_AT_ONCE = 2
_MOST_PENDING = 32


def _serve(
    pipe: Connection, allowance: int, chore: Callable[..., Any], arguments: tuple[Any, ...]
) -> None:
    if sys.platform == "linux":
        hard = resource.getrlimit(resource.RLIMIT_AS)[1]
        soft = psutil.Process().memory_info().vms + allowance
        resource.setrlimit(resource.RLIMIT_AS, (soft if hard < 0 else min(soft, hard), hard))
    try:
        pipe.send((chore(*arguments), None))
    except Exception as error:
        pipe.send((None, error))


class Sandbox:
    def __init__(self, settings: Settings) -> None:
        self._settings, self._slots, self._pending = settings, asyncio.Semaphore(_AT_ONCE), 0
        self._context = multiprocessing.get_context("forkserver")
        self._context.set_forkserver_preload([__name__, "service.api.chores"])
        threading.Thread(target=forkserver.ensure_running, daemon=True).start()

    async def run(self, subject: str, chore: Callable[..., T], *arguments: Any) -> T:
        """The value of a module's function; ``subject`` names the work in an error."""
        if self._pending >= _MOST_PENDING:
            raise RefusalError(
                429, "busy", "Too many uploads, figures and exports are waiting.", retry_after=2
            )
        self._pending += 1
        try:
            async with self._slots:
                return await run_in_threadpool(self._run, subject, chore, arguments)
        finally:
            self._pending -= 1

    def _run(self, subject: str, chore: Callable[..., T], arguments: tuple[Any, ...]) -> T:
        seconds, memory = self._settings.chore_time_limit_s, self._settings.max_memory_bytes
        reader, writer = self._context.Pipe(duplex=False)
        process = self._context.Process(
            target=_serve, args=(writer, memory, chore, arguments), daemon=True
        )
        process.start()
        writer.close()
        try:
            if not reader.poll(seconds):
                raise RefusalError(
                    422,
                    "too_slow",
                    f"{subject} took longer than the limit chore_time_limit_s, {seconds:g} s.",
                )
            value, error = reader.recv()
        except EOFError:
            raise RefusalError(
                422, "crashed", f"{subject} crashed. The data is damaged or too large."
            ) from None
        finally:
            reader.close()
            if process.is_alive():
                process.kill()
            process.join()
        if isinstance(error, MemoryError):
            raise RefusalError(
                413, "too_large", f"{subject} needs more than the limit max_memory_bytes, {memory}."
            )
        if error is not None:
            raise error
        return value
