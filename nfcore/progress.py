"""How a long computation reports its advance."""

from collections.abc import Callable

Progress = Callable[[float, str], None]
"""Called with the fraction done and the name of the current step. It may raise to stop the work."""


def silent(fraction: float, step: str) -> None:
    """Discard a progress report."""


def portion(progress: Progress, start: float, stop: float) -> Progress:
    """Progress for a step that fills ``start`` to ``stop`` of the whole."""
    return lambda fraction, step: progress(start + (stop - start) * fraction, step)
