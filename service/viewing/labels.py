"""Words and units as a reader sees them."""

import math
import re

from worker.contract.figures import frequency_text
from worker.contract.units import UNITS, suffix_of

_SYMBOLS = {"1": "", "deg": "°"}
_WORDS = {"theta": "θ", "phi": "φ", "xz": "XZ", "eirp": "EIRP"}


def stem_of(name: str, unit: str) -> str:
    """A name without the ending that gives its unit."""
    suffix = suffix_of(name)
    return name.removesuffix(f"_{suffix}") if suffix and UNITS[suffix] == symbol_of(unit) else name


def words_of(name: str, unit: str = "") -> str:
    """``"far θ"`` for ``far_theta_deg``."""
    return " ".join(_WORDS.get(word, word) for word in stem_of(name, unit).split("_")).strip()


def capitalised(text: str) -> str:
    """A symbol, such as x or θ, stays as it is."""
    return text[0].upper() + text[1:] if re.match("[a-z]{2}", text) else text


def symbol_of(unit: str) -> str:
    return _SYMBOLS.get(unit, unit.replace("^2", "²"))


def labelled(name: str, unit: str) -> str:
    return f"{name} ({symbol_of(unit)})" if symbol_of(unit) else name


def unit_of(label: str) -> str:
    """``"m"`` for ``"x (m)"``."""
    found = re.search(r" \((.*)\)$", label)
    return found[1] if found else ""


def with_unit(value: float, unit: str) -> str:
    if math.isnan(value):
        return "unknown"
    if unit == "Hz" and value > 0:
        return frequency_text(value)
    symbol = symbol_of(unit)
    # Rounding leaves the middle of an even axis a hair from zero.
    number = 0.0 if abs(value) < 1e-15 and unit == "m" else value
    return f"{number:.7g}{'' if symbol == '°' else ' '}{symbol}".strip()


def is_margin(label: str) -> bool:
    """Of a margin it is the lowest value that matters."""
    return "margin" in label.lower()
