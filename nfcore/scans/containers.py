"""Opening binary files within limits. Nothing here unpickles, or follows a link out of the file."""

import io
import json
import re
import struct
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import numpy as np
import scipy
from numpy.typing import NDArray

from nfcore.scans.cells import Syntax
from nfcore.scans.model import ScanError, ScanLimits

if TYPE_CHECKING:
    import h5py

Variables = dict[str, NDArray[Any]]

_MAT_COMPRESSED = 15
_MOST_VARIABLES = 10_000
_MOST_KEYS = 64
_CELLS = Syntax(None, ".")


@contextmanager
def opening(container: str) -> Iterator[None]:
    """Libraries raise errors of every type for a damaged file; all of them mean the same."""
    try:
        yield
    except ScanError:
        raise
    except MemoryError:
        raise ScanError(
            f"The {container} file declares more data than fits in memory.", code="scan_too_large"
        ) from None
    except Exception as error:
        raise ScanError(
            f"The {container} file is damaged or unusual: {str(error)[:200]}"
        ) from error


def inflate(data: bytes, limits: ScanLimits) -> bytes:
    """The contents of a gzip or zlib stream."""
    stream = zlib.decompressobj(wbits=47)
    contents = stream.decompress(data, limits.unpacked_bytes + 1)
    limits.check_unpacked(len(contents))
    if not stream.eof or stream.unused_data.strip(b"\0"):
        raise ScanError("The compressed data is cut short, or holds several files.")
    return contents


def zip_members(data: bytes, limits: ScanLimits) -> list[str]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        limits.check_unpacked(sum(member.file_size for member in archive.infolist()))
        return archive.namelist()


def npz_variables(data: bytes) -> Variables:
    with np.load(io.BytesIO(data), allow_pickle=False) as archive:
        try:
            return {name: np.asarray(archive[name]) for name in archive.files[:_MOST_VARIABLES]}
        except ValueError as error:
            if "pickle" not in str(error):
                raise
            raise ScanError(
                "The NPZ holds pickled objects, which are never loaded. Save plain arrays."
            ) from None


def npy_variables(data: bytes) -> Variables:
    return {"value": np.load(io.BytesIO(data), allow_pickle=False)}


def mat_variables(data: bytes, limits: ScanLimits) -> Variables:
    """The arrays of a MATLAB file up to version 7, with a structure's fields as ``name.field``."""
    order, place, size = "<" if data[126:128] == b"IM" else ">", 128, 0
    while place + 8 <= len(data):
        kind, length = struct.unpack_from(f"{order}II", data, place)
        body = data[place + 8 : place + 8 + length]
        size += len(inflate(body, limits)) if kind == _MAT_COMPRESSED else length
        limits.check_unpacked(size)
        place += 8 + length
    with warnings.catch_warnings(action="ignore"):
        return dict(_flattened(scipy.io.loadmat(io.BytesIO(data), simplify_cells=True)))


def json_variables(text: str) -> Variables:
    """The arrays of a result, an inline scan or a list of records; a result's rest is ``meta``."""
    a_record_a_line = re.match(r"\s*\{[^\n]*\}\s*\n\s*\{", text)
    document = json.loads(
        f"[{','.join(filter(str.strip, text.splitlines()))}]" if a_record_a_line else text
    )
    if isinstance(document, list):
        return dict(
            _flattened(_by_key(document) if _are_records(document) else {"value": document})
        )
    if document.keys() == {"kind", "spec"}:
        raise ScanError("This is a request file. Give it to nearfield run.", code="unknown_format")
    arrays = document.get("arrays", document)
    described = ("summary", "units", "warnings")
    meta = json.dumps({key: document[key] for key in described if key in document})
    return dict(_flattened(arrays)) | ({"meta": np.array(meta)} if "arrays" in document else {})


