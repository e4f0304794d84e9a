"""Tables laid out like the plane itself: x across and y down, one part of one reading each."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nfcore.arrays import Complexes, Floats
from nfcore.even_axes import fit_even_axis
from nfcore.planes import AXES
from nfcore.scans.channels import samples_of
from nfcore.scans.grids import Grid
from nfcore.scans.loose_names import loose_name
from nfcore.scans.model import Samples, ScanError
from nfcore.scans.names import LENGTHS, Name, parse_name, words_of
from nfcore.scans.notes import stem_of
from nfcore.scans.source import Series, Source
from nfcore.scans.table import Block

_HEAD = re.compile(r"(?<![\w.])(?:[xX] ?= ?)?([-+]?\d+(?:\.\d+)?)(?: ?([mcu]?m|in|mil)\b)?")
_CORNER = re.compile(r"\W*([xy])\b[^\\]*\\\W*[xy]", re.IGNORECASE)


@dataclass(frozen=True)
class Matrix:
    """Values at points ``[2, n]``, which wait for their other part in another table or file."""

    title: str
    points: Floats
    length_scale: float | None
    values: Floats | Complexes
    source: Source


def matrices_in(block: Block, source: Source) -> list[Matrix]:
    """The matrices of a block, with axes along their edges or on the user's grid."""
    if block.width < 3 or len(block.values) < 3:
        return []
    grid, headed = Grid.of(source.options, source.limits), _with_header_row(block)
    across = headed.values[0, 1:].real
    # A number in the corner could be data, so the axes must then be even.
    even = not np.isnan(headed.values[0, 0])
    if _is_axis(across, even):
        starts = np.flatnonzero((headed.values[:, 1:].real == across).all(axis=1))
        pieces = np.split(headed.values, starts[1:])
        if all(_is_axis(piece[1:, 0].real, even) for piece in pieces):
            block.require_numbers(first=1)
            return [_bordered(piece, headed, source) for piece in pieces]
        if not even and grid is None and not source.options.columns:
            raise ScanError(
                f"The matrix at line {block.line_numbers[0]} has coordinates along its top, but "
                "its first column is not a rising or falling run of numbers.",
                code="bad_value",
            )
    return [] if grid is None or len(block.values) == grid.size else _bare(block, grid, source)


def _with_header_row(block: Block) -> Block:
    """Coordinates such as ``x=10`` or ``10 mm`` above a matrix, as its first row."""
    found = list(_HEAD.finditer(block.preamble[-1][:400_000])) if block.preamble else []
    if len(found) != block.width - 1:
        return block
    line, numbers = block.preamble[-1], [block.syntax.number(cell[1]) for cell in found]
    if _HEAD.sub("", line[found[0].start() :]).strip(' \t,;"') or None in numbers:
        return block
    corner = f"{line[: found[0].start()]} {found[0][2] or ''}"
    return replace(
        block,
        preamble=block.preamble[:-1],
        values=np.vstack([np.array([np.nan, *numbers]), block.values]),
        words={0: (0, corner)},
    )


def _is_axis(values: Floats, even: bool) -> bool:
    steps = np.diff(values)
    if steps.size < 2 or not np.isfinite(steps).all() or abs(np.sign(steps).sum()) != steps.size:
        return False
    axis = fit_even_axis(values) if even else None
    return not even or (
        axis is not None and axis.deviation < 0.02 and axis.values.size == values.size
    )


def _bordered(values: NDArray[Any], block: Block, source: Source) -> Matrix:
    corner = block.words.get(0, (0, ""))[1]
    order = source.options.array_order
    if order is None and (stated := _CORNER.match(corner)):
        order = "yx" if stated[1].lower() == "y" else "xy"
    if order is None:
        source.report.assume("The matrix has x across and y down. Give array_order=xy if not.")
    across, down = np.meshgrid(values[0, 1:].real, values[1:, 0].real)
    points = np.array([down, across] if order == "xy" else [across, down]).reshape(2, -1)
    units = {LENGTHS[word] for word in words_of(corner) if word in LENGTHS}
    scale = units.pop() if len(units) == 1 else None
    return Matrix(_title(block, corner, source), points, scale, values[1:, 1:].ravel(), source)


