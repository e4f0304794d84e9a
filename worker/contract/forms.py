"""What a spec's schema tells a form, beyond the types of its fields."""

from collections.abc import Sequence
from typing import Any

from pydantic import ConfigDict


def form(main: str = "", *, either: Sequence[str] = ()) -> ConfigDict:
    """A spec's ``model_config``, with the layout of its form.

    ``main`` names the fields that come first, in order; other optional ones are folded away. Each
    of ``either`` has alternatives of which only one is given, as in ``"voltage_v | power_w q"``.
    """
    layout: dict[str, Any] = {
        "x-main": main.split(),
        "x-either": [[names.split() for names in choice.split("|")] for choice in either],
    }
    return ConfigDict(json_schema_extra={key: value for key, value in layout.items() if value})
