"""The far-field files of HFSS, CST, FEKO and NEC-2."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from nfcore.patterns.model import PatternError, Samples
from nfcore.patterns.tables import read_tables, samples_of
from nfcore.scans.cells import detect_syntax
from nfcore.scans.model import Report
from nfcore.scans.names import frequency_in
from nfcore.scans.table import Block, Line, read_blocks

Reader = Callable[[Sequence[Line], Report], Iterator[Samples]]

_COMPLEX = ["Re(Etheta)", "Im(Etheta)", "Re(Ephi)", "Im(Ephi)"]
_POLAR = ["Etheta [V]", "Etheta [deg]", "Ephi [V]", "Ephi [deg]"]
_ANGLES = ["theta [deg]", "phi [deg]"]
_COMMENT = re.compile(r'[\s"]*(//|#|%|!)')
_NUMBER = r"\d+(?:[.,]\d*)?(?:e[+-]?\d+)?"


def solver_of(lines: Sequence[Line]) -> tuple[str, Reader] | None:
    """The format that a text's first lines show, and its reader."""
    head = "\n".join(line[:200] for _, line in lines[:300])
    signatures: dict[str, tuple[str, Reader]] = {
        "cst-ffs": (r"CST Farfield Source File|//\s*Data Type\W+(Farfield|Multipoles)", _cst),
        "feko-ffe": (r"##\s*File Type:", _feko),
        "nec-2": (r"NUMERICAL ELECTROMAGNETICS CODE|- RADIATION PATTERNS -", _nec),
    }
    for name, (signature, reader) in signatures.items():
        if re.search(signature, head, re.IGNORECASE):
            return name, reader
    first = _uncommented(lines[:300])[:3]
    if len(first) == 3 and [len(row) for row in _numbers(first[:2])] == [3, 3]:
        stated = re.match(r"\W*frequenc", first[2][1], re.IGNORECASE)
        if stated or len(_numbers(first[2:])[0]) == 4:
            return "hfss-ffd", _hfss
    return None


def _uncommented(lines: Sequence[Line]) -> list[Line]:
    return [line for line in lines if not _COMMENT.match(line[1])]


def _numbers(lines: Sequence[Line]) -> list[list[float]]:
    """The numbers on each of a few lines that share one syntax; none where a line has text."""
    syntax = detect_syntax([line for _, line in lines])
    rows = [[syntax.number(cell) for cell in syntax.split(line[:4000])] for _, line in lines]
    reals = [[value for value in row if isinstance(value, float)] for row in rows]
    return [real if len(real) == len(row) else [] for real, row in zip(reals, rows, strict=True)]


def _stated(pattern: str, lines: Sequence[str]) -> str | None:
    """The last match of a pattern's group."""
    matches = (re.search(pattern, line[:1000], re.IGNORECASE) for line in reversed(lines))
    return next((found[1] for found in matches if found), None)


def _hertz(lines: Sequence[str]) -> float | None:
    """The frequency in a solver's line, which is in hertz if it has no unit."""
    number = _stated(rf"^\W*Frequency\W+({_NUMBER}\s*(?:[kmg]?hz)?)", lines)
    return frequency_in(f"f={number} Hz") if number else None


def _check_count(found: int, declared: float, what: str) -> None:
    if found != declared:
        raise PatternError(
            f"The file declares {declared:,.0f} {what} and holds {found:,}. It is cut short or "
            "was edited.",
            code="incomplete_pattern",
        )


def _hfss(lines: Sequence[Line], report: Report) -> Iterator[Samples]:
    """Start, stop and count of θ and of φ; then a block for each frequency, with φ fastest."""
    lines = _uncommented(lines)
    sweeps, blocks = _numbers(lines[:2]), read_blocks(lines[2:])
    if not all(count >= 1 and count.is_integer() for _, _, count in sweeps):
        raise PatternError("The first two lines must end with the counts of θ and of φ.")
    declared = _stated(r"^\W*Frequencies\W+(\d{1,9})", [line for _, line in lines[2:4]])
    _check_count(len(blocks), int(declared or 1), "frequencies")
    for block in blocks:
        _check_count(len(block.values), sweeps[0][2] * sweeps[1][2], "directions")
        axes = (np.linspace(start, stop, int(count)) for start, stop, count in sweeps)
        angles = np.reshape(np.meshgrid(*axes, indexing="ij"), (2, -1))
        labels = _COMPLEX + ["-"] * (block.width - 4) + _ANGLES
        placed = replace(block, values=np.column_stack([block.values, *angles]))
        yield from samples_of(placed, labels, _hertz(block.preamble), 0, report)


