"""Words and units as a reader sees them."""

import math
import re

_SYMBOLS = {"1": "", "deg": "°", "ohm": "Ω", "wl": "λ"}
_GREEK = {"theta": "θ", "phi": "φ"}
_HERTZ = ((1e9, "GHz"), (1e6, "MHz"), (1e3, "kHz"))


def words_of(name: str, unit: str = "") -> str:
    """``"far θ"`` for ``far_theta_deg``."""
    ending = unit.lower().replace("/", "_per_").replace("^", "")
    words = name.removesuffix(f"_{ending}").split("_")
    return " ".join(_GREEK.get(word, word) for word in words).strip()


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def symbol_of(unit: str) -> str:
    return _SYMBOLS.get(unit, unit.replace("^2", "²"))


def labelled(name: str, unit: str) -> str:
    return f"{name} ({symbol_of(unit)})" if symbol_of(unit) else name


def unit_of(label: str) -> str:
    """``"m"`` for ``"x (m)"``."""
    found = re.search(r" \((.*)\)$", label)
    return found[1] if found else ""


def with_unit(value: float | str, unit: str) -> str:
    if isinstance(value, str):
        return value
    if math.isnan(value):
        return "unknown"
    scale, symbol = 1.0, symbol_of(unit)
    if unit == "Hz":
        scale, symbol = next((pair for pair in _HERTZ if value >= pair[0]), (scale, symbol))
    # Rounding leaves the middle of an even axis a hair from zero.
    number = 0.0 if abs(value) < 1e-15 and unit == "m" else value / scale
    return f"{number:.7g}{'' if symbol == '°' else ' '}{symbol}".strip()


def is_margin(label: str) -> bool:
    """Of a margin it is the lowest value that matters."""
    return "margin" in label.lower()
