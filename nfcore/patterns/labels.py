"""What the label of a column says about a far field."""

import math
import re
import unicodedata
from dataclasses import dataclass
from typing import Literal, cast

from nfcore.scans.names import FREQUENCIES

Role = Literal["theta", "phi", "frequency", "port", "field"]
Part = Literal["whole", "re", "im", "magnitude", "db", "phase"]

_WORDS = {
    "theta": "theta th",
    "phi": "phi",
    "x": "l3x co copol",
    "y": "l3y cross xpol",
    "rhcp": "rhcp right",
    "lhcp": "lhcp left",
    "total": "total tot",
    "e": "e",
    "gain": "gain directivity dir",
    "realized": "realized realised grlz",
    "re": "re real",
    "im": "im imag imaginary",
    "magnitude": "mag magnitude abs amp amplitude level",
    "db": "db dbi dbic dbd dbm dbv db10 db20",
    "phase": "phase arg ang cang angle",
    "deg": "deg degree degrees",
    "rad": "rad radian radians",
    "frequency": "f freq frequency",
    "port": "port element",
    "linear": "lin linear",
    "": "in pol polar field part m no number",
}
_VOLTS = {"v": 1.0, "mv": 1e-3, "uv": 1e-6, "kv": 1e3}
_ANGLES = {"deg": math.pi / 180, "rad": 1.0}
_MEANINGS = {word: meaning for meaning, words in _WORDS.items() for word in words.split()} | {
    unit: unit for unit in (*_VOLTS, *FREQUENCIES)
}
_WORD = re.compile("|".join(sorted(_MEANINGS, key=len, reverse=True)))
_COMPONENTS = ("theta", "phi", "x", "y", "rhcp", "lhcp", "total")
_SIGNS = str.maketrans({"θ": " theta ", "φ": " phi ", "°": " deg ", "μ": "u"})


@dataclass(frozen=True)
class Label:
    """An angle, the frequency, the port, or one part of one component of the field."""

    role: Role
    scale: float | None = None
    """To radians, hertz or volts, if the label has a unit."""
    component: str = "total"
    part: Part = "whole"
    quantity: Literal["e", "gain", "realized"] | None = None
    linear: bool = False


def _meanings(text: str) -> list[str] | None:
    """The meaning of each word of a label, or ``None`` unless all are known."""
    plain = unicodedata.normalize("NFKC", text[:200]).lower().translate(_SIGNS)
    plain = re.sub(r"\|([^|]*)\|", r" abs \1 ", plain)
    if re.search(r"[^\W_]", _WORD.sub("", plain)):
        return None
    return [meaning for word in _WORD.findall(plain) if (meaning := _MEANINGS[word])]


def is_unit(text: str) -> bool:
    """Whether a cell holds a unit and nothing else."""
    words = _meanings(text)
    units = (*_ANGLES, *_VOLTS, *FREQUENCIES, "db", "linear")
    return bool(words) and all(word in units for word in words or ())


def parse_label(text: str) -> Label | None:
    """What a label means, or ``None`` unless every word of it is understood."""
    words = _meanings(text)
    if not words:
        return None
    angle = next((_ANGLES[word] for word in words if word in _ANGLES), None)
    rest = set(words) - {*_ANGLES, *FREQUENCIES}
    if rest in ({"theta"}, {"phi"}):
        return Label(cast(Role, rest.pop()), angle)
    if rest == {"frequency"}:
        return Label("frequency", next((FREQUENCIES[w] for w in words if w in FREQUENCIES), None))
    if rest == {"port"}:
        return Label("port")
    components = {word for word in words if word in _COMPONENTS}
    if not rest or len(components) > 1 or {"frequency", "port", *FREQUENCIES} & set(words):
        return None
    # The first part named wins, since HFSS calls its far field rE, as in im(rETheta).
    part = next((w for w in words if w in ("re", "im", "magnitude", "phase")), "whole")
    part = "phase" if angle else "db" if "db" in words else part
    quantity = next((word for word in ("realized", "gain", "e") if word in words), None)
    volts = next((_VOLTS[word] for word in words if word in _VOLTS), None)
    return Label(
        "field",
        angle or volts,
        next(iter(components), "total"),
        cast(Part, part),
        quantity or ("e" if volts else None),
        # CST writes a linear gain as Abs(Gain), and HFSS with a unit of [].
        linear="linear" in words or part == "magnitude" or "[]" in text.replace(" ", ""),
    )
