"""Where and at what frequency each value of a table was taken."""

import math
from collections.abc import Mapping

import numpy as np

from nfcore.arrays import Floats
from nfcore.scans.grids import GRID_HINT, Grid
from nfcore.scans.model import ScanError
from nfcore.scans.names import FREQUENCIES, LENGTHS, Name
from nfcore.scans.source import Series, Source

_SURELY_METRES = 1.0
_NAME_HINT = "name them like x10_y20, or give name_pattern, as in point_{x}_{y}"


def lone_spectrum() -> ScanError:
    return ScanError(
        "The file is a spectrum at one point. A scan is many such files: upload them together or "
        "as a zip, with names like x10_y20.",
        code="no_coordinates",
    )


def points_of(axes: Mapping[str, Series], count: int, source: Source, naming: str) -> Floats:
    """``[3, count]`` in metres, from columns, the user's grid, or the file's name and text."""
    columns = {axis: axes[axis] for axis in "xyz" if axis in axes}
    if len(columns) < 2 or columns.keys() == {"x", "y"}:
        columns |= _without_columns(columns, count, source, naming)
    fallback = _length_scale(list(columns.values()), source)
    points = np.full((3, count), math.nan)
    for row, axis in enumerate("xyz"):
        if axis in columns:
            points[row] = columns[axis].real * (columns[axis].name.scale or fallback)
            if not (usable := np.abs(points[row]) < 1e7).all():
                raise ScanError(
                    f"Row {usable.argmin() + 1} of the data has no usable {axis}.", code="bad_value"
                )
    points[2] += source.z_offset
    return points


def _without_columns(
    columns: Mapping[str, Series], count: int, source: Source, naming: str
) -> dict[str, Series]:
    """The axes that no column gives."""
    found, position = dict[str, Series](), source.position
    lacking = [axis for axis in "xy" if axis not in columns]
    grid = Grid.of(source.options, source.limits)
    if grid and len(lacking) == 2 and (count == grid.size or "x" not in position):
        if count != grid.size:
            raise ScanError(
                f"The file has {count} values, and the grid of x_m and y_m has {grid}.",
                code="shape_mismatch",
            )
        x, y = grid.points(source.report)
        found = {"x": Series("", Name("x", 1.0), x), "y": Series("", Name("y", 1.0), y)}
    elif any(len(position.get(axis, ())) != 1 for axis in lacking):
        if source.parts > 1:
            advice = f"If each part is one point, {_NAME_HINT}; or else give {GRID_HINT}."
        elif columns.keys() & {"x", "y"}:
            advice = f"If it holds one under another name, say so with {naming}."
        else:
            advice = f"Name them with {naming} if it holds them, or else give {GRID_HINT}."
        raise ScanError(
            f"The file gives no {' and '.join(lacking)}. {advice}", code="no_coordinates"
        )
    wanted = [axis for axis in lacking if axis not in found]
    if wanted and not grid:
        source.report.understand("Each file's name or text gives its position.")
    if "z" in position and "z" not in columns and _height_is_noted(source):
        wanted.append("z")
    for axis in wanted:
        value, scale = position[axis][0]
        # A name with bare numbers shares the unit of the same position in the file's text.
        scale = scale or next((unit for _, unit in source.notes.position.get(axis, ())), None)
        scale = scale or (columns["x"].name.scale if "x" in columns else None)
        found[axis] = Series("", Name("x", scale), np.full(count, value))
    return found


def _height_is_noted(source: Source) -> bool:
    if source.options.z_m is not None:
        source.report.understand("z_m replaces the height that the file's name or text gives.")
        return False
    if len(source.position["z"]) > 1:
        raise ScanError("The file's text gives several heights. Give z_m.", code="unknown_height")
    source.report.assume("The height is taken from the file's name or text. z_m overrides it.")
    return True


def _length_scale(columns: list[Series], source: Source) -> float:
    """The unit of the coordinates that have none of their own."""
    option, noted = source.options.length_unit, source.notes.length_units
    bare = [entry for entry in columns if not entry.name.scale]
    stated = {entry.name.scale or source.length_scale for entry in columns if entry.label} - {None}
    if option:
        if stated - {LENGTHS[option]} and (source.length_scale or not bare):
            raise ScanError(
                f"The file states its length unit, and it is not {option}. Leave length_unit out.",
                code="conflicting_option",
            )
        if bare and set(noted) - {option}:
            source.report.understand(f"length_unit replaces the text's {', '.join(noted)}.")
        return LENGTHS[option]
    if source.length_scale or not bare:
        return source.length_scale or 1.0
    if len(noted) == 1:
        source.report.assume(f"Coordinates are in {noted[0]}, as the text above the table says.")
        return LENGTHS[noted[0]]
    values = np.abs(np.concatenate([entry.real for entry in bare]))
    by_name = any(not entry.label for entry in bare)
    if stated or noted or by_name or values[np.isfinite(values)].max(initial=0) > _SURELY_METRES:
        raise ScanError(
            "The file does not say the unit of its coordinates. Give length_unit.",
            code="unknown_length_unit",
        )
    guess = "The coordinates have no unit and are all within ±1, so they are taken as metres."
    source.report.assume(f"{guess} Give length_unit if they are not.")
    source.report.warn("length_unit_assumed", f"{guess} Give length_unit to confirm.")
    return 1.0


def frequencies_of(column: Series | None, source: Source, naming: str) -> Floats:
    """In hertz, or NaN where the format does not state one."""
    if column is None:
        return np.array(source.frequency or math.nan)
    values, scale, noted = column.real, column.name.scale, source.notes.frequency_units
    if not (np.isfinite(values) & (values >= 0)).all() or not values.any():
        raise ScanError(f"{column.label!r} holds a value that is no frequency.", code="bad_value")
    if scale is None and len(noted) == 1:
        scale = FREQUENCIES[noted[0]]
        source.report.assume(f"{column.label!r} is in the unit that the text above it names.")
    elif scale is None and values.max() >= 1e5:
        source.report.assume(f"{column.label!r} is in hertz.")
    elif scale is None:
        scale = unit_for(values, source.options.frequency_hz)
        if scale is None:
            raise ScanError(
                f"{column.label!r} has no unit. Name it f_hz, f_mhz or f_ghz with {naming}.",
                code="unknown_frequency_unit",
            )
    return values * (scale or 1.0)


def unit_for(values: Floats, frequency: float | None) -> float | None:
    """The unit under which one of some bare numbers is the user's frequency."""
    units = FREQUENCIES.values() if frequency else ()
    return next((u for u in units if np.isclose(values * u, frequency or 0, rtol=1e-4).any()), None)