def _bare(block: Block, grid: Grid, source: Source) -> list[Matrix]:
    rows = len(block.values)
    fitting = [
        order
        for order, (down, across) in (("yx", (grid.y, grid.x)), ("xy", (grid.x, grid.y)))
        if across.size == block.width and rows % down.size == 0
        if source.options.array_order in (None, order)
    ]
    if not fitting:
        raise ScanError(
            f"The matrix has {rows} rows of {block.width} values, and the grid of x_m and y_m has "
            f"{grid}{', in the given array_order' * bool(source.options.array_order)}.",
            code="shape_mismatch",
        )
    points = grid.points(source.report, fitting[0] if len(fitting) == 1 else None)
    block.require_numbers()
    pieces = block.values.reshape(-1, grid.size)
    title = _title(block, "", source)
    name = parse_name(title)
    if name is None or name.part != "phase":
        floor = 0 if block.complex_columns else np.fmin.reduce(pieces[0])
        grid.check_order(pieces[0] - floor, source.report, fitting[0])
    return [Matrix(title, points, 1.0, piece, source) for piece in pieces]


def _title(block: Block, corner: str, source: Source) -> str:
    """What a matrix holds, from the text above it, its corner, or the name of its file or sheet."""
    # A name is trusted for the part, as in hx_phase, and goes the way of other notes for the rest.
    own = words_of(stem_of(source.name).rpartition("/")[2])
    named = " ".join(word for word in own if not word.startswith("db") or word == "db")
    for text in (*block.preamble[:-5:-1], corner, named):
        whole = parse_name(text.strip('#%! \t,;:"'))
        if whole and whole.role == "value":
            return text.strip('#%! \t,;:"')
        words = words_of(text)
        known = [word for word in words if (n := parse_name(word)) and n.role == "value"]
        # A number beside a unit makes the line a setting, such as a reference level.
        is_setting = re.search(r"\d\W*(db|deg|°)", text[:200], re.IGNORECASE)
        if not is_setting and (name := parse_name(" ".join(known))) and name.part != "complex":
            return " ".join(known)
    return "value"


def samples_in(matrices: Sequence[Matrix]) -> list[Samples]:
    """Join the matrices that share their points, height, frequency and component."""
    given = matrices[0].source.options.columns if matrices else ()
    if given and len(matrices) % len(given):
        raise ScanError(
            f"columns names each matrix in turn, as in hx_db,hx_deg. There are {len(matrices)} "
            f"matrices and {len(given)} names.",
            code="unknown_columns",
        )
    groups = defaultdict(list)
    for index, matrix in enumerate(matrices):
        source = matrix.source
        label = given[index % len(given)] if given else matrix.title
        name = parse_name(label) or loose_name(label)
        if name is None and label != "-":
            raise ScanError(f"{label[:60]!r} in columns is not understood.", code="unknown_columns")
        hints = [*source.options.component, *(noted[1] for noted in source.notes.channels)]
        channel = (name and name.component) or "".join(hints)
        key = (matrix.points.tobytes(), source.notes.frequencies, source.position.get("z"), channel)
        if name:
            groups[key].append((matrix, Series(label, name, matrix.values)))
    samples = []
    for group in groups.values():
        # The magnitude leads, since a bare phase belongs to what stands before it.
        group.sort(key=lambda pair: pair[1].name.part in ("phase", "im"))
        first = group[0][0]
        axes = [
            Series(axis, Name(axis, first.length_scale), values)
            for axis, values in zip(AXES[:2], first.points, strict=True)
        ]
        source = first.source
        if source.options.x_m is not None:
            source = replace(source, options=replace(source.options, length_unit=None))
        source.report.understand(f"Matrices: {', '.join(s.label[:40] for _, s in group[:15])}.")
        samples += samples_of([*axes, *(series for _, series in group)], source, "columns")
    return samples
