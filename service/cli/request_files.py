"""Request files: ``{"kind": …, "spec": …}`` as JSON or YAML. A scan may be a path."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import yaml

from nfcore.errors import InputError
from nfcore.text import decode
from worker.contract.validation import parse_json, refuse_repeats
from worker.settings import Settings

Upload = Callable[[list[Path], dict[str, Any]], str]
"""Takes in files with their upload options, and returns the scan's id."""

_CHOICES = ("z_m", "field", "components")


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
    """The spec with each scan that is a path, or has a ``file``, replaced by an upload's id."""
    replaced = dict(spec)
    for name in ("scan", "reference"):
        source = {"file": spec[name]} if isinstance(spec.get(name), str) else spec.get(name)
        if not isinstance(source, dict) or not {"file", "path"} & source.keys():
            continue
        options = dict(source)
        files = options.pop("file" if "file" in options else "path")
        choices = {key: options.pop(key) for key in _CHOICES if key in options}
        nested = options.pop("options", {})
        if not isinstance(nested, dict):
            raise InputError(f"/{name}/options must hold upload options by name.")
        options |= nested
        if "field" in choices:
            options.setdefault("field", choices.pop("field"))
        paths = [
            folder / Path(str(file).replace("\\", "/")).expanduser()
            for file in (files if isinstance(files, list) else [files])
        ]
        texts = {
            key: ",".join(map(str, value)) if isinstance(value, list) else value
            for key, value in options.items()
        }
        replaced[name] = {"scan_id": upload(paths, texts), **choices}
    return replaced
