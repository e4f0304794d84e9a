"""What free text says: the lines above a table, and the name of a file.

Nothing here decides. Each field lists every candidate, and whoever needs one asks if there are two.
"""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, fields, replace
from functools import lru_cache

from nfcore.scans.model import ScanError
from nfcore.scans.names import ANGLES, FREQUENCIES, LENGTHS, parse_unit, words_of

Length = tuple[float, float | None]
"""A number, and its unit in metres if it has one."""

_MOST_LINES = 400
_NUMBER = re.compile(
    r"(?<![a-z\d.])([-+]?(?:\d{1,3}(?:[ ']\d{3})+(?![\d.,]*\d{4})|\d+|(?=\.\d))"
    r"(?:[.,]\d+)*(?:e[-+]?\d+)?)"
    r"(?:[\s,;\"\[(]*([kmgt]?hz|[mcun]?m|in|inch|mils?)(?![a-z/]))?"
)
_FREQUENCY_WORDS = {"f", "f0", "fc"}
_OF_THE_SCAN = {"test", "measurement", "measured", "scan", "cw", "rf", "operating", "solution"}
_OF_THE_INSTRUMENT = re.compile(
    r"(if|lo|intermediate|local|[rv]bw|ifbw|bandwidth|span|sampl\w*|steps?|ref|reference|clock|clk"
    r"|modulation|start|stop|min\w*|max\w*|cut\w*|offset|resolution|pulse|repetition|mains|line"
    r"|cal|calibration|range|points|counts?|multiplier|trigger|chop\w*|refresh|tolerance|error)"
)
_OF_THE_STAGE = re.compile(
    r"steps?|start|stop|end|min\w*|max\w*|offset|initial|size|range|points|delta|origin|home|span"
    r"|resolution|speed|tolerance|pitch|spacing|extent|count|cent(er|re)"
)
_HEIGHT = re.compile(
    r"((probe|scan|scanning|plane|measurement|z) )*(height|distance|stand ?off|lift ?off)"
    r"( z| (above|over|to|from) .*)?"
)
_NO_UNIT_HERE = re.compile(
    r"factor|limit|\bref(?!\w* unit)|sensitiv|accura|thresh|uncertain"
    r"|atten|\bgain|noise|under test|serial|/div"
)
_SPELLINGS = [
    (re.compile(spelling), usual)
    for spelling, usual in (
        (r"\b(?:(m)illi|(k)ilo|(n)ano)(?=amp|volt|tesla)", r"\1\2\3"),
        (r"\bmicro(?=amp|volt|tesla)", "u"),
        (r"\b([mknu]?)(?:(a)mp(?:ere)?|(v)olt|(t)esla)s?\b", r"\1\2\3\4"),
        (r"(?<=[av])(?: ?/ ?| per )(c?m)(?:etre|eter)?\b", r"/\1"),
        (r"(?<=[av])[ ·*.]?m\^?\(?[-−]1\)?", "/m"),
        (r"(?:\bdb\W{1,2}re(?:f|l\w*)?\.?(?: to)?|\b0 ?db ?=) ?1 ?(?=[a-z])", "db"),
        (r"(?<=[a-z]{2})(?=freq)", " "),
        (r"(freq[^,;]*hz) ?\((if|lo)\)", r"\2 \1"),
    )
]
_UNIT_KEY = re.compile(r"\b(?:units?|einheit|unité)\b[\s\"]*[:=,;\t]\W*(\w.*)")
_MULTIPLIER = re.compile(r"(scal(e|ing) factor|(?<!freq\. )multipl\w+( by)?)\W*(?!1(\.0*)?\s*$)\d")
_UNIT = re.compile(r"(?<![a-z\d/])(db ?\(?[a-z]{1,2}(?:/[a-z]+)?|[a-z]+(?:/[a-z]+)?)(?![a-z\d/])")
_CHANNEL = re.compile(r"(?<![A-Za-z])(?:([EHB])[_-]?([xyzXYZ])|([eh])([xyz])(?!\d))(?![A-Za-z])")
_PLACE = r"([-+mn]?)(\d+(?:[.,p]\d+)?)[ _]?(mm|cm|um|mil|in|m)?"
_AXIS_IN_NAME = re.compile(rf"(?:(?<![a-z])|(?<=\dmm))([xyz])[ _=]?{_PLACE}(?![a-w\d])")


