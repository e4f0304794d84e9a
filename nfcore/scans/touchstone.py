"""Touchstone files, of which a network analyser saves one at each point."""

import math
import re
from dataclasses import replace

from nfcore.arrays import Floats
from nfcore.scans.channels import samples_of
from nfcore.scans.model import Samples, ScanError
from nfcore.scans.names import FREQUENCIES, Name, Part
from nfcore.scans.notes import notes_in
from nfcore.scans.source import Series, Source
from nfcore.scans.table import numbered_lines, read_blocks

_OPTIONS = re.compile(
    r"^[ \t]*#((?:[ \t]*\b(?:[kmg]?hz|[syzhg]|db|ma|ri|r[ \t]*[\d.e+]+)\b){2,5})[ \t]*(?:!.*)?$",
    re.IGNORECASE | re.MULTILINE,
)
_PAIRS: dict[str, tuple[Part, Part]] = {
    "ri": ("re", "im"),
    "ma": ("magnitude", "phase"),
    "db": ("db", "phase"),
}


def _head(text: str) -> str:
    return text[:20_000].replace("\r", "\n")


def is_touchstone(text: str, name: str) -> bool:
    found = _OPTIONS.search(_head(text))
    marked = found and re.search(r"\b(s|ma|ri|r)\b", found[1], re.IGNORECASE)
    return bool(marked or re.search(r"\.s\d{1,2}p$", name, re.IGNORECASE))


def read_touchstone(text: str, source: Source) -> list[Samples]:
    """One S-parameter over frequency, at the point that the file's name or comments give."""
    if source.parts == 1:
        raise ScanError(
            "This is a Touchstone file: a sweep at one point. A scan is a set of them, one a "
            "point. Upload them together or as a zip, with names like x10_y20.",
            code="lone_touchstone",
        )
    found = _OPTIONS.search(_head(text))
    words = found[1].lower().split() if found else []
    if set(words) & set("yzhg"):
        raise ScanError("The Touchstone file holds no S-parameters. Save those.", code="no_field")
    unit = next((FREQUENCIES[word] for word in words if word in FREQUENCIES), 1e9)
    pair = _PAIRS[next((word for word in words if word in _PAIRS), "ma")]
    records = _records(text, source)
    label, column = _parameter(records, text, source)
    angle = math.pi / 180 if pair[1] == "phase" else None
    series = [
        Series("frequency", Name("f", unit), records[:, 0]),
        Series(label, Name("value", part=pair[0], probe=True), records[:, column]),
        Series(label, Name("value", angle, pair[1], probe=True), records[:, column + 1]),
    ]
    noted = notes_in(re.findall(r"!(.*)", _head(text)))
    # The format fixes the readings' unit and the time convention, whatever the comments say.
    notes = replace(source.notes.updated(noted), value_units=(), odd_unit="", rms=False)
    options = replace(source.options, time_convention=source.options.time_convention or "+j")
    return samples_of(series, replace(source, notes=notes, options=options), "s_parameter")


def _records(text: str, source: Source) -> Floats:
    """A row for each frequency. A record of three or more ports runs over several lines."""
    stated = re.search(r"\[number of ports\]\s*(\d{1,2})", text[:20_000], re.IGNORECASE)
    stated = stated or re.search(r"\.s(\d{1,2})p$", source.name, re.IGNORECASE)
    if re.search(r"\[matrix format\]\s*(lower|upper)", text[:20_000], re.IGNORECASE):
        raise ScanError("The Touchstone matrix is triangular. Save it in full.", code="no_field")
    text = re.split(r"(?i)\[noise data\]", re.split(r"(?i)\[network data\]", text)[-1])[0]
    rows = [
        (number, cells)
        for number, line in numbered_lines(text)
        if (cells := line.partition("!")[0].split()) and cells[0][0] not in "#["
    ]
    if not rows:
        raise ScanError("The Touchstone file has no data.", code="empty_file")
    ports = int(stated[1]) if stated else _ports([len(cells) for _, cells in rows])
    width = 1 + 2 * ports**2
    joined: list[tuple[int, list[str]]] = []
    for number, cells in rows:
        if joined and len(joined[-1][1]) < width:
            joined[-1][1].extend(cells)
        elif ports == 2 and joined and all(len(c) == 5 for n, c in rows[-3:] if n >= number):
            break  # Noise parameters follow.
        else:
            joined.append((number, cells))
    lines = [(number, " ".join(cells)) for number, cells in joined]
    blocks = read_blocks(lines, probes=2)
    if (
        len(blocks) != 1
        or blocks[0].values.shape != (len(lines), width)
        or blocks[0].complex_columns
    ):
        raise ScanError(
            f"The Touchstone file's rows are not those of {ports} port(s).", code="ragged_table"
        )
    blocks[0].require_numbers()
    return blocks[0].values.real


def _ports(widths: list[int]) -> int:
    """Only the first line of a record holds the frequency, and so an odd count of numbers."""
    end = next((index for index, width in enumerate(widths) if index and width % 2), len(widths))
    return max(1, math.isqrt(sum(widths[:end]) // 2))


def _parameter(records: Floats, text: str, source: Source) -> tuple[str, int]:
    """The parameter that the probe reads, and the first of its two columns."""
    ports = math.isqrt(records.shape[1] // 2)
    label = (source.options.s_parameter or ("S21" if ports > 1 else "S11")).upper()
    if not re.fullmatch(rf"S[1-{min(ports, 9)}]{{2}}", label):
        raise ScanError(
            f"The Touchstone file has {ports} port(s), and no {label}.", code="conflicting_option"
        )
    if source.options.s_parameter is None and ports > 1:
        source.report.assume("The probe's reading is S21. Give s_parameter if it is another.")
    row, column = int(label[1]) - 1, int(label[2]) - 1
    if ports == 2 and not re.search(r"data order\]\s*12_21", text[:20_000], re.IGNORECASE):
        row, column = column, row
    return label, 1 + 2 * (row * ports + column)
