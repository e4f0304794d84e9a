"""Patterns in tables with labelled columns."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from nfcore.arrays import Complexes, Floats
from nfcore.patterns.labels import Label, Part, is_unit, parse_label
from nfcore.patterns.model import UNIT_VECTORS, PatternError, Samples
from nfcore.scans.headers import splittings
from nfcore.scans.model import Report
from nfcore.scans.names import frequency_in
from nfcore.scans.table import Block

_HINT = "columns, as in theta,phi,etheta_re,etheta_im,ephi_db,ephi_deg or theta,phi,-,gain_db"
_LINES_SEARCHED = 6
_PAIRS = (("theta", "phi"), ("x", "y"), ("rhcp", "lhcp"))
_MOST_GROUPS = 100_000


@dataclass(frozen=True)
class _Column:
    text: str
    label: Label
    block: Block
    index: int

    @property
    def is_complex(self) -> bool:
        return self.index in self.block.complex_columns

    @property
    def values(self) -> Floats:
        """Real numbers, none of them missing. In decibels, a null may be -inf."""
        values = self.block.column(self.index)
        bad = ~np.isfinite(values) & ~((values == -np.inf) & (self.label.part == "db"))
        if bad.any() or self.is_complex:
            line = self.block.line_numbers[bad.argmax()]
            raise PatternError(f"Line {line} has no usable {self.text!r}.", code="bad_value")
        return values.real


def read_tables(blocks: Sequence[Block], columns: Sequence[str], report: Report) -> list[Samples]:
    """The samples of every block. Labels, a frequency and a port hold until others are stated."""
    if unknown := [text for text in columns if text.strip(" -") and not parse_label(text)]:
        raise PatternError(
            f"The column {unknown[0][:60]!r} is not understood. Give {_HINT}.",
            code="unknown_columns",
        )
    samples: list[Samples] = []
    labels, frequency, port = list(columns), None, 0.0
    for block in blocks:
        labels = list(columns) or _find_labels(block) or labels
        for line in block.preamble:
            frequency = frequency_in(line) or frequency
            if named := re.match(r"\W*(?:port|element)\W*(\d{1,9})\b", line, re.IGNORECASE):
                port = float(named[1])
        samples += samples_of(block, labels, frequency, port, report)
    return samples


def samples_of(
    block: Block, texts: Sequence[str], frequency: float | None, port: float, report: Report
) -> Iterator[Samples]:
    """A block's samples, for each frequency and port. Columns for those override the arguments."""
    axes, parts = _columns(block, texts)
    theta, phi = _degrees(axes["theta"], axes["phi"], report)
    fields, used = _fields(parts, phi, report)
    report.understand(f"Columns: {', '.join(c.text for c in (*axes.values(), *used))}.")
    if unknown := [text[:40] for text in texts if text.strip(" -") and not parse_label(text)]:
        report.understand(f"Columns left out: {', '.join(unknown[:15])}.")
    hertz = _hertz(axes["frequency"]) if "frequency" in axes else frequency or 0.0
    ports = axes["port"].values if "port" in axes else np.full(theta.size, port)
    # One complex key sorts far more quickly than rows of two.
    groups, which = np.unique(hertz + 1j * ports, return_inverse=True)
    if len(groups) > _MOST_GROUPS:
        raise PatternError("Nearly every row has a port or frequency of its own.", code="bad_value")
    order = np.argsort(which, kind="stable")
    normalised = _quantity(parts) == "gain" and not any(c.label.quantity == "e" for c in used)
    splits = np.split(order, np.cumsum(np.bincount(which))[:-1])
    for key, rows in zip(groups.tolist(), splits, strict=True):
        place = theta[rows], phi[rows]
        yield Samples(key.real or None, (key.imag,), *place, fields[:, rows], normalised)


def _find_labels(block: Block) -> list[str]:
    """The last line above a block that names θ and φ, joined with any row of units below it."""
    lines = [line[:20_000] for line in block.preamble[-_LINES_SEARCHED:]]
    for index in reversed(range(len(lines))):
        # CST pads its labels inside, and may leave one blank between them.
        tight = re.sub(r"\s+(?=[\[\])])", "", lines[index])
        for labels in splittings(lines[index], block) + splittings(tight, block):
            if {"theta", "phi"} <= {label.role for label in map(parse_label, labels) if label}:
                below = [way for line in lines[index + 1 :][:1] for way in splittings(line, block)]
                units = next((way for way in below if any(map(is_unit, way))), [""] * block.width)
                return [f"{text} {unit}".strip() for text, unit in zip(labels, units, strict=True)]
    return []


_Parts = dict[str, dict[Part, _Column]]


def _columns(block: Block, texts: Sequence[str]) -> tuple[dict[str, _Column], _Parts]:
    """The columns that place a sample, by role, and those of the field, by component and part."""
    if texts and len(texts) != block.width:
        raise PatternError(
            f"Line {block.line_numbers[0]} has {block.width} columns, but there are {len(texts)} "
            "names for them.",
            code="unknown_columns",
        )
    axes: dict[str, _Column] = {}
    parts: _Parts = defaultdict(dict)
    component = "total"
    for index, text in enumerate(texts):
        if (label := parse_label(text)) is None:
            continue
        column = _Column(text[:60], label, block, index)
        if label.role != "field":
            other = axes.setdefault(label.role, column)
        else:
            # A bare "phase" belongs to the column before it.
            bare = label.part in ("im", "phase") and label.component == "total"
            component = component if bare else label.component
            other = parts[component].setdefault(label.part, column)
        if other is not column and other.label.quantity == label.quantity:
            raise PatternError(
                f"{other.text!r} and {column.text!r} are the same quantity. Choose with {_HINT}.",
                code="ambiguous_columns",
            )
    if not {"theta", "phi"} <= axes.keys():
        raise PatternError(
            "The table has no columns named theta and phi. A pattern needs both, from the normal "
            f"and around it; one cut is not enough. If it has them, give {_HINT}.",
            code="unknown_columns",
        )
    return axes, dict(parts)


