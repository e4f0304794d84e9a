"""What each text format says around its tables."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from nfcore.plane_choice import listed
from nfcore.planes import Component
from nfcore.scans.coordinates import unit_for
from nfcore.scans.foreign import far_field
from nfcore.scans.headers import find_header
from nfcore.scans.model import Quantity, ScanError
from nfcore.scans.names import LENGTHS, frequency_in, parse_name, words_of
from nfcore.scans.notes import notes_in
from nfcore.scans.source import Source
from nfcore.scans.table import Block, Line
from nfcore.text import wording_of

Described = tuple[list[str] | None, Source]
"""A block's column labels, if it has any, and the source with what its preamble adds."""


@dataclass(frozen=True)
class Dialect:
    name: str
    signature: str
    """A pattern that only this format has near its start."""
    describe: Callable[[Block, Source], Described]
    select: Callable[[Sequence[Line]], Sequence[Line]] = lambda lines: lines


def _vector(letters: str, parts: tuple[str, str] = ("re", "im")) -> list[str]:
    return [f"{letter}{axis} {part}" for letter in letters for axis in "xyz" for part in parts]


def _stated(pattern: str, block: Block) -> str | None:
    """The last match of a pattern's group in the preamble."""
    matches = [
        found
        for line in block.preamble
        if (found := re.search(pattern, line[:1000], re.IGNORECASE))
    ]
    return matches[-1][1] if matches else None


def _with_frequency(block: Block, source: Source) -> Source:
    stated = [value for line in block.preamble if (value := frequency_in(line))]
    return replace(source, frequency=stated[-1]) if stated else source


def _solver(block: Block, source: Source) -> Source:
    return replace(_with_frequency(block, source), length_scale=1.0, simulated=True)


def _general(block: Block, source: Source) -> Described:
    labels, prose = find_header(block)
    return labels, replace(
        source, notes=source.notes.updated(notes_in(prose, block.syntax.decimal))
    )


def _nec_tables(lines: Sequence[Line]) -> list[Line]:
    kept, inside, rows = [], False, False
    for number, line in lines:
        is_row = re.match(r"\s*-?\d*\.\d+\s", line) is not None
        if re.search(r"NEAR (ELECTRIC|MAGNETIC) FIELDS", line, re.IGNORECASE):
            inside, rows = True, False
        elif rows and not is_row:
            inside = False
        rows = inside and is_row
        if inside or re.match(r"\s*FREQUENCY\s*[:=]", line, re.IGNORECASE):
            kept.append((number, line))
    if not any("NEAR" in line.upper() for _, line in kept):
        if any("RADIATION PATTERNS" in line for _, line in lines):
            raise far_field("a NEC report with a far-field pattern and no NE or NH card")
        raise ScanError(
            "This NEC report has no near fields. Add an NE or NH card.", code="no_field"
        )
    return kept


def _nec(block: Block, source: Source) -> Described:
    letter = (
        "e" if (_stated(r"NEAR (ELECTRIC|MAGNETIC)", block) or "").upper() == "ELECTRIC" else "h"
    )
    # NEC-4 and some NEC-2 builds add the peak field as a last column.
    labels = ["x", "y", "z", *_vector(letter, ("magnitude", "deg"))]
    return labels + ["-"] * (block.width == 10), _solver(block, source)


def _feko(block: Block, source: Source) -> Described:
    system = _stated(r"#\s*Coordinate System:\s*(.*\S)", block) or "Cartesian"
    if system.lower().strip(',;"') != "cartesian":
        raise ScanError(
            f"This FEKO file is in {system} coordinates. Export a Cartesian plane.",
            code="not_planar",
        )
    if _stated(r"#\s*(Origin|U-Vector)", block):
        source.report.understand("Coordinates and components are in the request's local frame.")
    hertz = _stated(r"#\s*Frequency:\s*([\d.,]+(?:e[+-]?\d+)?)", block)
    source = replace(source, frequency=frequency_in(f"f={hertz} Hz")) if hertz else source
    return find_header(block)[0], _solver(block, source)