@dataclass(frozen=True)
class Notes:
    frequencies: tuple[float, ...] = ()
    frequency_line: str = ""
    """The text that gave the frequency, unless it plainly speaks of the scan's."""
    value_units: tuple[str, ...] = ()
    length_units: tuple[str, ...] = ()
    angle_units: tuple[str, ...] = ()
    frequency_units: tuple[str, ...] = ()
    odd_unit: str = ""
    """A line that announces a unit or a scale which is not understood."""
    rms: bool = False
    minus_j: bool = False
    """Whether the text gives the time dependence as exp(-jωt)."""
    position: Mapping[str, tuple[Length, ...]] = field(default_factory=dict)
    channels: tuple[str, ...] = ()
    """Such as Hx."""
    level_unit: str = ""
    """From a file's name, which is believed only of a probe's levels."""

    def updated(self, later: "Notes") -> "Notes":
        """These notes, with whatever the later ones say in their place."""
        said = {f.name: value for f in fields(later) if (value := getattr(later, f.name))}
        if later.frequencies:
            said["frequency_line"] = later.frequency_line
        return replace(replace(self, **said), position={**self.position, **later.position})


def _folded(text: str) -> str:
    return unicodedata.normalize("NFKC", text[:1000]).lower().replace("μ", "u")


def _distinct(values: Iterable[str]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(values))


def readings_of(number: str, decimal: str) -> list[float]:
    """What a number in prose may mean, in a file with this decimal mark: 2,450 is two things."""
    digits = re.sub("[ ']", "", number)
    marks = re.findall("[.,]", digits)
    if len(marks) > 1:
        if not re.fullmatch(r"[-+]?\d{1,3}([.,])\d{3}(\1\d{3})*((?!\1)[.,]\d+)?", digits):
            return []
        digits = digits.replace(marks[0], "")
    elif marks != [decimal] and re.fullmatch(r"[-+]?[1-9]\d{0,2}[.,]\d{3}", digits):
        return [float(digits.replace(marks[0], "")), float(digits.replace(",", "."))]
    return [float(digits.replace(",", "."))]


def _settings(line: str, decimal: str) -> Iterator[tuple[list[str], list[float], str | None]]:
    """Each number of a line, with the words that introduce it and its unit.

    The numbers of a range or a list share their words, and the unit at its end.
    """
    start, key, held = 0, list[str](), list[float]()
    for found in _NUMBER.finditer(line):
        clauses = re.split(r"[,;|\t]", line[start : found.start()].rstrip(' \t,;|:="'))
        words, start = words_of(clauses[-1]), found.end()
        if not set(words) <= {"to", "and", "or"}:
            if held:
                yield key, held, None
            key, held = words, []
        units = [word for word in key if word in FREQUENCIES | LENGTHS]
        unit = next(iter(words_of(found[2] or "") or units), None)
        held += readings_of(found[1], decimal)
        if unit:
            yield [word for word in key if word not in units], held, unit
            held = []
    if held:
        yield key, held, None


def _units(line: str) -> Iterator[str]:
    """The units that a line names. Beside a number, a unit is only that number's."""
    announced = re.search(r"\bunits?\b|einheit|unité", line)
    for found in _UNIT.finditer(line):
        before, unit = line[: found.start()], "".join(words_of(found[1])[:1])
        marked = re.search(r"(\bin +|[\[(] *)$", before) or (announced and found[1] != "in")
        plain = "/" in unit or unit.startswith("db") or line.strip("#%!*/ \t,;") == found[1]
        if found[1] == "in" and announced and not line[found.end() :].strip(' \t,;")]'):
            unit = marked = "in"
        follows_a_number = re.search(r"\d[\s,;\"]*$", before) and not (
            "/" in unit and before.endswith(", ")
        )
        heads_a_number = not announced and re.match(
            r"[\])\s:=,;\"]+[-+]?\.?\d", line[found.end() :]
        )
        if unit and (marked or plain) and not (follows_a_number or heads_a_number):
            yield unit


@lru_cache(maxsize=64)
def _line_notes(text: str, decimal: str) -> Notes:
    line = _folded(text)
    for spelling, usual in _SPELLINGS:
        line = spelling.sub(usual, line)
    frequencies, doubtful, position = list[float](), False, dict[str, tuple[Length, ...]]()
    for words, values, unit in _settings(line, decimal):
        if _FREQUENCY_WORDS & set(words) and not any(map(_OF_THE_INSTRUMENT.fullmatch, words)):
            hertz = [value * FREQUENCIES.get(unit or "", 1.0) for value in values]
            frequencies += [f for f in hertz if (0 if unit in FREQUENCIES else 1e5) < abs(f) < 1e15]
            doubtful |= not set(words) <= _FREQUENCY_WORDS | _OF_THE_SCAN or unit is None
        elif words and unit not in FREQUENCIES and not any(map(_OF_THE_STAGE.fullmatch, words)):
            axis = "z" if _HEIGHT.fullmatch(" ".join(words)) else words[-1]
            if axis in ("x", "y", "z"):
                lengths = tuple((value, LENGTHS.get(unit or "")) for value in values)
                position[axis] = position.get(axis, ()) + lengths
    relevant = not _NO_UNIT_HERE.search(line)
    units = list(_units(line)) if relevant else []
    value_units = [unit for unit in units if parse_unit(unit)]
    key = _UNIT_KEY.search(line) if relevant else None
    if key and not value_units and parse_unit(key[1]) and not re.match(r"\d.", key[1]):
        value_units = ["linear"]
    understood = value_units or any(unit in LENGTHS | ANGLES | FREQUENCIES for unit in units)
    odd = (key and not understood and not re.search(r"time|\bsi\b", line)) or _MULTIPLIER.search(
        line
    )
    return Notes(
        tuple(map(abs, frequencies)),
        text.strip()[:80] if doubtful and frequencies else "",
        tuple(value_units),
        tuple(unit for unit in units if unit in LENGTHS),
        tuple(unit for unit in units if unit in ANGLES),
        tuple(unit for unit in units if unit in FREQUENCIES),
        odd_unit=text.strip()[:80] if odd else "",
        rms=bool(re.search(r"\brms\b", line) and (value_units or re.search("value|ampl", line))),
        minus_j=bool(re.search(r"(exp|e\^) ?[({]? ?[-−][ij]\W?(w|ω|omega)\W?t", line)),
        position=position,
        channels=_channels(text[:1000]),
    )


