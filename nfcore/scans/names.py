"""What the name of a column or a variable says about its values."""

import math
import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal, cast

from nfcore.planes import Component
from nfcore.scans.model import Quantity

Part = Literal["complex", "re", "im", "magnitude", "db", "power", "phase"]

LENGTHS = {"m": 1.0, "cm": 1e-2, "mm": 1e-3, "um": 1e-6, "nm": 1e-9, "in": 0.0254, "mil": 2.54e-5}
FREQUENCIES = {"hz": 1.0, "khz": 1e3, "mhz": 1e6, "ghz": 1e9, "thz": 1e12}
_PREFIXES = {"": 1.0, "k": 1e3, "m": 1e-3, "u": 1e-6, "n": 1e-9, "p": 1e-12}
_BASES: dict[str, Quantity | None] = {"v/m": "E", "a/m": "H", "t": "B", "v": None}
_AMPLITUDES: dict[str, tuple[Quantity | None, float]] = {
    prefix + base: (quantity, scale)
    for prefix, scale in _PREFIXES.items()
    for base, quantity in _BASES.items()
} | {
    "g": ("B", 1e-4),
    "mg": ("B", 1e-7),
    "v/cm": ("E", 100.0),
    "v/mm": ("E", 1e3),
    "a/cm": ("H", 100.0),
    "a/mm": ("H", 1e3),
}
DBM_VOLTS = math.sqrt(0.05)
"""0 dBm across 50 ohms, as an rms voltage."""
_POWERS = {"dbm": DBM_VOLTS, "dbmw": DBM_VOLTS, "dbw": math.sqrt(50)}
_WATTS = {prefix + "w": math.sqrt(50 * scale) for prefix, scale in _PREFIXES.items()}
ANGLES = {"deg": math.pi / 180, "rad": 1.0}
_PARTS: dict[str, Part] = {
    **dict.fromkeys(("re", "real"), "re"),
    **dict.fromkeys(("im", "imag", "imaginary"), "im"),
    **dict.fromkeys(("mag", "magnitude", "abs", "amp", "ampl", "amplitude", "level"), "magnitude"),
    **dict.fromkeys(("phase", "pha", "ph", "arg", "ang", "angle"), "phase"),
}
_SPELLINGS = {
    **dict.fromkeys(("meter", "meters", "metre", "metres"), "m"),
    **dict.fromkeys(("millimeter", "millimeters", "millimetre", "millimetres"), "mm"),
    **dict.fromkeys(("degree", "degrees"), "deg"),
    **dict.fromkeys(("radian", "radians"), "rad"),
    **{"inch": "in", "inches": "in", "mils": "mil", "tesla": "t", "gauss": "g", "volts": "v"},
    **{"volts/m": "v/m", "amps/m": "a/m", "freq": "f", "frequency": "f", "voltage": "probe"},
    **dict.fromkeys(("s21", "s12", "signal", "value", "relative"), "probe"),
    **{"logmag": "db", "linmag": "mag", "frequenz": "f", "fréquence": "f"},
}
_FILLERS = frozenset(
    {
        "pos",
        "position",
        "coord",
        "coordinate",
        "axis",
        "mesh",
        "grid",
        "vec",
        "field",
        "part",
        "peak",
    }
    | {"complex", "lin", "linear", "emw", "ewfd", "mf", "mef", "log"}
)
_PART_WORDS = "|".join(sorted([*_PARTS, "db", "deg", "rad"], key=len, reverse=True))
_JOINED = re.compile(rf"({_PART_WORDS})?([ehb][xyz])({_PART_WORDS})?")
_STAGE = "physical|position|pos|probe|stage|actual|coordinate|coord|axis"
_STAGE_AXIS = re.compile(rf"^\W*(?:(?:{_STAGE})[ _]?([xyz])|([xyz])[ _]?(?:{_STAGE}))(?![a-z])")
_HERTZ = re.compile(r"(?:f\s*=\s*)?(?<![\d.,])(\d+(?:[.,]\d+)?(?:e[+-]?\d+)?)[ _]?([kmgt]?hz)")
_RELATIVE = re.compile(
    r"\W*(1|lin|linear|relative|arb\w*|a\W?u|normali[sz]ed|ratio|counts)\b.{0,8}"
)
_HEIGHT = re.compile(r"z?(\d+(?:[.p]\d+)?)(mm|cm|um|m)")


@dataclass(frozen=True)
class Name:
    """A coordinate, the frequency, or one part of a field component or of a probe's reading."""

    role: Literal["x", "y", "z", "f", "value"]
    scale: float | None = None
    """To SI or radians, given a unit. For a level or a power, the amplitude at 0 dB or 1."""
    part: Part = "complex"
    quantity: Quantity | None = None
    component: Component | None = None
    probe: bool = False
    """Whether the values are volts or a ratio rather than a field."""
    rms: bool = False
    frequency: float | None = None
    z: float | None = None


