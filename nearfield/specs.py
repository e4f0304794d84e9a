"""From a spec as Python holds it, with arrays and paths, to one that the service takes."""

import json
import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, Literal, TypeGuard

import numpy as np

from nearfield.errors import NearfieldError, RequestError

UploadType = Literal["scan", "pattern"]
Upload = Callable[[UploadType, list[Path], dict[str, Any]], str]
"""Takes in files with their upload options, and returns the upload's id."""

_OF_A_SCAN = ("z_m", "field", "components")
_OF_A_PATTERN = ("type", "polarization", "ports", "phase_origin")


def as_json(spec: Mapping[str, Any]) -> str:
    return json.dumps(dict(spec), default=_plain)


def _plain(value: Any) -> Any:
    """NumPy and complex values as the service writes them. NaN becomes null, a hole in a scan."""
    if not isinstance(value, np.ndarray | np.generic | complex):
        raise TypeError(f"A spec cannot hold a {type(value).__name__}.")
    array = np.asarray(value)
    if array.dtype.kind == "c":
        return {"re": _plain(array.real), "im": _plain(array.imag)}
    if array.dtype.kind == "f" and np.isnan(array).any():
        return np.where(np.isnan(array), np.array(None), array.astype(object)).tolist()
    return array.tolist()


def with_uploads(spec: Mapping[str, Any], folder: Path, upload: Upload) -> dict[str, Any]:
    """The spec with each scan or pattern that names a file replaced by an upload's id."""
    replaced = dict(spec)
    if isinstance(swept := spec.get("spec"), Mapping):
        replaced["spec"] = with_uploads(swept, folder, upload)
    upload = _answering(upload, spec.get("frequency_hz"))
    for name in ("scan", "reference"):
        if name in spec:
            replaced[name] = _scan(spec[name], f"/{name}", folder, upload)
    if isinstance(more := spec.get("more_scans"), list):
        replaced["more_scans"] = [
            _scan(source, f"/more_scans/{index}", folder, upload)
            for index, source in enumerate(more)
        ]
    if _names_a_file(element := spec.get("element")) and element.get("type") == "pattern":
        kept = [name for name in _OF_A_PATTERN if name in element]
        pattern_id = upload("pattern", *_files_and_options(element, kept, "/element", folder))
        replaced["element"] = {name: element[name] for name in kept} | {"pattern_id": pattern_id}
    return replaced


def _answering(upload: Upload, frequency: Any) -> Upload:
    """The job's frequency answers a file's question about its own."""

    def answered(upload_type: UploadType, paths: list[Path], options: dict[str, Any]) -> str:
        try:
            return upload(upload_type, paths, options)
        except RequestError as error:
            if error.code != "ambiguous_frequency" or frequency is None:
                raise
        return upload(upload_type, paths, {"frequency_hz": frequency} | options)

    return answered


def _names_a_file(source: Any) -> TypeGuard[dict[str, Any]]:
    return isinstance(source, dict) and bool({"file", "path"} & source.keys())


def _scan(source: Any, pointer: str, folder: Path, upload: Upload) -> Any:
    source = {"file": source} if isinstance(source, str | os.PathLike) else source
    if not _names_a_file(source):
        return source
    choices = {key: source[key] for key in _OF_A_SCAN if key in source}
    paths, options = _files_and_options(source, _OF_A_SCAN, pointer, folder)
    if "field" in choices:
        options.setdefault("field", choices.pop("field"))
    return {"scan_id": upload("scan", paths, options), **choices}


def _files_and_options(
    source: dict[str, Any], kept: Sequence[str], pointer: str, folder: Path
) -> tuple[list[Path], dict[str, Any]]:
    """Upload options stand under ``options``, or beside the file and the ``kept`` spec fields."""
    options = {key: value for key, value in source.items() if key not in kept}
    files = options.pop("file" if "file" in options else "path")
    nested = options.pop("options", {})
    if not isinstance(nested, dict):
        raise NearfieldError(f"{pointer}/options must hold upload options by name.", "invalid_spec")
    paths = [
        folder / Path(str(file).replace("\\", "/")).expanduser()
        for file in (files if isinstance(files, list | tuple) else [files])
    ]
    return paths, {
        key: ",".join(map(str, value)) if isinstance(value, list | tuple) else value
        for key, value in (options | nested).items()
    }