def _channels(text: str) -> tuple[str, ...]:
    """Hz is a component only where it cannot be hertz."""
    hertz = re.search(r"\d\W*hz|freq|unit|[\[(]hz|\bf\b|bw\b|span", text, re.IGNORECASE)
    found = ("".join(groups).capitalize() for groups in _CHANNEL.findall(text))
    return _distinct(name for name in found if not (name == "Hz" and hertz) and name != "By")


def notes_in(lines: Iterable[str], decimal: str = ".") -> Notes:
    """What the lines above a table say."""
    each = [_line_notes(line[:1000], decimal) for line in list(lines)[-_MOST_LINES:]]
    places = {
        axis: tuple(dict.fromkeys(at for notes in each for at in notes.position.get(axis, ())))
        for axis in "xyz"
    }
    return Notes(
        tuple(dict.fromkeys(float(f"{f:.12g}") for notes in each for f in notes.frequencies)),
        next((notes.frequency_line for notes in each if notes.frequency_line), ""),
        _distinct(unit for notes in each for unit in notes.value_units),
        _distinct(unit for notes in each for unit in notes.length_units),
        _distinct(unit for notes in each for unit in notes.angle_units),
        _distinct(unit for notes in each for unit in notes.frequency_units),
        next((notes.odd_unit for notes in each if notes.odd_unit), ""),
        any(notes.rms for notes in each),
        any(notes.minus_j for notes in each),
        {axis: lengths for axis, lengths in places.items() if lengths},
        _distinct(name for notes in each for name in notes.channels),
    )


def stem_of(name: str) -> str:
    """A file's path without its endings."""
    return re.sub(r"(\.(?![xyz][-+\d])[a-z][a-z\d]{0,4})+$", "", name[-400:], flags=re.IGNORECASE)


def notes_of_name(name: str, pattern: str | None) -> Notes:
    """The position, component and level's unit in a path such as Hx_dBuV/x10.5_y-5_z2mm.csv."""
    stem = _folded(stem_of(name))
    places = _AXIS_IN_NAME.findall(stem) if pattern is None else _by_pattern(stem, pattern)
    # One unit at the end, as in x10_y20mm, is that of all.
    shared = places[-1][3] if places else ""
    position: dict[str, tuple[Length, ...]] = {}
    for axis, sign, digits, unit in places:
        value = float(re.sub("[,p]", ".", digits)) * (1 if sign in "+" else -1)
        position[axis] = ((value, LENGTHS.get(unit or shared)),)
    # After a number, as in drive_10dBm, the unit is that number's.
    units = set(re.findall(r"(?<![a-z\d])(?<!\d[ _-])db(?:m|uv)(?![a-z]|[ _]*(?:per_?)?m\b)", stem))
    level_unit = units.pop() if len(units) == 1 else ""
    return Notes(position=position, channels=_channels(stem_of(name)), level_unit=level_unit)


def _by_pattern(stem: str, pattern: str) -> list[tuple[str, str, str, str]]:
    """The places of {x}, {y} and {z} in a name; {n} stands for any other number."""
    pieces = re.split(r"\{([xyzn])\}", _folded(stem_of(pattern)))
    axes = pieces[1::2]
    if not set(axes) & set("xyz") or len(axes) > 6 or "" in pieces[2:-1:2]:
        raise ScanError(
            "name_pattern needs {x} and {y} with text between them, as in point_{x}_{y}.",
            code="conflicting_option",
        )
    found = re.search(r"(?<![\d.])" + _PLACE.join(map(re.escape, pieces[::2])), stem)
    if found is None:
        return []
    parts = found.groups("")
    places = zip(axes, parts[::3], parts[1::3], parts[2::3], strict=True)
    return [place for place in places if place[0] != "n"]
