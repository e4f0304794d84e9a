"""Figures of a gridded field ``[z, y, x]``, in whichever plane or line the grid has."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nfcore.arrays import Complexes, Floats
from worker.contract.amplitudes import amplitude_drawing, with_total
from worker.contract.datasets import Arrays, part_of
from worker.contract.figures import (
    Chart,
    Curve,
    Drawing,
    Figure,
    Figures,
    Map,
    heights_text,
    stating,
)

FIELD_UNITS = {"e": "V/m", "h": "A/m"}
PHASORS = "Fields are peak phasors with the time dependence exp(+jωt), unless they are marked rms."
_MOST_PLANES = 200


def plane_figures(
    prefix: str, planes: int, draw: Callable[[int], Figure]
) -> dict[str, Callable[[], Figure]]:
    """``prefix-0``, ``prefix-1`` and so on, numbered like the planes; of very many, a sample."""
    chosen = np.linspace(0, planes - 1, min(planes, _MOST_PLANES)).round().astype(int)
    return {f"{prefix}-{plane}": partial(draw, plane) for plane in chosen}


def amplitude_drawings(figures: Figures, *, has_phase: bool = False) -> dict[str, Drawing]:
    return {name: amplitude_drawing(build, has_phase=has_phase) for name, build in figures.items()}


def field_of(arrays: Arrays, letter: str, plane: int) -> Complexes:
    """The three components of ``e`` or ``h`` on one plane."""
    return np.stack([part_of(arrays, letter + axis, plane) for axis in "xyz"])


def component_maps(
    parts: Mapping[str, NDArray[Any]], symbol: str, unit: str, **axes: Floats
) -> list[Map]:
    """A map of each component's amplitude and of the total, over the two named axes."""
    (across, x), (up, y) = axes.items()
    return [
        Map(name, f"{across} (m)", f"{up} (m)", f"{name} ({unit})", x, y, part)
        for name, part in with_total(parts, symbol).items()
    ]


def field_figures(
    arrays: Arrays,
    letter: str,
    prefix: str = "field",
    *,
    unit: str | None = None,
    has_phase: bool = True,
) -> Figures:
    """Each component of ``e`` or ``h``: a map per height and a section, else a cut or a line."""
    axes: dict[str, Floats] = {axis: arrays[f"{axis}_m"] for axis in "zyx"}
    long = [axis for axis, values in axes.items() if values.size > 1]
    unit, symbol = unit or FIELD_UNITS[letter], letter.upper()

    def parts(places: Mapping[str, int]) -> dict[str, NDArray[Any]]:
        index = [places.get(axis, slice(None)) for axis in axes]
        present = [axis for axis in ("x", "y", "z", "") if letter + axis in arrays]
        return {axis: part_of(arrays, letter + axis, *index) for axis in present}

    def title(places: Mapping[str, int]) -> str:
        where = (f"{axis} = {round(axes[axis][at], 12):zg} m" for axis, at in places.items())
        return f"{symbol} at {', '.join(where)}"

    def maps(fixed: str, place: int) -> Figure:
        spanned = {axis: axes[axis] for axis in "xyz" if axis != fixed}
        panels = component_maps(parts({fixed: place}), symbol, unit, **spanned)
        bands = [heights_text(axes["z"].size)] * (fixed != "z")
        return Figure(title({fixed: place}), panels, 2, bands)

    def section() -> Figure:
        """Through the peak of the highest plane, which is on the beam and off the conductors."""
        highest = parts({"z": int(axes["z"].argmax())}).values()
        rows = np.nan_to_num(sum(np.abs(part) ** 2 for part in highest)).max(axis=1)
        # Of rows that a symmetry makes equal, the one nearest to the middle.
        peaks = np.flatnonzero(rows >= (1 - 1e-9) * rows.max())
        return maps("y", int(peaks[np.abs(axes["y"][peaks] - axes["y"].mean()).argmin()]))

    def line() -> Figure:
        along = long[0] if long else "z"
        places, order = {axis: 0 for axis in "xyz" if axis != along}, np.argsort(axes[along])
        curves = [
            Curve(name, axes[along][order], part[order], "dashed" if index == 3 else "solid")
            for index, (name, part) in enumerate(with_total(parts(places), symbol).items())
        ]
        return Figure(title(places), [Chart("", f"{along} (m)", f"Magnitude ({unit})", curves)])

    figures: Figures
    if "x" in long and "y" in long:
        figures = plane_figures(prefix, axes["z"].size, partial(maps, "z"))
        figures = {**figures, **({f"{prefix}-section": section} if "z" in long else {})}
    elif len(long) == 2:
        figures = {f"{prefix}-cut": partial(maps, "y" if "x" in long else "x", 0)}
    else:
        figures = {f"{prefix}-line": line}
    scale = "Uncalibrated" if unit == "relative" else "Peak amplitudes"
    return stating(amplitude_drawings(figures, has_phase=has_phase), scale)
