"""Reading the quantities in a request file, such as ``140 mm``."""

import re
from functools import cache
from typing import Any

from nfcore.errors import InputError
from worker.contract.units import UNITS, field_at, suffix_of

_QUANTITY = re.compile(
    r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*([^\W\d]+(?:/[^\W\d]+[2²]?)?|°)\s*"
)


def in_si_units(node: Any, pointer: str = "") -> Any:
    """A spec with each text such as ``140 mm`` as a number in the unit of its field."""
    _refuse_mixed(node, pointer)
    if isinstance(node, dict):
        return {key: in_si_units(value, f"{pointer}/{key}") for key, value in node.items()}
    if isinstance(node, list):
        return [in_si_units(value, f"{pointer}/{index}") for index, value in enumerate(node)]
    found = _QUANTITY.fullmatch(node) if isinstance(node, str) else None
    if found and (suffix := suffix_of(field_at(pointer))):
        return _converted(float(found[1]), found[2], suffix, pointer)
    return node


def _refuse_mixed(node: Any, pointer: str) -> None:
    """``[10, 20, 50 mm]`` would be 10 m, 20 m and 50 mm."""
    if isinstance(node, dict):
        node = [node.get(name) for name in ("start", "stop", "re", "im")]
    if not isinstance(node, list) or not (suffix := suffix_of(field_at(pointer))):
        return
    texts = (_QUANTITY.fullmatch(value) for value in node if isinstance(value, str))
    has_other_unit = any(found and found[2] not in (UNITS[suffix], suffix) for found in texts)
    if has_other_unit and any(isinstance(value, int | float) and value for value in node):
        advice = f"Give every value its unit. One with none would be in {UNITS[suffix]}."
        raise InputError(f"{pointer}: {advice}")


def _converted(number: float, unit: str, suffix: str, pointer: str) -> float:
    wanted = UNITS[suffix]
    if unit in (wanted, suffix):
        return number
    refusal = InputError(f"{pointer}: {unit!r} cannot be turned into {wanted}.")
    # Pint takes a level for a plain ratio, and has no wavelength.
    if suffix.startswith("db") or suffix == "wl" or "dB" in unit:
        raise refusal
    import pint

    given, target = ({"°": "degree", "mil": "thou"}.get(text, text) for text in (unit, wanted))
    try:
        quantity = _registry().Quantity(number, given.replace("m2", "m²"))
        # Pint would also turn radians into nothing, and so rpm into Hz by a factor of 2π.
        if quantity.to_root_units().units == _registry().get_root_units(target)[1]:
            return float(f"{quantity.m_as(target):.15g}")
    except (pint.PintError, ValueError):
        pass
    raise refusal


@cache
def _registry() -> Any:
    """Building it takes a good part of a second, so a file with no units does without."""
    import pint

    return pint.UnitRegistry()
