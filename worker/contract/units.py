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
_SUFFIX = re.compile(rf"_({'|'.join(UNITS)})\Z")
_WITHIN_A_VALUE = re.compile(r"\d+|\*|start|stop|re|im")
_SHARES = re.compile(r"(.*_)?(error|misfit|efficiency|progress)(_phase_removed)?")


def suffix_of(name: str) -> str | None:
    """The longest unit in which a name ends."""
    found = _SUFFIX.search(name)
    return found[1] if found else None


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


def scale_of(size: float, name: str) -> tuple[float, str]:
    """The unit that suits a field's values of this size, as its worth and its symbol."""
    suffix = suffix_of(name)
    if suffix is None:
        return (0.01, "%") if _SHARES.fullmatch(name) else (1.0, "")
    if suffix == "m2" and size < 1:
        return 1e-4, "cm²"
    # What is left of a rounding error has no prefix.
    is_prefixed = suffix in _PREFIXED and 1e-12 <= size < 1e15
    power = 3 * math.floor(math.log10(size) / 3) if is_prefixed else 0
    return 10.0**power, _PREFIXES[power] + UNITS[suffix]


def written(value: complex, name: str) -> str:
    """A field's value to four figures, as in 443.6 nH. Relative errors are in per cent."""
    worth, symbol = scale_of(float(f"{abs(value):.4g}"), name)
    if symbol.startswith("dB") or symbol == "°":
        return f"{round(value.real, 3) + 0.0:.5g}{' ' * (symbol != '°')}{symbol}"
    figures = {"": 5, "%": 3}.get(symbol, 4)
    return f"{value / worth + 0.0:.{figures}g} {symbol}".rstrip()


def written_in(value: complex, unit: str) -> str:
    """The same for a value whose unit is stated apart from its name."""
    suffix = next((suffix for suffix, symbol in UNITS.items() if symbol == unit), None)
    return written(value, f"_{suffix}") if suffix else f"{written(value, '')} {unit}"
