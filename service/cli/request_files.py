"""Request files: ``{"kind": …, "spec": …}`` as JSON or YAML. An upload may be a path."""

import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, TypeGuard

import yaml

from nearfield import RequestError
from nfcore.errors import InputError
from nfcore.text import decode
from worker.contract.datasets import UploadType
from worker.contract.validation import parse_json, refuse_repeats
from worker.settings import Settings
from worker.uploads.patterns import PatternOptions

Upload = Callable[[UploadType, list[Path], dict[str, Any]], str]
"""Takes in files with their upload options, and returns the upload's id."""

_CHOICES = ("z_m", "field", "components")
_FILE_KEYS = ("file", "path", "options")


class _Loader(yaml.SafeLoader):
    """YAML 1.2's numbers: 13.56e6 is one, 010 is ten, and 1:30 is not ninety."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        refuse_repeats(
            [(name.value, None) for name, _ in node.value if isinstance(name.value, str)]
        )
        return super().construct_mapping(node, deep)

    def construct_number(self, node: yaml.ScalarNode) -> int | float | str:
        for number_type in (int, float):
            try:
                return number_type(node.value)
            except ValueError:
                continue
        return str(node.value)


_Loader.add_implicit_resolver(
    "tag:yaml.org,2002:float",
    re.compile(r"[-+]?(\d+\.?\d*|\.\d+)[eE][-+]?\d+$"),
    list("-+.0123456789"),
)
for _tag in ("int", "float"):
    _Loader.add_constructor(f"tag:yaml.org,2002:{_tag}", _Loader.construct_number)


def read_request(path: Path) -> tuple[str, dict[str, Any]]:
    """A file's kind and spec."""
    data = path.read_bytes()
    text = decode(data)
    try:
        if path.suffix.lower() == ".json":
            request = parse_json(data, Settings.model_fields["max_nesting"].default)
        else:
            request = yaml.load(text, _Loader)
    except (InputError, yaml.YAMLError, RecursionError) as error:
        raise InputError(f"{path}: {' '.join(str(error).split())}") from None
    if (
        not isinstance(request, dict)
        or request.keys() != {"kind", "spec"}
        or not isinstance(request["spec"], dict)
    ):
        raise InputError(
            f"{path} must hold just 'kind' and 'spec'. 'nearfield example KIND' prints such a file."
        )
    return str(request["kind"]), request["spec"]


def with_uploads(spec: dict[str, Any], folder: Path, upload: Upload) -> dict[str, Any]:
    """The spec with each scan or pattern that names a file replaced by an upload's id."""
    replaced = dict(spec)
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
        kept = [name for name in element if name not in {*PatternOptions.model_fields, *_FILE_KEYS}]
        pattern_id = upload("pattern", *_files_and_options(element, kept, "/element", folder))
        replaced["element"] = {name: element[name] for name in kept} | {"pattern_id": pattern_id}
    return replaced


def _answering(upload: Upload, frequency: Any) -> Upload:
    """The job's frequency answers a file's question about its own."""

    def answered(upload_type: UploadType, paths: list[Path], options: dict[str, Any]) -> str:
        try:
            return upload(upload_type, paths, options)
        except (InputError, RequestError) as error:
            if error.code != "ambiguous_frequency" or frequency is None:
                raise
        return upload(upload_type, paths, {"frequency_hz": frequency} | options)

    return answered


def _names_a_file(source: Any) -> TypeGuard[dict[str, Any]]:
    return isinstance(source, dict) and bool({"file", "path"} & source.keys())


def _scan(source: Any, pointer: str, folder: Path, upload: Upload) -> Any:
    source = {"file": source} if isinstance(source, str) else source
    if not _names_a_file(source):
        return source
    choices = {key: source[key] for key in _CHOICES if key in source}
    paths, options = _files_and_options(source, _CHOICES, pointer, folder)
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
        raise InputError(f"{pointer}/options must hold upload options by name.")
    paths = [
        folder / Path(str(file).replace("\\", "/")).expanduser()
        for file in (files if isinstance(files, list) else [files])
    ]
    return paths, {
        key: ",".join(map(str, value)) if isinstance(value, list) else value
        for key, value in (options | nested).items()
    }
