"""Request files: ``{"kind": …, "spec": …}`` as JSON or YAML."""

import re
from pathlib import Path
from typing import Any

import yaml

from nfcore.errors import InputError
from nfcore.text import decode
from service.cli.units import in_si_units
from worker.contract.validation import parse_json, refuse_repeats
from worker.settings import Settings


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
    return str(request["kind"]), in_si_units(request["spec"])
