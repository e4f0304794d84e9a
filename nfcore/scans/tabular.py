"""Scans in text files and spreadsheets."""

import re

import numpy as np

from nfcore.arrays import Floats
from nfcore.scans.channels import Series, Source, samples_of
from nfcore.scans.dialects import dialect_of
from nfcore.scans.model import Samples, ScanError
from nfcore.scans.names import parse_name, words_of
from nfcore.scans.table import Block, numbered_lines, read_blocks

_NEAR_LAYOUT = [
    "x",
    "y",
    "z",
    *(f"{f}{a}_{part}" for f in "eh" for a in "xyz" for part in ("re", "im")),
]
_COLUMNS_HINT = "columns, as in x,y,z,hx_re,hx_im,hy_db,hy_deg,-"


def read_text(text: str, source: Source) -> tuple[str, list[Samples]]:
    """The format's name and the samples of every table."""
    dialect = dialect_of(text)
    blocks = read_blocks(dialect.select(numbered_lines(text)))
    if not blocks:
        raise ScanError(
            "The file is in no known format, and holds no table of numbers.", code="unknown_format"
        )
    if blocks[0].syntax.decimal == ",":
        source.report.understand("Commas in numbers are decimal marks.")
    labels: list[str] | None = None
    samples: list[Samples] = []
    for block in blocks:
        own, source = dialect.describe(block, source)
        labels = list(source.options.columns) or own or labels or _unlabelled(block, source)
        samples += samples_of(_series(block, labels, source), source, "columns")

    return dialect.name, samples


def _unlabelled(block: Block, source: Source) -> list[str]:
    """The one layout that is known without a header, or else the reason for a refusal."""
    values = block.values.real
    if block.width == len(_NEAR_LAYOUT):
        electric, magnetic = (
            np.nansum(np.abs(values[:, part])) for part in (np.s_[3:9], np.s_[9:])
        )
        if 10 * magnetic < electric < 1e5 * magnetic:
            source.report.assume(
                "The 15 columns have no header and are taken as x, y, z, then E and H as real and "
                "imaginary parts, which their ratio supports. Give columns if they are not."
            )
            return _NEAR_LAYOUT
    if block.width < 3:
        raise ScanError(
            f"The table has {block.width} columns and so no coordinates. Add x and y to each row.",
            code="no_coordinates",
        )
    varying = int(np.sum(np.fmax.reduce(values) > np.fmin.reduce(values)))
    if not block.complex_columns and varying - _stepped_columns(values) == 1:
        raise ScanError(
            "Beside the coordinates only one column varies, so the scan has no phase. A "
            f"reconstruction needs the complex field. If that is wrong, give {_COLUMNS_HINT}.",
            code="missing_phase",
        )
    raise ScanError(
        f"The table's {block.width} columns have no names that say what they are. Give "
        f"{_COLUMNS_HINT}.",
        code="unknown_columns",
    )


def _stepped_columns(values: Floats) -> int:
    """How many columns vary but repeat their values, as coordinates do."""
    return sum(1 < np.unique(column).size <= len(values) // 4 for column in values.T[:3])


def _series(block: Block, labels: list[str], source: Source) -> list[Series]:
    if len(labels) != block.width:
        raise ScanError(
            f"Line {block.line_numbers[0]} has {block.width} columns, but there are {len(labels)} "
            "names for them.",
            code="unknown_columns",
        )
    series, skipped = [], []
    for index, label in enumerate(labels):
        if name := parse_name(label):
            series.append(Series(label, name, block.column(index)))
        elif label.strip(" -"):
            words = words_of(label)
            if source.options.columns or any(
                re.fullmatch("[ehb]?[xyz]", word) for word in words[:1]
            ):
                raise ScanError(
                    f"The column {label[:60]!r} has a name or unit that is not understood. Give "
                    f"{_COLUMNS_HINT}.",
                    code="unknown_columns",
                )
            skipped.append(label[:40])
    if all(entry.name.role != "value" for entry in series):
        others = ", ".join(map(repr, skipped[:3])) or "coordinates"
        raise ScanError(
            f"No column holds E, H or B; the table has {others}. If one does, give "
            f"{_COLUMNS_HINT}.",
            code="no_field",
        )
    used = [entry.label[:40] for entry in series]
    source.report.understand(f"Columns: {', '.join(used[:15])}{', …' * (len(used) > 15)}.")
    if skipped:
        source.report.understand(f"Columns left out: {', '.join(skipped[:15])}.")
    return series
