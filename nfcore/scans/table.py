"""The table reader that every text format shares: lines in, blocks of numbers out."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from nfcore.arrays import Complexes, Floats, Ints
from nfcore.scans.cells import Syntax, detect_syntax
from nfcore.scans.model import ScanError

Line = tuple[int, str]
"""A line's number in its file, and its text."""

_LOOKALIKES = str.maketrans(
    {
        "−": "-",
        "–": "-",
        "\xa0": " ",
        "\u202f": " ",
        "\u2009": " ",
        "’": "'",
        "\x1a": None,
        "\u200b": None,
    }
)
# A comment, or a spreadsheet's row of totals; not one of its error values, such as #DIV/0!.
_REMARK = re.compile(
    r'[\s",;]*(#(?!DIV/0|N/A|NAME\?|NUM!|REF!|VALUE!)|[%!*]|//|(total|sum|mean|average)\b)',
    re.IGNORECASE,
)
_TRAILING_REMARK = re.compile(r"(?<=\d)\s+(#\s|!|//|%\s+\w)")
_WIDEST = 20_000


@dataclass(frozen=True)
class Block:
    """Rows of numbers, with the text that stands before them. A cell with no number is NaN."""

    syntax: Syntax
    preamble: list[str]
    values: Floats | Complexes
    line_numbers: Ints
    words: dict[int, Line]
    """By column, its first cell that holds text."""
    complex_columns: frozenset[int]

    @property
    def width(self) -> int:
        return int(self.values.shape[1])

    def require_numbers(self, first: int = 0) -> None:
        """Refuse text in any column from ``first`` on."""
        for index in (index for index in self.words if index >= first):
            self.column(index)

    def column(self, index: int) -> Floats | Complexes:
        if index in self.words:
            number, cell = self.words[index]
            raise ScanError(
                f"Line {number}, column {index + 1}: {cell.strip()[:40]!r} is not a number.",
                code="bad_value",
            )
        values = self.values[:, index]
        return values if index in self.complex_columns else values.real


@dataclass
class _Rows:
    preamble: list[str] = field(default_factory=list)
    rows: list[Sequence[complex]] = field(default_factory=list)
    numbers: list[int] = field(default_factory=list)
    words: dict[int, Line] = field(default_factory=dict)
    complex_columns: set[int] = field(default_factory=set)

    def _heads_a_matrix(self) -> bool:
        """Whether the first row is an even axis, with nothing in the corner before it."""
        with np.errstate(all="ignore"):
            steps = np.diff(np.real(self.rows[0]))
            return steps.size > 1 and bool(np.ptp(steps) < 0.1 * abs(steps[0]))

    def block(self, syntax: Syntax) -> Block:
        lengths = np.array([len(row) for row in self.rows])
        usual = int(np.bincount(lengths).argmax())
        # Between blanks a missing cell leaves no trace, so nothing says which one it was.
        if syntax.separator is None and lengths[0] == usual - 1 and self._heads_a_matrix():
            self.rows[0], lengths[0] = [math.nan, *self.rows[0]], usual
        if syntax.separator is None and (lengths != usual).any():
            odd = int((lengths != usual).argmax())
            message = (
                f"Line {self.numbers[odd]} has {lengths[odd]} values where the others have {usual}."
            )
            raise ScanError(message, code="ragged_table")
        width = int(lengths.max())
        if width > _WIDEST or width > 4 * usual + 8:
            raise ScanError(
                f"Line {self.numbers[lengths.argmax()]} has {width} cells, far more than a table "
                "row.",
                code="ragged_table",
            )
        padded = [
            row if len(row) == width else [*row, *[math.nan] * (width - len(row))]
            for row in self.rows
        ]
        values: Any = np.array(padded, np.complex128 if self.complex_columns else np.float64)
        return Block(
            syntax,
            self.preamble,
            values,
            np.array(self.numbers),
            self.words,
            frozenset(self.complex_columns),
        )


def numbered_lines(text: str) -> list[Line]:
    """The lines that hold anything but separators."""
    lines = re.split(
        r"\r+\n|\r|\n",
        text if text.isascii() and "\x1a" not in text else text.translate(_LOOKALIKES),
    )
    return [(number, line) for number, line in enumerate(lines, start=1) if line.strip(' \t;,|"')]