def _are_records(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and isinstance(value[0], dict)


def _by_key(records: list[Any]) -> dict[str, Any]:
    """Records as one list for each key, with ``None`` where a record lacks it."""
    rows = [record if isinstance(record, dict) else {} for record in records]
    keys = list(dict.fromkeys(key for row in rows for key in row))[:_MOST_KEYS]
    return {key: [row.get(key) for row in rows] for key in keys}


def _flattened(tree: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, NDArray[Any]]]:
    for name, value in tree.items():
        value = _by_key(value) if _are_records(value) else value
        if isinstance(value, dict) and value.keys() == {"re", "im"}:
            yield prefix + name, np.array(value["re"], float) + 1j * np.array(value["im"], float)
        elif isinstance(value, dict):
            yield from _flattened(value, f"{prefix}{name}.")
        elif not name.startswith("__"):
            yield prefix + name, _array(value)


def _array(value: Any) -> NDArray[Any]:
    """Null is a missing number, and text is read as a table's cell is, if it can be."""
    if not isinstance(value, list):
        return np.asarray(value)
    try:
        return np.array(value, float)
    except (ValueError, TypeError):
        cells = [_CELLS.number(str(cell)) for cell in value]
        return np.empty(0) if None in cells else np.array(cells)


def _links(file: "h5py.File") -> list[tuple[str, Any]]:
    """Every link in the file, none of them followed unless it is a hard one."""
    links: list[tuple[str, Any]] = []

    def note(name: str, link: Any) -> bool | None:
        links.append((name, link))
        return True if len(links) > _MOST_VARIABLES else None

    if file.visititems_links(note):
        raise ScanError(
            f"The HDF5 file has more than {_MOST_VARIABLES} entries.", code="scan_too_large"
        )
    return links


def hdf5_variables(data: bytes, limits: ScanLimits) -> Variables:
    """Numeric datasets by path, and ``frequency`` attributes as ``path@frequency``."""
    import h5py

    variables: Variables = {}
    with h5py.File(io.BytesIO(data), "r") as file:
        links = _links(file)
        if any(isinstance(link, h5py.ExternalLink) for _, link in links):
            raise ScanError(
                "The HDF5 file links to other files. Save it with its data inside.",
                code="external_link",
            )
        size = 0
        for name in (name for name, link in links if isinstance(link, h5py.HardLink)):
            node = file[name]
            if "frequency" in node.attrs:
                variables[f"{name}@frequency"] = np.asarray(node.attrs["frequency"])
            if not isinstance(node, h5py.Dataset):
                continue
            if node.external or node.is_virtual:
                raise ScanError(
                    "The HDF5 file keeps data in other files. Save it with its data inside.",
                    code="external_link",
                )
            if node.shape is None or not (
                node.dtype.kind in "iufc" or node.dtype.names == ("real", "imag")
            ):
                continue
            size += node.nbytes
            limits.check_unpacked(size)
            values = np.asarray(node[()])
            values = values["real"] + 1j * values["imag"] if values.dtype.names else values
            # MATLAB writes its column-major arrays as they lie in memory.
            variables[name] = values.T if "MATLAB_class" in node.attrs else values
    return variables


def worksheets(data: bytes, limits: ScanLimits) -> Iterator[tuple[str, str]]:
    """The name of each visible sheet of a workbook, and its cells as tab-separated text."""
    import openpyxl

    with warnings.catch_warnings(action="ignore"):
        book = openpyxl.load_workbook(
            io.BytesIO(data), read_only=True, data_only=True, keep_links=False
        )
    size = 0
    for sheet in (sheet for sheet in book.worksheets if sheet.sheet_state == "visible"):
        sheet.reset_dimensions()
        lines = []
        for row in sheet.iter_rows(values_only=True):
            lines.append(
                "\t".join("" if cell is None else " ".join(str(cell).split()) for cell in row)
            )
            size += len(lines[-1]) + 64
            limits.check_unpacked(size)
        yield sheet.title, "\n".join(lines)
    book.close()
