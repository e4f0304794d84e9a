"""Quantities as engineers write them. A field's name ends in its unit, which is the only clue."""

import math
import re
from functools import cache
from typing import Any

from nfcore.errors import InputError

_PREFIXED = {
    "a_per_m": "A/m",
    "v_per_m": "V/m",
    "w_per_m2": "W/m²",
    "s_per_m": "S/m",
    "ohm": "Ω",
    "hz": "Hz",
    "m": "m",
    "h": "H",
    "f": "F",
    "v": "V",
    "a": "A",
    "w": "W",
    "s": "s",
}
_PLAIN = {
    "db_per_m": "dB/m",
    "km_per_h": "km/h",
    "m2": "m²",
    "db": "dB",
    "dbi": "dBi",
    "dbm": "dBm",
    "deg": "°",
    "wl": "λ",
}
_UNITS = _PLAIN | _PREFIXED
_PREFIXES = dict(zip(range(-12, 13, 3), ["p", "n", "µ", "m", "", "k", "M", "G", "T"], strict=True))
_SHARES = re.compile(r"(.*_)?(error|misfit|efficiency|progress)(_phase_removed)?")
_PARTS_OF_A_VALUE = ("start", "stop", "re", "im")
_QUANTITY = re.compile(
    r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*([^\W\d]+(?:/[^\W\d]+[2²]?)?|°)\s*"
)


def _suffix(name: str) -> str | None:
    return max((unit for unit in _UNITS if name.endswith(f"_{unit}")), key=len, default=None)


def label_of(name: str) -> str:
    """A field's name as words, without the unit that its values show."""
    return name.removesuffix(f"_{_suffix(name)}").replace("_", " ")


def written(value: complex, name: str) -> str:
    """A field's value to four figures, as in 443.6 nH. Relative errors are in per cent."""
    suffix, size = _suffix(name), float(f"{abs(value):.4g}")
    if suffix is None:
        return f"{100 * value:.3g} %" if _SHARES.fullmatch(name) else f"{value + 0.0:.5g}"
    if suffix == "m2" and size < 1:
        return f"{1e4 * value:.4g} cm²"
    if suffix in _PLAIN:
        return f"{round(value.real, 3) + 0.0:.5g}{' ' * (suffix != 'deg')}{_UNITS[suffix]}"
    # What is left of a rounding error has no prefix.
    power = 3 * math.floor(math.log10(size) / 3) if 1e-12 <= size < 1e15 else 0
    return f"{value / 10**power + 0.0:.4g} {_PREFIXES[power]}{_UNITS[suffix]}"


def in_si_units(node: Any, pointer: str = "", suffix: str | None = None) -> Any:
    """A spec with each text such as ``140 mm`` as a number in the unit of its field."""
    if isinstance(node, dict):
        return {
            key: in_si_units(
                value, f"{pointer}/{key}", suffix if key in _PARTS_OF_A_VALUE else _suffix(str(key))
            )
            for key, value in node.items()
        }
    if isinstance(node, list):
        return [
            in_si_units(value, f"{pointer}/{index}", suffix) for index, value in enumerate(node)
        ]
    if suffix and isinstance(node, str) and (found := _QUANTITY.fullmatch(node)):
        return _converted(float(found[1]), found[2], suffix, pointer)
    return node


def _converted(number: float, unit: str, suffix: str, pointer: str) -> float:
    wanted = _UNITS[suffix]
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