def _usual_row(lines: Sequence[Line], probes: int, fewest: int) -> tuple[Syntax, int]:
    """The syntax of the rows and how many numbers most hold, from a sample of the lines."""
    candidates = [line for _, line in lines if not _REMARK.match(line)]
    # A short table may stand under a long list of settings, so its end always has a say.
    sample = candidates[:: max(1, len(candidates) // probes)] + candidates[probes:][-2:]
    syntax = detect_syntax(sample)
    counts = Counter(map(syntax.count_numbers, sample))
    wide = (count for count in counts if count > 1)
    usual = max(wide, key=lambda count: count * counts[count], default=0)
    if fewest == 1 and counts[1] > 10 * counts[usual] * (usual > 0):
        return Syntax(";", "."), 1
    return syntax, usual


def read_blocks(lines: Sequence[Line], *, probes: int = 240, fewest: int = 2) -> list[Block]:
    """The runs of data rows. Text between two rows starts a new block.

    A row has at least ``fewest`` numbers, one or two. About ``probes`` lines decide the syntax.
    """
    syntax, usual = _usual_row(lines, probes, fewest)
    blocks, current = [], _Rows()
    for place, (number, line) in enumerate(lines if usual else ()):
        cells = [] if _REMARK.match(line) else syntax.split(line)
        row = _plain_row(cells, syntax)
        if row is None and cells and (remark := _TRAILING_REMARK.search(line)):
            cells = syntax.split(line[: remark.start()])
        parsed: Sequence[complex | None] = (
            [syntax.number(cell) for cell in cells] if row is None else row
        )
        is_plain = row is not None and len(row) == usual
        if not (is_plain or _is_row(cells, parsed, usual, bool(current.rows))):
            if current.rows:
                blocks.append(current.block(syntax))
                current = _Rows()
            current.preamble.append(line)
            continue
        if (
            is_plain
            and not current.rows
            and (rest := _plain_rest(lines, place, syntax)) is not None
        ):
            numbers = np.array([number for number, _ in lines[place:]])
            return [*blocks, Block(syntax, current.preamble, rest, numbers, {}, frozenset())]
        if row is None:
            for column, value in enumerate(parsed):
                if value is None:
                    current.words.setdefault(column, (number, cells[column]))
                elif isinstance(value, complex):
                    current.complex_columns.add(column)
            row = [math.nan if value is None else value for value in parsed]
        current.rows.append(row)
        current.numbers.append(number)
    return [*blocks, current.block(syntax)] if current.rows else blocks


def _is_row(cells: list[str], parsed: Sequence[complex | None], usual: int, follows: bool) -> bool:
    """Whether a line with too few numbers, or with text, is still a row of the table."""
    found = sum(value is not None and value == value for value in parsed)
    has_text, is_whole = None in parsed, len(cells) == usual
    if usual == 1:
        return is_whole and not has_text and (follows or found == 1)
    if is_whole and not has_text and any("nan" in cell.lower() for cell in cells):
        return follows or found > 0
    if is_whole and found == usual - 1 and parsed[0] is not None and (has_text or follows):
        return True
    if has_text and not follows:
        # A title can hold a few numbers, so a first row with text must be nearly whole.
        return found >= max(2, usual - (len(parsed) - cells.count("") == usual > 3))
    return found >= (2 if follows and not has_text else usual // 2 + 1)


def _plain_rest(lines: Sequence[Line], start: int, syntax: Syntax) -> Floats | None:
    """The quick way through the usual file, which ends in one table of ordinary numbers."""
    rest = (lines[place][1] for place in range(start, len(lines)))
    try:
        values = np.loadtxt(rest, delimiter=syntax.separator, comments=None, ndmin=2)
    except ValueError:
        return None
    return values if values.shape[0] == len(lines) - start and values.shape[1] <= _WIDEST else None


def _plain_row(cells: list[str], syntax: Syntax) -> Sequence[complex] | None:
    """The quick way through a row of ordinary numbers."""
    if syntax.decimal != ".":
        return None
    try:
        return list(map(float, cells))
    except ValueError:
        return None
