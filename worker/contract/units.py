"""Quantities as engineers write them. A field's name ends in its unit, which is the only clue."""

import math
import re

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
UNITS = _PLAIN | _PREFIXED
_PREFIXES = dict(zip(range(-12, 13, 3), ["p", "n", "µ", "m", "", "k", "M", "G", "T"], strict=True))
_WITHIN_A_VALUE = re.compile(r"\d+|\*|start|stop|re|im")
_SHARES = re.compile(r"(.*_)?(error|misfit|efficiency|progress)(_phase_removed)?")


def suffix_of(name: str) -> str | None:
    return max((unit for unit in UNITS if name.endswith(f"_{unit}")), key=len, default=None)


def field_at(pointer: str) -> str:
    """The field that gives its unit to what a JSON pointer leads to, such as an item of a list."""
    steps = reversed(pointer.split("/"))
    return next((step for step in steps if not _WITHIN_A_VALUE.fullmatch(step)), "")


def unit_of(name: str) -> str:
    """A field's unit as an array states it, which is ``"1"`` for none."""
    suffix = suffix_of(name)
    return "1" if suffix is None else "deg" if suffix == "deg" else UNITS[suffix]


def label_of(name: str) -> str:
    """A field's name as words, without the unit that its values show."""
    return name.removesuffix(f"_{suffix_of(name)}").replace("_", " ")


def written(value: complex, name: str) -> str:
    """A field's value to four figures, as in 443.6 nH. Relative errors are in per cent."""
    suffix, size = suffix_of(name), float(f"{abs(value):.4g}")
    if suffix is None:
        return f"{100 * value:.3g} %" if _SHARES.fullmatch(name) else f"{value + 0.0:.5g}"
    if suffix == "m2" and size < 1:
        return f"{1e4 * value:.4g} cm²"
    if suffix in _PLAIN:
        return f"{round(value.real, 3) + 0.0:.5g}{' ' * (suffix != 'deg')}{UNITS[suffix]}"
    # What is left of a rounding error has no prefix.
    power = 3 * math.floor(math.log10(size) / 3) if 1e-12 <= size < 1e15 else 0
    return f"{value / 10**power + 0.0:.4g} {_PREFIXES[power]}{UNITS[suffix]}"
