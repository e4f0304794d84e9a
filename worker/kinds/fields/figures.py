"""Figures of a gridded field ``[z, y, x]``, in whichever plane or line the grid has."""

from collections.abc import Callable
from functools import partial

import numpy as np

from nfcore.arrays import Complexes, Floats
from worker.contract.datasets import Arrays, part_of
from worker.contract.figures import Chart, Curve, Figure, Map

FIELD_UNITS = {"e": "V/m", "h": "A/m"}
_MOST_PLANES = 200


def plane_figures(
    prefix: str, planes: int, draw: Callable[[int], Figure]
) -> dict[str, Callable[[], Figure]]:
    """``prefix-0``, ``prefix-1`` and so on, numbered like the planes; of very many, a sample."""
    chosen = np.linspace(0, planes - 1, min(planes, _MOST_PLANES)).round().astype(int)
    return {f"{prefix}-{plane}": partial(draw, plane) for plane in chosen}


def field_of(arrays: Arrays, letter: str, plane: int) -> Complexes:
    """The three components of ``e`` or ``h`` on one plane."""
    return np.stack([part_of(arrays, letter + axis, plane) for axis in "xyz"])


def field_figures(
    arrays: Arrays, letter: str, prefix: str = "field", *, unit: str | None = None
) -> dict[str, Callable[[], Figure]]:
    """Magnitudes of each component of ``e`` or ``h``: a map per height, else a cut or a line."""
    axes: dict[str, Floats] = {axis: arrays[f"{axis}_m"] for axis in "zyx"}
    long = [axis for axis, values in axes.items() if values.size > 1]
    unit, symbol = unit or FIELD_UNITS[letter], letter.upper()

    def magnitudes(plane: int | slice) -> dict[str, Floats]:
        present = [axis for axis in ("x", "y", "z", "") if letter + axis in arrays]
        parts = {
            f"|{symbol}{a}|": np.abs(part_of(arrays, letter + a, plane)).squeeze() for a in present
        }
        if len(parts) > 1:
            parts[f"|{symbol}|"] = np.sqrt(sum(part**2 for part in parts.values()))
        return parts

    def maps(title: str, across: str, up: str, plane: int | slice) -> Figure:
        panels = [
            Map(
                name, f"{across} (m)", f"{up} (m)", f"{name} ({unit})", axes[across], axes[up], part
            )
            for name, part in magnitudes(plane).items()
        ]
        return Figure(title, panels, columns=2)

    def title(*fixed: str) -> str:
        return f"Peak {symbol} at " + ", ".join(f"{a} = {axes[a][0]:g} m" for a in fixed)

    def line() -> Figure:
        along = long[0] if long else "z"
        order = np.argsort(axes[along])
        curves = [
            Curve(name, axes[along][order], np.atleast_1d(part)[order])
            for name, part in magnitudes(slice(None)).items()
        ]
        chart = Chart("", f"{along} (m)", f"Magnitude ({unit})", curves)
        return Figure(title(*(a for a in "xyz" if a != along)), [chart])

    def height(plane: int) -> Figure:
        return maps(f"Peak {symbol} at z = {axes['z'][plane]:g} m", "x", "y", plane)

    if "x" in long and "y" in long:
        return plane_figures(prefix, axes["z"].size, height)
    if len(long) == 2:
        fixed = "x" if long[1] == "y" else "y"
        return {f"{prefix}-cut": partial(maps, title(fixed), long[1], "z", slice(None))}
    return {f"{prefix}-line": line}
