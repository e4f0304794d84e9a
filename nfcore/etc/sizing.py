"""The smallest rectangular array that meets a sidelobe target."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from nfcore.errors import InfeasibleError, NumericalError
from nfcore.etc.design import Design
from nfcore.etc.guaranteed import OutOfReachError
from nfcore.progress import Progress, silent

Size = tuple[int, int]


@dataclass(frozen=True)
class Trial:
    """A size that was solved. A level that misses may be only the best it could have reached."""

    nx: int
    ny: int
    outcome: Literal["meets", "misses", "infeasible", "numerical_failure"]
    sidelobe_db: float | None = None


def smallest_array(
    synthesize: Callable[[int, int], Design],
    target_db: float,
    largest: Size,
    *,
    nested: bool = True,
    progress: Progress = silent,
) -> tuple[Design, Size, list[Trial]]:
    """The design with the fewest elements whose true sidelobe level meets the target.

    An array contains every smaller one of the same parities. If the method is ``nested``, so that
    more freedom never gives a worse answer, one failure rules all of those out. Otherwise only a
    failure of the program's own level does, since its level between grid points is erratic.
    """
    trials: list[Trial] = []
    open_sizes = {(nx, ny) for nx in range(1, largest[0] + 1) for ny in range(1, largest[1] + 1)}
    total, best = len(open_sizes), None
    growing = [(min(n, largest[0]), min(n, largest[1])) for n in (4, 6, 8, 12, 16, 24, 32, 48, 64)]
    while open_sizes:
        pending = [] if best else [size for size in growing if size in open_sizes]
        size = nx, ny = pending[0] if pending else _next_size(open_sizes, best is not None)
        progress(1 - len(open_sizes) / total, f"Trying {nx} × {ny}")
        open_sizes.remove(size)
        trial, design = _try(synthesize, size, target_db)
        trials.append(trial)
        if design is not None and trial.outcome == "meets":
            best = design, size
            open_sizes = {(x, y) for x, y in open_sizes if x * y < nx * ny}
        elif trial.outcome != "numerical_failure" and (
            nested or design is None or design.program_level_db > target_db
        ):
            open_sizes -= {(x, y) for x in range(nx, 0, -2) for y in range(ny, 0, -2)}
    if best is None:
        raise _none_meets(trials, target_db, largest)
    return *best, trials


def _next_size(open_sizes: set[Size], bisect: bool) -> Size:
    """The size whose failure rules out most; among many, a smaller one, whose success would."""
    ceiling = max(x * y for x, y in open_sizes)
    if bisect and len(open_sizes) > 150:
        ceiling = max(ceiling * 3 // 4, min(x * y for x, y in open_sizes))

    def ruled_out(size: Size) -> tuple[int, Size]:
        inside = ((x, y) for x in range(size[0], 0, -2) for y in range(size[1], 0, -2))
        return sum(smaller in open_sizes for smaller in inside), size

    return max((size for size in open_sizes if size[0] * size[1] <= ceiling), key=ruled_out)


def _try(
    synthesize: Callable[[int, int], Design], size: Size, target_db: float
) -> tuple[Trial, Design | None]:
    try:
        design = synthesize(*size)
    except OutOfReachError as error:
        return Trial(*size, "misses", error.level_db), None
    except InfeasibleError:
        return Trial(*size, "infeasible"), None
    except NumericalError:
        return Trial(*size, "numerical_failure"), None
    level = design.check.sidelobe.level_db
    return Trial(*size, "meets" if level <= target_db else "misses", level), design


def _none_meets(trials: list[Trial], target_db: float, largest: Size) -> Exception:
    levels = [trial.sidelobe_db for trial in trials if trial.sidelobe_db is not None]
    best = f"the best is about {min(levels):.1f} dB" if levels else "none makes the footprint"
    message = f"No array up to {largest[0]} × {largest[1]} reaches {target_db:g} dB; {best}."
    if any(trial.outcome == "numerical_failure" for trial in trials):
        return NumericalError(f"{message} The solvers gave up on some sizes: try those alone.")
    advice = "widen the guard, or ease the target"
    if not levels:
        advice = "lengthen the edge tolerance, or narrow any tolerances"
    return InfeasibleError(f"{message} Allow a larger array, {advice}.")
