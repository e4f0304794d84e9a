"""Recognising each file of a scan by its content."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from xml.etree.ElementTree import Element

from nfcore.scans import containers, foreign, iec
from nfcore.scans.containers import Variables, opening
from nfcore.scans.model import Report, Samples, ScanError, ScanLimits
from nfcore.scans.notes import notes_of_name
from nfcore.scans.openems import read_openems
from nfcore.scans.parts import Allowance, Part, zip_kind
from nfcore.scans.source import Source
from nfcore.scans.tabular import Found, read_text
from nfcore.scans.touchstone import is_touchstone, read_touchstone
from nfcore.scans.variables import read_variables
from nfcore.text import decode

Task = Callable[[], Sequence[Found]]

_HDF5 = b"\x89HDF\r\n\x1a\n"
_NO_TABLE = ("unknown_format", "empty_file")
_NO_SCAN = ("unknown_columns", "no_coordinates", "no_field", "far_field_pattern", "nested_archive")
_MOST_NAMED = 5


def each_of(
    tasks: Sequence[tuple[str, bool, Task]], report: Report, limits: ScanLimits
) -> list[Found]:
    """What files or sheets hold. Each has a title, and may be optional, as a photo is."""
    found, refusals, count = list[Found](), list[tuple[str, ScanError]](), 0
    for title, optional, task in tasks:
        try:
            own = task()
        except ScanError as error:
            refusal = ScanError(f"{title}: " * bool(title) + str(error), code=error.code)
            if not optional or error.code not in _NO_TABLE + _NO_SCAN:
                raise refusal from None
            refusals.append((title, refusal))
            continue
        found += own
        count += sum(entry.points.shape[1] for entry in own)
        # A sample's components may lie in three files.
        limits.check_samples(count // 3)
    tables = [refusal for _, refusal in refusals if refusal.code in _NO_SCAN]
    if not found:
        nothing = ScanError("The file holds nothing to read.", code="empty_file")
        raise next(iter([*tables[len(tables) // 2 :], *(error for _, error in refusals)]), nothing)
    if refusals:
        titles = ", ".join(title for title, _ in refusals[:_MOST_NAMED])
        more = f" and {len(refusals) - _MOST_NAMED} more" * (len(refusals) > _MOST_NAMED)
        report.understand(f"Left out, as no part of the scan: {titles}{more}.")
    if tables:
        report.warn("parts_left_out", f"{len(tables)} part(s) with data are left out. {tables[0]}")
    return found


class Reader:
    """Reads the parts of one scan. A data file that an XML file names is read through that."""

    def __init__(self, parts: list[Part], allowance: Allowance) -> None:
        self._allowance, self._all = allowance, parts
        self.formats: dict[str, None] = {}
        named = {name.lower() for part in parts for name in self._named_by(part)}
        self.parts = [part for part in parts if part.base_name.lower() not in named] or parts

    @staticmethod
    def _named_by(part: Part) -> list[str]:
        try:
            is_xml = iec.is_xml(decode(part.data[:4096]))
            return iec.data_files(iec.parse_xml(decode(part.data))) if is_xml else []
        except ScanError:
            return []  # It is refused, or left out, in its turn.

    def task(self, part: Part, source: Source) -> Task:
        def read() -> Sequence[Found]:
            name, found = self._read(part, source)
            self.formats[name] = None
            return found

        return read

    def _read(self, part: Part, source: Source) -> tuple[str, Sequence[Found]]:
        data, limits = part.data, source.limits
        matlab = data.startswith(b"MATLAB")
        if _HDF5 in (data[:8], data[512:520]):
            with opening("HDF5"):
                variables = containers.hdf5_variables(data, limits)
                if any(name.startswith("FieldData/") for name in variables):
                    return "openems", read_openems(self._counted(variables), source)
                return "matlab" if matlab else "hdf5", self._arrays(variables, source, matlab)
        if matlab:
            with opening("MATLAB"):
                return "matlab", self._arrays(containers.mat_variables(data, limits), source, True)
        if data.startswith(b"\x93NUMPY"):
            with opening("NumPy"):
                return "npy", self._arrays(containers.npy_variables(data), source, False)
        if kind := zip_kind(data, limits):
            with opening("zip"):
                return kind, self._zipped(kind, data, source)
        foreign.refuse_binary(data)
        text = decode(data)
        foreign.refuse_text(text)
        if re.match(r"\s*(\{|\[\s*[{\[])", text):
            with opening("JSON"):
                return "json", self._arrays(containers.json_variables(text), source, False)
        if iec.is_xml(text):
            return "iec-61967", self._iec(iec.parse_xml(text), part, source)
        if is_touchstone(text, part.name):
            return "touchstone", read_touchstone(text, source)
        return read_text(text, source)

    def _counted(self, variables: Variables) -> Variables:
        self._allowance.spend(sum(values.nbytes for values in variables.values()))
        return variables

    def _arrays(self, variables: Variables, source: Source, column_major: bool) -> list[Samples]:
        return read_variables(self._counted(variables), source, column_major=column_major)

    def _zipped(self, kind: str, data: bytes, source: Source) -> Sequence[Found]:
        if kind == "npz":
            return self._arrays(containers.npz_variables(data), source, False)
        if kind == "archive":
            raise ScanError(
                "An archive inside an archive is not opened. Upload it by itself.",
                code="nested_archive",
            )
        if kind == "document":
            raise ScanError(
                "This is an office document, but no .xlsx workbook. Save it as .xlsx or CSV.",
                code="unknown_format",
            )
        tasks: list[tuple[str, bool, Task]] = []
        sheets = list(containers.worksheets(data, source.limits))
        source = replace(source, parts=max(source.parts, len(sheets)))
        for title, text in sheets:
            self._allowance.spend(len(text))
            if text.strip():
                tasks.append((f"Sheet {title!r}", True, partial(_sheet, title, text, source)))
        return each_of(tasks, source.report, source.limits)

    def _iec(self, root: Element, xml: Part, source: Source) -> list[Samples]:
        def text_of(name: str) -> str:
            same = [part for part in self._all if part.base_name.lower() == name.lower()]
            folder = xml.name.removesuffix(xml.base_name)
            beside = [part for part in same if part.name == folder + part.base_name] or same
            if len(beside) != 1:
                raise ScanError(
                    f"This is an IEC 61967-1-1 header, whose readings are in {name[:80]!r}. Upload "
                    "the two together under their own names, or as a zip.",
                    code="missing_data_file",
                )
            self._allowance.spend(len(beside[0].data) if name in read else 0)
            read.add(name)
            return decode(beside[0].data)

        read: set[str] = set()
        return iec.read_iec(root, text_of, source)


def _sheet(title: str, text: str, source: Source) -> list[Found]:
    """A sheet's title serves as a file's name does."""
    noted = notes_of_name(title, None)
    notes = source.notes.updated(replace(noted, position={}))
    own = replace(source, name=title, notes=notes, place={**source.place, **noted.position})
    return read_text(text, own)[1]
