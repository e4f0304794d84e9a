"""Finding the column labels above a block of numbers."""

import re

from nfcore.scans.cells import Syntax
from nfcore.scans.loose_names import loose_name
from nfcore.scans.model import ScanError
from nfcore.scans.names import is_unit, parse_name, words_of
from nfcore.scans.table import Block

_LINES_SEARCHED = 6
_SETTING = re.compile(r":|\bunits?\b|[\s,;][-+]?\d", re.IGNORECASE)
_LABEL = re.compile(r'"[^"]*"|\S+(?:\s*[\[(][^\])]*[\])])*(?:\s+@\s+\S+)?')


def find_header(block: Block) -> tuple[list[str] | None, list[str]]:
    """The likeliest labels, joined with any row of units below, and the preamble's other lines."""
    lines = block.preamble
    best, best_score, used = None, 0.0, range(0)
    for index in range(len(lines))[-_LINES_SEARCHED:]:
        for bare in splittings(lines[index][:400_000], block):
            labels = bare
            if index + 1 < len(lines) and any(map(parse_name, bare)):
                labels = _with_units(bare, lines[index + 1][:400_000], block)
            scores = [_score(label) for label in labels[:64]]
            score = sum(scores)
            # A setting such as "Frequency: 1 GHz" or "Unit: dBm" may happen to fit a narrow table.
            is_setting = sum(map(bool, scores)) < min(2, block.width) or _SETTING.search(
                lines[index]
            )
            if block.width < 4 and is_setting:
                score *= score > 3
            if score and score >= best_score:
                best, best_score, used = labels, score, range(index, index + 1 + (labels != bare))
    return best, [line for index, line in enumerate(lines) if index not in used]


def _score(label: str) -> float:
    if name := parse_name(label):
        return 2 if name.role in "xyz" else 1
    return 0.25 if loose_name(label) else 0


def _with_units(labels: list[str], line: str, block: Block) -> list[str]:
    """The labels joined with the next line's cells, if those are units.

    Cells that are not understood are joined too, so that they are refused rather than dropped.
    """
    padded = block.syntax.split(line) + [""] * block.width
    for units in [
        *splittings(line, block),
        *[padded[: block.width]] * bool(block.syntax.separator),
    ]:
        given = [unit for unit in units if words_of(unit)]
        if 2 * sum(map(is_unit, given)) > len(given):
            return [
                f"{label} [{unit.strip()}]" if words_of(unit) else label
                for label, unit in zip(labels, units, strict=True)
            ]
    if any(is_unit(word) for word in words_of(line)) and all(map(is_unit, line.split())):
        raise ScanError(
            "The row of units does not line up with the columns. Give columns, as in "
            "x_mm,y_mm,hx_re,hx_im.",
            code="unknown_columns",
        )
    return labels


def splittings(line: str, block: Block) -> list[list[str]]:
    """The ways to cut a line into as many labels as the block has columns."""
    bare = re.sub(r"^\s*(#+|%|!|//)", "", line)
    ways = [re.split(r"\s{2,}|\t", bare.strip()), _LABEL.findall(bare), bare.split()]
    ways += [Syntax(separator, ".").split(bare) for separator in ",;"]
    if block.syntax.separator is not None:
        cells = block.syntax.split(bare)
        if len(cells) == block.width > 1:
            ways = []
        # Columns at the end may be empty in every row, or lack a label.
        if len(cells) > 1:
            ways.insert(
                0, (cells + [""] * block.width)[: block.width] if _fits(cells, block) else cells
            )
    return [[label.strip().strip('"') for label in way] for way in ways if len(way) == block.width]


def _fits(cells: list[str], block: Block) -> bool:
    """Whether a header differs from its rows only by columns that hold no numbers."""
    if len(cells) > block.width:
        return not any("=" in cell for cell in cells)
    return all(column in block.words for column in range(len(cells), block.width))
