"""Scans in text files and spreadsheets."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from nfcore.scans.channels import samples_of
from nfcore.scans.columns import series_of
from nfcore.scans.dialects import GENERAL, dialect_of
from nfcore.scans.foreign import refuse_angles
from nfcore.scans.matrices import Matrix, matrices_in
from nfcore.scans.model import Samples, ScanError
from nfcore.scans.names import parse_name
from nfcore.scans.source import Source
from nfcore.scans.table import Block, Line, numbered_lines, read_blocks

Found = Samples | Matrix
_MANY_PARTS = 50
_MOST_STRAY_ROWS = 2


def read_text(text: str, source: Source) -> tuple[str, list[Found]]:
    """The format's name and what every table holds."""
    dialect = dialect_of(text)
    blocks = list(_without_strays(blocks_of(dialect.select(numbered_lines(text)), source)))
    if not blocks:
        raise ScanError(
            "The file is in no known format, and holds no table of numbers.", code="unknown_format"
        )
    if blocks[0].syntax.decimal == ",":
        source.report.understand("Commas in numbers are decimal marks.")
    source = replace(source, parts=max(source.parts, len(blocks)))
    header: list[str] | None = None
    found: list[Found] = []
    for block in blocks:
        own, source = dialect.describe(block, source)
        header = own or header
        if not _has_axes(source.options.columns or header or ()):
            if not source.options.columns:
                refuse_angles(block)
            if dialect is GENERAL and (matrices := matrices_in(block, source)):
                found += matrices
                continue
        found += samples_of(series_of(block, header, source), source, "columns")
    return "matrix" if isinstance(found[-1], Matrix) else dialect.name, found


def blocks_of(lines: Sequence[Line], source: Source) -> list[Block]:
    """Each of thousands of small files can spare only a few lines for finding its syntax."""
    return read_blocks(lines, probes=8 if source.parts > _MANY_PARTS else 240, fewest=1)


def _has_axes(labels: Sequence[str]) -> bool:
    return sum(bool(name and name.role in "xyz") for name in map(parse_name, labels)) > 1


def _without_strays(blocks: list[Block]) -> Iterator[Block]:
    """Settings such as ``Points, 9, 9`` above a table can pass for rows of another width."""
    main = max(blocks, key=lambda block: block.values.size, default=None)
    preamble: list[str] = []
    leading = True
    for block in blocks:
        assert main is not None
        preamble += block.preamble
        leading &= len(block.values) <= _MOST_STRAY_ROWS and block.width != main.width
        if not leading:
            yield replace(block, preamble=preamble)
            preamble = []
