"""Draws figures in a process of its own, which imports Matplotlib while the caller computes.

``multiprocessing`` would start it by running the caller's script again.
"""

import os
import pickle
import signal
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import IO, TYPE_CHECKING, Any

from nfcore.errors import NearfieldError
from worker.loading import loading
from worker.running.threads import child_environment

if TYPE_CHECKING:
    from worker.contract.figures import Figure, PictureFormat

Render = Callable[["Figure", "PictureFormat"], bytes]

_PROGRAM = f"from {__name__} import serve; serve()"


@contextmanager
def easel() -> Iterator[Render]:
    """Gives a function like ``pictures.render``."""
    process = subprocess.Popen(
        [sys.executable, "-c", _PROGRAM],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env=os.environ | child_environment(1),
    )

    def render(figure: "Figure", image_format: "PictureFormat") -> bytes:
        assert process.stdin is not None
        assert process.stdout is not None
        try:
            _send((figure, image_format), process.stdin)
            return pickle.load(process.stdout)
        except (EOFError, OSError, pickle.UnpicklingError):
            raise NearfieldError(
                f"The process that draws figures ended with status {process.wait()}."
            ) from None

    try:
        yield render
    finally:
        process.kill()
        process.communicate()


def serve() -> None:
    """Draw what arrives on standard input, until the caller closes it or dies."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    with loading():
        from service.output.pictures import render

    with suppress(EOFError, BrokenPipeError, pickle.UnpicklingError):
        while True:
            _send(render(*pickle.load(sys.stdin.buffer)), sys.stdout.buffer)


def _send(value: Any, stream: IO[bytes]) -> None:
    pickle.dump(value, stream, pickle.HIGHEST_PROTOCOL)
    stream.flush()