def _hfss_calculator(block: Block, source: Source) -> Described:
    line = _stated(r"(.*(?:Vector|Scalar) data.*)", block)
    if line is None:
        return None, source
    kind, _, expression = line.lower().partition("data")
    is_magnitude = "vector" not in kind and re.search(r"c(omplex|mplx)mag", expression)
    if "complex" not in kind and not is_magnitude:
        raise ScanError(
            "This HFSS export holds real values only: the field at one instant. Export the complex "
            "field, or its ComplexMag.",
            code="missing_phase",
        )
    found = re.search(r"<([ehb])x|(?:vector|mag)_([ehb])\b", expression)
    letter = (found[1] or found[2]) if found else source.options.field
    if letter is None:
        raise ScanError(
            "The export's expression names no field. Give field (E, H or B).", code="unknown_field"
        )
    labels = _vector(letter)
    if "vector" not in kind:
        axis = re.search(r"scalar([xyz])", expression)
        parts = ["magnitude"] if is_magnitude else ["re", "im"]
        labels = [f"{letter}{axis[1]} {part}" if axis else part for part in parts]
    source = replace(_solver(block, source), quantity=_QUANTITIES[letter.upper()])
    # An export on a surface has coordinates without naming them; one on a grid may have none.
    if block.width == len(labels):
        return labels, source
    return ["x", "y", "z", *labels], replace(source, length_scale=_hfss_scale(block))


def _hfss_scale(block: Block) -> float:
    """Rows are in metres, unless they repeat the first line's corner in that line's own unit."""
    corner = re.findall(
        r"(-?[\d.]+(?:e[+-]?\d+)?)([a-z]+)", (_stated(r"Min:\s*\[(.*?)\]", block) or "").lower()
    )
    try:
        stated = np.array([float(number) for number, _ in corner])
    except ValueError:
        return 1.0
    lowest = np.fmin.reduce(block.values[:, :3].real)
    if (
        stated.shape == lowest.shape
        and stated.any()
        and np.allclose(stated, lowest, rtol=1e-3, atol=0)
    ):
        return LENGTHS.get(corner[int(np.abs(stated).argmax())][1], 1.0)
    return 1.0


def _hfss_near_field(block: Block, source: Source) -> Described:
    return ["-", "x", "y", "z", *_vector("eh")], _solver(block, source)


def _cst(block: Block, source: Source) -> Described:
    labels, source = _general(block, source)
    return labels, replace(source, simulated=True)


def _comsol(block: Block, source: Source) -> Described:
    labels, source = _general(block, source)
    if labels is None and block.preamble:
        # A sweep's settings follow the name with commas of their own, unquoted.
        joined = re.sub(r", (?=\w+=)", " ", block.preamble[-1])
        labels = find_header(replace(block, preamble=[joined]))[0]
    if unit := _stated(r"Length unit[\s:,;\"]+(\S+)", block):
        source = replace(source, length_scale=LENGTHS.get(next(iter(words_of(unit)), "")))
    # The lines above the table describe the model, not the units of its columns.
    notes = replace(source.notes, value_units=(), odd_unit="")
    return labels and _in_hertz(labels, source), replace(source, simulated=True, notes=notes)


