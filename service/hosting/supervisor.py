"""Starting the service's parts, restarting any that dies, and stopping them in order."""

import ctypes
import json
import logging
import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

import psutil

from nfcore.errors import InputError

_PR_SET_PDEATHSIG = 1
_SHORT_LIFE = 10.0
_FAILED_STARTS = 3

log = logging.getLogger("nearfield")


def _die_with_parent() -> None:
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)


@dataclass
class Part:
    """A process in a group of its own, so that Ctrl-C reaches only the supervisor."""

    name: str
    command: Sequence[str]
    environment: Mapping[str, str] = field(default_factory=dict)
    folder: Path = Path("/")
    descriptors: Sequence[int] = ()
    process: subprocess.Popen[bytes] | None = None
    started: float = 0.0
    failed_starts: int = 0

    def advice(self) -> str:
        """Where to look for the cause of its end."""
        return "Its log is above."

    def start(self) -> None:
        self.started = time.monotonic()
        self.process = subprocess.Popen(
            self.command,
            env={**os.environ, **self.environment},
            cwd=self.folder,
            stdin=subprocess.DEVNULL,
            pass_fds=self.descriptors,
            start_new_session=True,
            preexec_fn=_die_with_parent,
        )

    def look_after(self) -> None:
        """Whatever a living part needs done, several times a second."""

    def kill(self) -> None:
        """End the process and all that it started."""
        if self.process is not None:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self.process.pid, signal.SIGKILL)
            self.process.wait()
            self.process = None


class Supervisor:
    """``stages`` start in order and stop in reverse. The file ``ledger`` lists their processes."""

    def __init__(
        self, stages: Sequence[Sequence[Part]], grace: float, ledger: Path | None = None
    ) -> None:
        self._stages, self._grace, self._ledger = stages, grace, ledger
        self._parts = [part for stage in stages for part in stage]
        self._stop_requests = 0

    def run(self, is_ready: Callable[[], bool], on_ready: Callable[[], None]) -> None:
        """Return after SIGINT, SIGTERM or SIGHUP, with every part stopped."""
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:
                signal.signal(number, self._request_stop)
        self._end_leftovers()
        ready = False
        try:
            while not self._stop_requests:
                for part in self._parts:
                    self._tend(part, give_up=not ready)
                if not ready and (ready := is_ready()):
                    on_ready()
                time.sleep(0.1)
        finally:
            self._stop()

    def _request_stop(self, *_: object) -> None:
        self._stop_requests += 1

    def _tend(self, part: Part, *, give_up: bool) -> None:
        if part.process is not None:
            if (status := part.process.poll()) is None:
                part.look_after()
                return
            part.kill()
            crashed = status > 0 and time.monotonic() - part.started < _SHORT_LIFE
            part.failed_starts = part.failed_starts + 1 if crashed else 0
            if give_up and part.failed_starts >= _FAILED_STARTS:
                raise InputError(f"The {part.name} does not start. {part.advice()}")
            log.warning(
                "The %s ended with status %d, and is restarted. %s",
                part.name,
                status,
                part.advice(),
            )
        if not part.started or time.monotonic() - part.started > min(0.5 + part.failed_starts, 5):
            part.start()
            self._write_ledger()

    def _stop(self) -> None:
        for stage in reversed(self._stages):
            running = [part.process for part in stage if part.process]
            for process in running:
                process.terminate()
            deadline = time.monotonic() + self._grace + 8
            # A second Ctrl-C means now. Jobs that it interrupts are run again at the next start.
            while (
                any(p.poll() is None for p in running)
                and time.monotonic() < deadline
                and self._stop_requests < 2
            ):
                time.sleep(0.05)
            for part in stage:
                part.kill()
        if self._ledger:
            self._ledger.unlink(missing_ok=True)

    def _write_ledger(self) -> None:
        if self._ledger is None:
            return
        entries = {
            part.name: {
                "pid": part.process.pid,
                "created": psutil.Process(part.process.pid).create_time(),
            }
            for part in self._parts
            if part.process
        }
        with suppress(OSError):
            draft = self._ledger.with_suffix(".new")
            draft.write_text(json.dumps(entries))
            draft.replace(self._ledger)

    def _end_leftovers(self) -> None:
        """Only Linux ends the parts with a killed supervisor. Elsewhere they are still here."""
        try:
            entries = json.loads(self._ledger.read_text()).values() if self._ledger else ()
        except (OSError, ValueError):
            return
        for entry in entries:
            with suppress(psutil.Error, OSError):
                process = psutil.Process(entry["pid"])
                if process.create_time() == entry["created"]:
                    os.killpg(process.pid, signal.SIGKILL)
                    process.wait(2)