def _degrees(theta: _Column, phi: _Column, report: Report) -> tuple[Floats, Floats]:
    angles = theta.values, phi.values
    unit = theta.label.scale or phi.label.scale
    if unit is None and 1.5 < np.abs(angles).max() < 6.3:
        report.understand("The angles have no unit and stay within 2π, so they are radians.")
        unit = 1.0
    first, second = (math.degrees(c.label.scale or unit or math.pi / 180) for c in (theta, phi))
    return angles[0] * first, angles[1] * second


def _hertz(column: _Column) -> Floats:
    values = column.values
    if values.min() <= 0:
        raise PatternError(f"{column.text!r} holds a value that is no frequency.", code="bad_value")
    if column.label.scale is None and values.min() < 1e5:
        raise PatternError(
            f"{column.text!r} has no unit. Name it f_hz, f_mhz or f_ghz with columns.",
            code="unknown_frequency_unit",
        )
    return values * (column.label.scale or 1.0)


def _quantity(parts: _Parts) -> str | None:
    """What the total is, which CST leaves off the labels of its components."""
    sizes = [c for own in (parts.get("total", {}), *parts.values()) for c in own.values()]
    return next((c.label.quantity for c in sizes if c.label.quantity), None)


def _fields(parts: _Parts, phi: Floats, report: Report) -> tuple[Complexes, list[_Column]]:
    """Eθ and Eφ from two crossed components or a lone one; without phases, the field's size."""
    quantity = _quantity(parts)
    for names in (*_PAIRS, *((name,) for name in (*UNIT_VECTORS, "total"))):
        if len(names) == 1 and parts.keys() - {"total", *names}:
            continue
        found = [one for name in names if (one := _phasor(parts.get(name, {}), quantity, report))]
        if len(found) < len(names):
            continue
        fields, used = np.array([one[0] for one in found]), [c for one in found for c in one[1]]
        if len(names) == 1:
            taken = "x" if names == ("total",) else names[0]
            report.assume(f"The table has one component, so all the field is polarised as {taken}.")
        if names != ("theta", "phi"):
            vectors = [vector for name, vector in UNIT_VECTORS.items() if name in names]
            x, y = np.transpose(vectors or [UNIT_VECTORS["x"]]) @ fields
            cosine, sine = np.cos(np.radians(phi)), np.sin(np.radians(phi))
            fields = np.array([x * cosine + y * sine, y * cosine - x * sine])
        return fields, used
    for names in (("total",), *_PAIRS):
        sizes = [size for name in names if (size := _size_column(parts.get(name, {})))]
        if len(sizes) == len(names):
            power = np.sum([_size(column, quantity) ** 2 for column in sizes], axis=0)
            return np.sqrt(power)[None].astype(np.complex128), sizes
    raise PatternError(
        "The table needs two crossed components of the field, such as Eθ and Eφ, or its total "
        f"gain. If it has them, give {_HINT}.",
        code="no_field",
    )


def _size_column(own: dict[Part, _Column]) -> _Column | None:
    return own.get("magnitude") or own.get("db") or own.get("whole")


def _size(column: _Column, quantity: str | None) -> Floats:
    values, label = column.values, column.label
    if label.part == "db":
        return 10 ** (values / 20)
    is_power = (label.quantity or quantity) in ("gain", "realized")
    if (values < 0).any() or (is_power and not label.linear):
        raise PatternError(
            f"{column.text!r} could be in decibels or not. Say which with columns, as in gain_db "
            "or gain_linear.",
            code="ambiguous_columns",
        )
    return np.sqrt(values) if is_power else values * (label.scale or 1.0)


def _phasor(
    own: dict[Part, _Column], quantity: str | None, report: Report
) -> tuple[Complexes, list[_Column]] | None:
    """One component's complex values and the columns that gave them, if it has a phase."""
    whole, size = own.get("whole") or own.get("re"), _size_column(own)
    if whole and whole.is_complex:
        return whole.block.column(whole.index) * complex(whole.label.scale or 1.0), [whole]
    if "re" in own and "im" in own:
        real, imaginary = own["re"], own["im"]
        scale = real.label.scale or imaginary.label.scale or 1.0
        values = real.values * scale + 1j * imaginary.values * (imaginary.label.scale or scale)
        return values.astype(np.complex128), [real, imaginary]
    if size is None or "phase" not in own:
        return None
    phase = own["phase"]
    if phase.label.scale is None:
        if np.abs(phase.values).max() <= 50:
            raise PatternError(
                f"{phase.text!r} could be in degrees or radians. Say which with columns, as in "
                "etheta_deg or etheta_rad.",
                code="ambiguous_columns",
            )
        report.understand(f"{phase.text!r} is in degrees, since it exceeds 50.")
    turns = np.exp(1j * phase.values * (phase.label.scale or math.pi / 180))
    return np.asarray(turns * _size(size, quantity)), [size, phase]