def _in_hertz(labels: list[str], source: Source) -> list[str]:
    """COMSOL writes a frequency in the study's unit, and leaves that unit off."""
    bare = re.compile(r"freq=(\d+\.?\d*(?:[Ee][+-]?\d{1,2})?)(?![\d.Ee+-]|\s*[kMGT]?Hz)")
    values = np.unique([float(found[1]) for label in labels if (found := bare.search(label))])
    if not values.size or not any(parse_name(label) for label in labels if "@" in label):
        return labels
    option = source.options.frequency_hz
    unit = unit_for(values, option)
    low_frequency = all(re.match(r"\W*(\w+\()?me?f\.", label) for label in labels if "@" in label)
    mains_or_more = all(value >= 1e3 or value in (50, 60) for value in values)
    if unit is None and (values.max() >= 1e5 or (low_frequency and mains_or_more and not option)):
        unit = 1.0
    if unit is None and option and values.size == 1 and values[0]:
        unit = option / values[0]
    if unit is None:
        raise ScanError(
            f"The columns are at freq={listed(values)}, in a unit that COMSOL does not write. "
            "Give frequency_hz, as one of these in hertz.",
            code="ambiguous_frequency",
        )
    if unit != 1:
        source.report.understand(f"frequency_hz settles the unit of freq={listed(values)}.")
    elif values.max() < 1e5 and not option:
        source.report.assume(f"freq={listed(values)} is in hertz. Give frequency_hz if it is not.")
    return [bare.sub(lambda at: f"freq={float(at[1]) * unit:.12g} Hz", label) for label in labels]


def _robot(block: Block, source: Source) -> Described:
    listing = _stated(r"^\W*(Frequency)\W+X\W+Y\W+Z\W+\d", block)
    if listing is None:
        return None, source
    row = next(
        line
        for line in reversed(block.preamble)
        if re.match(r"\W*Frequency\W+X", line, re.IGNORECASE)
    )
    hertz = [block.syntax.number(cell) for cell in block.syntax.split(row)[4:]]
    parts = [
        f"s12 {('re', 'im')[index % 2]} @ freq={value} Hz" for index, value in enumerate(hertz)
    ]
    if (
        block.width > 3
        and np.ptp(block.column(3).real) > 0
        and not all(np.ptp(block.column(axis).real) for axis in (1, 2))
    ):
        raise ScanError(
            "This scan is a section along the beam. A reconstruction needs a plane across it, at "
            "constant Z.",
            code="not_planar",
        )
    distance = block.syntax.number(
        _stated(r"Distance AUT/Robot \(mm\):\s*([\d.,]*\d)", block) or "0"
    )
    offset = abs(distance or 0) / 1000
    source.report.understand(
        f"Z counts from the first plane, {offset:g} m from the antenna, which is added."
    )
    vertical = (_stated(r"POLARIZATION:\s*(\w+)", block) or "").upper() == "VERTICAL"
    component: Component = "y" if vertical != bool(_stated(r"###\s*(CROSS|X-?POL)", block)) else "x"
    if not (source.options.field and source.options.component):
        source.report.assume(
            f"The probe reads E{component}, going by the polarisation. Give field and component "
            "if not."
        )
    return ["-", "x", "y", "z", *parts], replace(
        source, length_scale=1e-3, quantity="E", component=component, z_offset=offset
    )


_QUANTITIES: dict[str, Quantity] = {"E": "E", "H": "H", "B": "B"}
GENERAL = Dialect("table", "", _general)
_DIALECTS = (
    Dialect(
        "nec-2",
        r"NUMERICAL ELECTROMAGNETICS CODE|-+ NEAR (ELECTRIC|MAGNETIC) FIELDS",
        _nec,
        _nec_tables,
    ),
    Dialect("feko", r"##\s*File Type:", _feko),
    Dialect("hfss-fld", r"(Vector|Scalar) data\s+\"", _hfss_calculator),
    Dialect("hfss-nfd", r"#\s*Index\W+X\W+Y\W+Z\W+Ex\s*\(real", _hfss_near_field),
    Dialect("comsol", r"%\s*Version\W+COMSOL", _comsol),
    Dialect("robot-scanner", r"Distance AUT/Robot", _robot),
    Dialect("cst", r"\b[EHB][xyz]Re \[", _cst),
)


def dialect_of(text: str) -> Dialect:
    head = wording_of(text[:20_000])
    return next((d for d in _DIALECTS if re.search(d.signature, head, re.IGNORECASE)), GENERAL)
