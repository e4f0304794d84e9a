"""Runs the API's chores in processes of their own, within limits of time and memory.

A parser that hangs or crashes on a hostile file, a picture that takes seconds, or a spec with
millions of values then costs one short-lived process and stalls no other request.
"""

import asyncio
import multiprocessing
import signal
import threading
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess
from typing import Any, TypeVar

from fastapi.concurrency import run_in_threadpool

from service.api.problems import RefusalError
from worker.running.memory import limit_memory
from worker.settings import Settings

T = TypeVar("T")

_AT_ONCE = 2
_MOST_PENDING = 32
_STANDING = 4
_BRIEF_CPU_SECONDS = 0.1
_CONTEXT = multiprocessing.get_context("forkserver")


def _serve(pipe: Connection, allowance: int) -> None:
    """Do chores until the API closes the pipe, or dies."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    limit_memory(allowance)
    with suppress(EOFError, ConnectionError):
        while True:
            _do_next(pipe)


def _do_next(pipe: Connection) -> None:
    chore, arguments, cpu_seconds = pipe.recv()
    # The timer's signal ends the process, even inside native code.
    signal.setitimer(signal.ITIMER_PROF, cpu_seconds)
    outcome: tuple[Any, Exception | None]
    try:
        outcome = chore(*arguments), None
    except Exception as error:
        outcome = None, error.with_traceback(None)
    signal.setitimer(signal.ITIMER_PROF, 0)
    pipe.send(outcome)


class _DiedError(Exception):
    """The process ended before it answered."""


class _Process:
    """A process for one chore at a time. After a stop, the next chore starts another."""

    def __init__(self, settings: Settings) -> None:
        self._settings, self._starting = settings, threading.Lock()
        self._running: tuple[BaseProcess, Connection] | None = None

    def start(self) -> Connection:
        with self._starting:
            if self._running is None:
                ours, theirs = _CONTEXT.Pipe()
                allowance = self._settings.max_memory_bytes
                process = _CONTEXT.Process(target=_serve, args=(theirs, allowance), daemon=True)
                with theirs:
                    process.start()
                self._running = process, ours
            return self._running[1]

    def stop(self) -> None:
        if self._running is not None:
            (process, pipe), self._running = self._running, None
            pipe.close()
            if process.is_alive():
                process.kill()
            process.join()

    def do(
        self,
        subject: str,
        chore: Callable[..., T],
        arguments: tuple[Any, ...],
        cpu_seconds: float = 0,
    ) -> T:
        seconds, memory = self._settings.chore_time_limit_s, self._settings.max_memory_bytes
        pipe = self.start()
        try:
            pipe.send((chore, arguments, cpu_seconds))
            if not pipe.poll(seconds):
                self.stop()
                detail = f"{subject} took longer than the limit chore_time_limit_s, {seconds:g} s."
                raise RefusalError(422, "too_slow", detail)
            value, error = pipe.recv()
        except (EOFError, ConnectionError):
            self.stop()
            raise _DiedError from None
        if isinstance(error, MemoryError):
            detail = f"{subject} needs more than the limit max_memory_bytes, {memory}."
            raise RefusalError(413, "too_large", detail)
        if error is not None:
            raise error
        return value


class Sandbox:
    def __init__(self, settings: Settings) -> None:
        self._settings, self._slots, self._pending = settings, asyncio.Semaphore(_AT_ONCE), 0
        self._standing = deque(_Process(settings) for _ in range(_STANDING))
        self._standing_slots = asyncio.Semaphore(_STANDING)
        _CONTEXT.set_forkserver_preload([__name__, "service.api.preloaded"])
        for process in self._standing:
            threading.Thread(target=process.start, daemon=True).start()

    async def run(self, subject: str, chore: Callable[..., T], *arguments: Any) -> T:
        """The value of a module's function; ``subject`` names the work in an error."""
        if self._pending >= _MOST_PENDING:
            detail = "Too many uploads, large specs, figures and exports are waiting."
            raise RefusalError(429, "busy", detail, retry_after=2)
        self._pending += 1
        try:
            async with self._slots:
                return await run_in_threadpool(self._run, subject, chore, arguments)
        finally:
            self._pending -= 1

    async def run_brief(self, subject: str, chore: Callable[..., T], *arguments: Any) -> T:
        """The same for a chore that is usually brief, and that can be repeated.

        It goes to a standing process, and so waits neither for a start nor behind heavy chores.
        If it proves heavy itself, it is stopped there and joins them.
        """
        async with self._standing_slots:
            with suppress(_DiedError):
                return await run_in_threadpool(self._run_standing, subject, chore, arguments)
        return await self.run(subject, chore, *arguments)

    def _run(self, subject: str, chore: Callable[..., T], arguments: tuple[Any, ...]) -> T:
        process = _Process(self._settings)
        try:
            return process.do(subject, chore, arguments)
        except _DiedError:
            detail = f"{subject} crashed. The data is damaged or too large."
            raise RefusalError(422, "crashed", detail) from None
        finally:
            process.stop()

    def _run_standing(self, subject: str, chore: Callable[..., T], arguments: tuple[Any, ...]) -> T:
        process = self._standing.popleft()
        try:
            return process.do(subject, chore, arguments, _BRIEF_CPU_SECONDS)
        finally:
            with suppress(OSError, EOFError):
                process.start()
            self._standing.append(process)
