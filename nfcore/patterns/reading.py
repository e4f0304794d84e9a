"""Recognising a pattern file by its content."""

import io
import re
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

import numpy as np

from nfcore.errors import InputError
from nfcore.patterns.assembly import assemble
from nfcore.patterns.model import PatternData, PatternError, ReadingOptions, Samples
from nfcore.patterns.solvers import solver_of
from nfcore.patterns.tables import read_tables
from nfcore.scans import ScanLimits, containers
from nfcore.scans.containers import opening
from nfcore.scans.model import Report
from nfcore.scans.table import numbered_lines, read_blocks
from nfcore.text import decode

_VARIABLES = ("theta_deg", "phi_deg", "e_theta", "e_phi")
_CODES = {"scan_too_large": "pattern_too_large", "unreadable_scan": PatternError.code}
_MOST_MEMBERS = 8192


def read_pattern(
    files: bytes | Sequence[bytes],
    options: ReadingOptions | None = None,
    limits: ScanLimits | None = None,
) -> PatternData:
    """Read a pattern from a file's bytes, or from several files in the order of their ports."""
    reading = _Reading(options or ReadingOptions(), limits or ScanLimits())
    contents = [files] if isinstance(files, bytes) else list(files)
    # Damaged numbers overflow on their way to the checks that refuse them.
    with np.errstate(all="ignore"):
        for number, data in enumerate(contents or [b""], start=1):
            with _within(f"File {number}: " * (len(contents) > 1)):
                reading.add_file(data)
        fields = assemble(reading.samples, reading.options, reading.report)
    report, formats = reading.report, list(dict.fromkeys(reading.formats))
    from_solvers = not {"table", "xlsx", "npz", "matlab"} & set(formats)
    if fields[0].has_phase and reading.options.time_convention is None and not from_solvers:
        report.assume("Time dependence is exp(+jωt). Give time_convention=-j if it is exp(-jωt).")
    return PatternData("+".join(formats), fields, report.understood, report.assumed, report.notices)


def natural_order(name: str) -> list[str | int]:
    """A key that sorts port2 before port10."""
    pieces = re.split(r"([0-9]{1,18})", name.lower())
    return [int(piece) if index % 2 else piece for index, piece in enumerate(pieces)]


@contextmanager
def _within(place: str) -> Iterator[None]:
    """Say where a fault lies, and as a pattern's even if a reader shared with scans found it."""
    try:
        yield
    except InputError as error:
        raise PatternError(place + str(error), code=_CODES.get(error.code, error.code)) from None