def _cst(lines: Sequence[Line], report: Report) -> Iterator[Samples]:
    """Version, type, count, frame, three powers and a frequency each; then counts and rows."""
    blocks = read_blocks(lines)
    head = _uncommented(list(enumerate(blocks[0].preamble))) if blocks else []
    if any("multipoles" in line.lower() for _, line in _uncommented(lines[:20])):
        raise PatternError(
            "This CST file holds multipoles. Export it as a far field.", code="no_field"
        )
    rows = [blocks[0].syntax.split(line) for _, line in head[2:]]
    values = [blocks[0].syntax.number(cell) for row in rows for cell in row]
    numbers = [value for value in values if isinstance(value, float)]
    if not numbers or not len(values) == len(numbers) == 12 + 4 * numbers[0]:
        raise PatternError("The header is not that of a CST far-field source, version 3.0.")
    _check_count(len(blocks), numbers[0], "frequencies")
    if numbers[1:10] != [0, 0, 0, 0, 0, 1, 1, 0, 0]:
        x, y, z = numbers[1:4]
        report.understand(
            f"Angles and phases are in the file's own frame, at ({x:g}, {y:g}, {z:g}) m."
        )
    for block, frequency in zip(blocks, numbers[13::4], strict=False):
        counts = _stated(r"^\W*(\d{1,9}\W+\d{1,9})\W*$", block.preamble) or "0"
        declared = np.prod([float(count) for count in re.findall(r"\d+", counts)])
        _check_count(len(block.values), float(declared), "directions")
        yield from samples_of(block, _ANGLES[::-1] + _COMPLEX, frequency, 0, report)


def _feko(lines: Sequence[Line], report: Report) -> Iterator[Samples]:
    """A labelled block for each request and frequency. Each configuration is a port."""
    kind = _stated(r"##\s*File Type:\s*([\w ]*\w)", [line for _, line in lines[:300]]) or ""
    if kind.lower() != "far field":
        raise PatternError(
            f"This FEKO file is of type {kind[:40]!r}. Export a far field.", code="no_field"
        )
    configurations: dict[str | None, int] = {}
    for block in read_blocks(lines):
        _check_feko_block(block, report)
        name = _stated(r"#\s*Configuration Name:\s*(.*\w)", block.preamble)
        port = configurations.setdefault(name, len(configurations))
        for samples in read_tables([block], (), report):
            yield replace(samples, frequency=_hertz(block.preamble), port=(port,))


def _check_feko_block(block: Block, report: Report) -> None:
    system = _stated(r"#\s*Coordinate System:\s*(\w+)", block.preamble) or "Spherical"
    result = _stated(r"#\s*Result Type:\s*(\w+)", block.preamble) or ""
    if system.lower() != "spherical" or result.upper() == "RCS":
        raise PatternError(
            "This FEKO far field is a scattered one, or is not over θ and φ. Request a radiation "
            "pattern in spherical coordinates.",
            code="no_field",
        )
    counts = [
        _stated(rf"No\. of {axis} Samples:\W*(\d{{1,9}})", block.preamble)
        for axis in ("Theta", "Phi")
    ]
    if counts[0] and counts[1]:
        _check_count(len(block.values), int(counts[0]) * int(counts[1]), "directions")
    if _stated(r"#\s*(Origin|U-Vector)", block.preamble):
        report.understand("Angles and phases are in the request's local frame.")


def _nec_numbers(row: str) -> str:
    """A row without its sense, which a null lacks, and with wide numbers set apart."""
    bare = row.upper().replace("LINEAR", "").replace("RIGHT", "").replace("LEFT", "")
    return bare.replace("-", " -").replace("E -", "E-")


def _nec(lines: Sequence[Line], report: Report) -> Iterator[Samples]:
    """A table for each RP card and frequency. Each excitation is a port."""
    tables: list[tuple[float | None, int, list[Line], list[float]]] = []
    frequency, port, inside = None, 0, False
    for number, line in lines:
        if inside and re.match(r"\s*-?\d*\.\d+[\s-]", line):
            tables[-1][2].append((number, _nec_numbers(line)))
            continue
        upper = line.upper()
        inside = inside and not tables[-1][2]
        if "- RADIATION PATTERNS -" in upper:
            tables.append((frequency, port, [], []))
            inside = True
        elif "- ANTENNA INPUT PARAMETERS -" in upper:
            port += 1
        elif re.match(r"\s*FREQUENCY\s*[:=]", upper):
            frequency = frequency_in(line)
        elif inside and "EXP(-JKR)/R" in upper:
            tables[-1][3].extend(map(float, re.findall(r"-?\d+\.\d+(?:E[+-]\d+)?", upper)))
    if not any(rows for _, _, rows, _ in tables):
        raise PatternError(
            "This NEC report has no radiation pattern. Put an RP card after each EX card, in "
            "place of any XQ.",
            code="no_field",
        )
    for frequency, port, rows, at_range in tables:
        size, degrees = at_range if len(at_range) == 2 else (1.0, 0.0)
        for block in read_blocks(rows):
            for samples in samples_of(block, _ANGLES + ["-"] * 5 + _POLAR, frequency, port, report):
                spreading = size * np.exp(1j * np.radians(degrees))
                yield replace(samples, fields=samples.fields / spreading)