def words_of(label: str) -> list[str]:
    """A label's words, in lower case and one spelling."""
    text = (
        unicodedata.normalize("NFKC", label[:200]).lower().replace("μ", "u").replace("°", " deg ")
    )
    text = _STAGE_AXIS.sub(r"\1\2 ", text)
    text = re.sub(r"\|([^|]*)\|", r" abs \1 ", text).replace("_per_", "/")
    text = re.sub(r"\b([ehb])[ _-]([xyz])(?![a-z])", r"\1\2", text)
    text = re.sub(r"\b([xyzf]|freq|frequency) ?/ ?", r"\1 ", text).replace(" / ", " ")
    text = re.sub(r"db[ (]+(?=[a-z]?[avt]\b)", "db", re.sub(r"\bin (?=[a-z])", "", text))
    words = []
    for word in re.findall(r"[a-z0-9]+(?:/[a-z]+|(?<=\d)\.\d[a-z0-9]*)?|[^\x00-\x7f]+", text):
        joined = _JOINED.fullmatch(word)
        words += [piece for piece in joined.groups() if piece] if joined else [word]
    return list(dict.fromkeys(_SPELLINGS.get(word, word) for word in words if word not in _FILLERS))


def is_unit(label: str) -> bool:
    """Whether a cell holds a unit and nothing else."""
    known = LENGTHS | FREQUENCIES | ANGLES | _AMPLITUDES
    return all(word in known or word.startswith("db") for word in words_of(label))


def frequency_in(text: str) -> float | None:
    """The frequency that a text states. A bare number counts only if it is surely in hertz."""
    number = r"(\d+(?:[.,]\d+)?(?:e[+-]?\d+)?)"
    word = r'(?<![a-z])(?:freq(?:uency)?|f(?=\s*=))[\s"]*(?:[\[(]([kmgt]?hz)[\])])?'
    pattern = rf'{word}[\s:=,;"]*{number}[\s,;\[(]*([kmgt]?hz)?'
    found = re.search(pattern, text[:1000].lower())
    if not found:
        return None
    value, unit = float(found[2].replace(",", ".")), found[1] or found[3]
    return value * FREQUENCIES[unit] if unit else value if value >= 1e5 else None


@lru_cache(maxsize=4096)
def parse_name(label: str) -> Name | None:
    """The meaning of a label, or ``None`` unless every word of it is understood."""
    label, _, setting = label.partition("@")
    if not setting and (hertz := _HERTZ.search(label[:200].lower())):
        setting = hertz[0]
        label = f"{label[: hertz.start()]} {label[hertz.end() :]}"
        label = label if words_of(label) else "probe"
    if hertz := _HERTZ.fullmatch(setting[:200].strip().lower()):
        setting = f"f={hertz[1]} {hertz[2]}"
    words = words_of(label)
    if not words:
        return None
    for role, units in (("x", LENGTHS), ("y", LENGTHS), ("z", LENGTHS), ("f", FREQUENCIES)):
        rest = [word for word in words if word != role]
        if len(rest) == len(words) - 1 and len(rest) <= 1 and all(word in units for word in rest):
            return Name(cast(Literal["x", "y", "z", "f"], role), units[rest[0]] if rest else None)
    return _value_name(words, frequency_in(setting))


@lru_cache(maxsize=4096)
def parse_unit(text: str) -> Name | None:
    """A unit of readings, such as mA/m, dBµV, dB or linear, as the name of a magnitude in it."""
    if _RELATIVE.fullmatch(text.lower()) and "/" not in text:
        return Name("value", part="magnitude", probe=True)
    name = _value_name(["abs", *words_of(text)], None)
    if name is None or name.component or name.part not in ("magnitude", "db", "power"):
        return None
    return name if name.scale or name.part == "db" else None


def _value_name(words: list[str], frequency: float | None) -> Name | None:
    part: Part = "complex"
    quantity: Quantity | None = None
    component, scale, angle, z, probe, rms = None, None, None, None, False, False
    for word in words:
        unit = word.removeprefix("db")
        if re.fullmatch("[ehb][xyz]", word) and component is None:
            if quantity not in (None, word[0].upper()):
                return None
            quantity, component = cast(Quantity, word[0].upper()), cast(Component, word[1])
        elif word in _PARTS:
            is_level = part in ("db", "power") and _PARTS[word] == "magnitude"
            part = part if is_level else _PARTS[word]
        elif word in ANGLES:
            part, angle = "phase", ANGLES[word]
        elif word == "db":
            part = "db"
        elif word in _POWERS:
            part, scale, probe = "db", _POWERS[word], True
        elif word in _WATTS:
            part, scale, probe, rms = "power", _WATTS[word], True, True
        elif unit in _AMPLITUDES:
            measured, scale = _AMPLITUDES[unit]
            if measured and quantity not in (None, measured):
                return None
            part, quantity, probe = (
                "db" if unit != word else part,
                quantity or measured,
                probe or not measured,
            )
        elif height := _HEIGHT.fullmatch(word):
            z = float(height[1].replace("p", ".")) * LENGTHS[height[2]]
        elif word in ("probe", "rms"):
            probe, rms = probe or word == "probe", rms or word == "rms"
        else:
            return None
    if part == "complex" and component is None and not probe:
        return None
    return Name(
        "value",
        angle if part == "phase" else scale,
        part,
        quantity,
        component,
        probe,
        # A receiver's dBm and dBµV are levels of power, and so rms.
        rms or (part == "db" and probe and scale is not None),
        frequency,
        z,
    )