@dataclass
class _Reading:
    options: ReadingOptions
    limits: ScanLimits
    report: Report = field(default_factory=Report)
    formats: list[str] = field(default_factory=list)
    samples: list[Samples] = field(default_factory=list)
    count: int = 0

    def add_file(self, data: bytes, *, archived: bool = False) -> None:
        if data.startswith(b"\x1f\x8b"):
            with opening("gzip"):
                data = containers.inflate(data, self.limits)
        if data.startswith(b"PK\x03\x04"):
            self._add_zip(data, archived=archived)
        elif data.startswith(b"MATLAB"):
            with opening("MATLAB"):
                variables = containers.mat_variables(data, self.limits)
            self._add("matlab", self._of_variables(variables))
        else:
            self._add_text(decode(data), "table")

    def _add(self, name: str, found: Iterable[Samples]) -> None:
        """Take one file's samples, whose ports come after all the earlier ones."""
        before = len(self.samples)
        for samples in found:
            self._check_count(samples.theta.size)
            self.count += samples.theta.size
            self.samples.append(replace(samples, port=(len(self.formats), *samples.port)))
        if len(self.samples) == before:
            raise PatternError(
                "The file is in no known format, and holds no table of numbers.",
                code="unknown_format",
            )
        self.formats.append(name)

    def _check_count(self, more: int) -> None:
        if self.count + more > self.limits.samples:
            raise PatternError(
                f"The pattern has more than the limit of {self.limits.samples:,} samples. Export "
                "fewer directions or frequencies.",
                code="pattern_too_large",
            )

    def _add_text(self, text: str, name: str) -> None:
        if not text.strip():
            raise PatternError("The file is empty.", code="empty_file")
        if "\0" in text[:4096]:
            raise PatternError("The file is binary, and in no known format.", code="unknown_format")
        lines = numbered_lines(text)
        if solver := solver_of(lines):
            self._add(solver[0], solver[1](lines, self.report))
        else:
            self._add(name, read_tables(read_blocks(lines), self.options.columns, self.report))

    def _add_zip(self, data: bytes, *, archived: bool) -> None:
        with opening("zip"):
            members = containers.zip_members(data, self.limits)
            arrays = bool(members) and all(name.endswith(".npy") for name in members)
            variables = containers.npz_variables(data) if arrays else {}
            book = "xl/workbook.xml" in members
            sheets = list(containers.worksheets(data, self.limits)) if book else []
        if arrays:
            self._add("npz", self._of_variables(variables))
        elif book:
            self._add_sheets(sheets)
        elif archived or len(members) > _MOST_MEMBERS:
            raise PatternError(
                f"A zip file may hold up to {_MOST_MEMBERS} patterns, and no other zip file.",
                code="unknown_format",
            )
        else:
            self._add_members(data, members)

    def _add_sheets(self, sheets: Sequence[tuple[str, str]]) -> None:
        """Each sheet with a table is a port."""
        tables = [sheet for sheet in sheets if read_blocks(numbered_lines(sheet[1]))]
        for title, text in tables or [("", "")]:
            with _within(f"Sheet {title!r}: " * (len(tables) > 1)):
                self._add_text(text, "xlsx")

    def _add_members(self, data: bytes, members: Sequence[str]) -> None:
        hidden = re.compile(r"(^|/)(\.|__MACOSX/)|/$")
        names = sorted((name for name in members if not hidden.search(name)), key=natural_order)
        if not names:
            raise PatternError("The zip file is empty.", code="empty_file")
        listing = ", ".join(name[:60] for name in names[:4]) + ", …" * (len(names) > 4)
        self.report.understand(f"The zip file is read in the order of its names: {listing}.")
        with opening("zip"), zipfile.ZipFile(io.BytesIO(data)) as archive:
            contents = [archive.read(name) for name in names]
        for name, member in zip(names, contents, strict=True):
            with _within(f"{name[:100]}: "):
                self.add_file(member, archived=True)

    def _of_variables(self, variables: containers.Variables) -> Iterator[Samples]:
        """Our own layout: fields ``[port, theta, phi]``, with any frequencies before the ports."""
        if missing := [name for name in _VARIABLES if name not in variables]:
            raise PatternError(
                f"The file lacks {' and '.join(missing)}. A pattern needs {', '.join(_VARIABLES)}.",
                code="no_field",
            )
        theta, phi, e_theta, e_phi = (variables[name] for name in _VARIABLES)
        frequencies = variables.get("frequency_hz", np.zeros(1)).ravel()
        if any(axis.dtype.kind not in "iuf" for axis in (theta, phi, frequencies)) or any(
            part.dtype.kind not in "iufc" for part in (e_theta, e_phi)
        ):
            raise PatternError(
                "The angles and frequency must be real numbers, and the fields numbers.",
                code="bad_value",
            )
        shape = e_theta.shape
        if (
            e_phi.shape != shape
            or shape[-2:] != (theta.size, phi.size)
            or not e_theta.size * frequencies.size > 0
            or len(shape) > 4
            or ((frequencies.size > 1 or len(shape) == 4) and shape[:-2][:1] != frequencies.shape)
        ):
            leading = f"{frequencies.size}, " * (frequencies.size != 1)
            raise PatternError(
                f"e_theta and e_phi have shapes {shape} and {e_phi.shape}, but must be "
                f"({leading}ports, {theta.size}, {phi.size}), with θ before φ.",
                code="wrong_shape",
            )
        self._check_count(e_theta.size)
        angles = np.meshgrid(theta.astype(float).ravel(), phi.astype(float).ravel(), indexing="ij")
        fields = np.array([e_theta, e_phi], np.complex128)
        fields = fields.reshape(2, frequencies.size, -1, theta.size * phi.size)
        for index, port in np.ndindex(fields.shape[1:3]):
            hertz = float(frequencies[index]) or None
            yield Samples(
                hertz, (port,), angles[0].ravel(), angles[1].ravel(), fields[:, index, port]
            )
