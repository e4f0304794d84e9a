"""Labels that hold unknown words, but a unit or a hint that marks them as a probe's reading."""

import re
from dataclasses import replace
from functools import lru_cache
from typing import cast

from nfcore.scans.model import Quantity
from nfcore.scans.names import ANGLES, Name, parse_name, parse_unit, words_of

_SETTING = re.compile(
    r"\b(att|ref|gain|limit|noise|floor|margin|temp|factor|corr|err|std|uncert|supply|source|offset"
    r"|rot|pol|orient|roll|tilt|yaw|pitch|theta|az|el|probe angle|deg [cf]\b)"
)
_PHASE = re.compile(r"pha|fase|winkel|相位|\b(phi|arg|ang|deg|rad)\b")
_MAGNITUDE = re.compile(r"ampl|level|mag|intens|reading|pegel|rssi|^[eh](abs|tot)?$")


@lru_cache(maxsize=4096)
def loose_name(label: str) -> Name | None:
    """Such as ``MaxAmplitude(dBm)`` or ``Trc1_S11[°]``. It counts where no label is better."""
    words = words_of(label)
    text = " ".join(words)
    if _SETTING.search(text) or re.search(r"\b[ehb][xyz]\b", text):
        return None
    if _PHASE.search(text):
        return Name("value", next((ANGLES[w] for w in words if w in ANGLES), None), "phase")
    # A letter alone is a unit only at the end, as in "Peak (V)".
    marks = [w for w in words if len(w) > 1 or (w == words[-1] and len(words) > 1)]
    units = [unit for word in marks if not word.isdigit() and (unit := parse_unit(word))]
    parts = [name for word in words if (name := parse_name(word)) and name.part in ("re", "im")]
    has_odd_unit = not units and re.search(r"[\[(]\w{1,4}[\])]\W*$", label) and not parts
    if len(units) > 1 or has_odd_unit or not (units or parts or _MAGNITUDE.search(text)):
        return None
    name = units[0] if units else Name("value", part="magnitude", probe=True)
    letters = [word[0].upper() for word in words if re.fullmatch("[ehb](mag|abs|tot)?", word)]
    return replace(
        name,
        part=parts[0].part if parts else name.part,
        quantity=name.quantity or (cast(Quantity, letters[0]) if letters else None),
        rms=name.rms or "rms" in words,
    )
