"""Recognising a scan file by its content."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from nfcore.scans import containers
from nfcore.scans.assembly import assemble
from nfcore.scans.channels import Source
from nfcore.scans.frames import align_components
from nfcore.scans.model import Report, Samples, ScanData, ScanError, ScanLimits, ScanOptions
from nfcore.scans.tabular import read_text
from nfcore.scans.variables import read_openems, read_variables
from nfcore.text import decode

_HDF5 = b"\x89HDF\r\n\x1a\n"
_NO_TABLE = ("unknown_format", "unknown_columns", "no_coordinates", "no_field")


def read_scan(
    files: bytes | Sequence[bytes],
    options: ScanOptions | None = None,
    limits: ScanLimits | None = None,
) -> ScanData:
    """Read a scan from a file's bytes, or from several files that each hold a part of it."""
    options, limits, report = options or ScanOptions(), limits or ScanLimits(), Report()
    contents = [files] if isinstance(files, bytes) else list(files)
    if not contents or not all(data.strip() for data in contents):
        raise ScanError("The file is empty.", code="empty_file")
    if len(options.component) not in (0, 1, len(contents)):
        raise ScanError(
            f"Give one component, or one for each of the {len(contents)} files.",
            code="conflicting_option",
        )
    formats, samples = [], []
    # Damaged numbers overflow on their way to the checks that refuse them.
    with np.errstate(all="ignore"):
        for index, data in enumerate(contents):
            own = replace(
                options, component=options.component[index : index + 1] or options.component
            )
            try:
                name, found = _read_file(data, Source(own, limits, report))
            except ScanError as error:
                raise ScanError(
                    f"File {index + 1}: " * (len(contents) > 1) + str(error), code=error.code
                ) from None
            formats.append(name)
            samples += found
        planes = align_components(assemble(samples, options, limits, report), options, report)
    if options.time_convention is None:
        report.assume("Time dependence is exp(+jωt). Give time_convention=-j if it is exp(-jωt).")
    return ScanData(
        "+".join(dict.fromkeys(formats)), planes, report.understood, report.assumed, report.notices
    )


def _read_file(data: bytes, source: Source) -> tuple[str, list[Samples]]:
    if data.startswith(b"\x1f\x8b"):
        with containers.opening("gzip"):
            data = containers.inflate(data, source.limits)
    if _HDF5 in (data[:8], data[512:520]):
        with containers.opening("HDF5"):
            variables = containers.hdf5_variables(data, source.limits)
            if any(name.startswith("FieldData/") for name in variables):
                return "openems", read_openems(variables, source)
            matlab = data.startswith(b"MATLAB")
            return "matlab" if matlab else "hdf5", read_variables(
                variables, source, column_major=matlab
            )
    if data.startswith(b"MATLAB"):
        with containers.opening("MATLAB"):
            return "matlab", read_variables(
                containers.mat_variables(data, source.limits), source, column_major=True
            )
    if data.startswith(b"PK\x03\x04"):
        return _read_zip(data, source)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise ScanError(
            "This is an old .xls or an encrypted workbook. Save it as .xlsx or CSV.",
            code="unknown_format",
        )
    text = decode(data)
    if "\0" in text[:4096]:
        raise ScanError("The file is binary, and in no known format.", code="unknown_format")
    if text.lstrip().startswith("{"):
        with containers.opening("JSON"):
            return "json", read_variables(
                containers.json_variables(text), source, column_major=False
            )
    return read_text(text, source)


def _read_zip(data: bytes, source: Source) -> tuple[str, list[Samples]]:
    with containers.opening("zip"):
        members = containers.zip_members(data, source.limits)
        if members and all(name.endswith(".npy") for name in members):
            return "npz", read_variables(containers.npz_variables(data), source, column_major=False)
        if "xl/workbook.xml" not in members:
            raise ScanError(
                "The zip file is neither NPZ nor xlsx. Upload the files in it.",
                code="unknown_format",
            )
        sheets = list(containers.worksheets(data, source.limits))
    samples, refusals = [], []
    for title, text in sheets:
        try:
            samples += read_text(text, source)[1]
        except ScanError as error:
            refusals.append((len(text), ScanError(f"Sheet {title!r}: {error}", code=error.code)))
            if error.code not in _NO_TABLE:
                raise refusals[-1][1] from None
            if text.strip():
                source.report.understand(f"Sheet {title!r} holds no scan and is left out.")
    if not samples:
        raise max(
            refusals,
            key=lambda entry: entry[0],
            default=(0, ScanError("The workbook has no visible sheet.")),
        )[1]
    return "xlsx", samples
