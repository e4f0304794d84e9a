"""What each column of a table holds."""

import re
from dataclasses import replace

import numpy as np

from nfcore.scans.coordinates import lone_spectrum
from nfcore.scans.grids import GRID_HINT
from nfcore.scans.loose_names import loose_name
from nfcore.scans.model import ScanError
from nfcore.scans.names import FREQUENCIES, Name, parse_name, parse_unit, words_of
from nfcore.scans.sentinels import without_sentinels
from nfcore.scans.source import Series, Source
from nfcore.scans.table import Block

_NEAR_LAYOUT = [*"xyz", *(f"{f}{a}_{part}" for f in "eh" for a in "xyz" for part in ("re", "im"))]
_COLUMNS_HINT = "columns, as in x,y,z,hx_re,hx_im,hy_db,hy_deg,-"
_SHORTEST_TRACE = 8
_NUMBERED = re.compile(r"(\D{0,40}?)(\d+(?:[.,]\d+)?(?:[eE][-+]?\d+)?)(\D{0,40})")
_READING = Name("value", probe=True)


def series_of(block: Block, header: list[str] | None, source: Source) -> list[Series]:
    """The columns that matter, named by the user or else by the header."""
    given = list(source.options.columns)
    labels = given or header or _unlabelled(block, source)
    trace: dict[int, float | None] = {}
    if given[-1:] == ["trace"] and len(given) <= block.width:
        trace = dict.fromkeys(range(len(given) - 1, block.width))
        labels = [*given[:-1], *(header[len(given) - 1 :] if header else ["trace"] * len(trace))]
    if len(labels) != block.width:
        raise ScanError(
            f"Line {block.line_numbers[0]} has {block.width} columns, but there are {len(labels)} "
            "names for them.",
            code="unknown_columns",
        )
    names = [None if index in trace else parse_name(label) for index, label in enumerate(labels)]
    if not given and not any(name and name.role == "z" for name in names):
        names = [name or _height(label) for name, label in zip(names, labels, strict=True)]
    if given and header and len(header) == block.width:
        names = [n and _with_header(n, own, source) for n, own in zip(names, header, strict=True)]
    if trace or not _has_reading(names):
        trace = _numbered(labels, names, block, source) or trace
    _refuse_near_misses(labels, names, trace, strict=bool(given))
    if not trace and not _has_reading(names):
        names = _loosely(labels, names, source)
    series = [
        Series(labels[index], name, block.column(index)) for index, name in enumerate(names) if name
    ]
    if trace:
        series += _trace(block, trace, labels[min(trace)], source)
    skipped = [
        label[:40]
        for index, label in enumerate(labels)
        if not names[index] and index not in trace and label.strip(" -")
    ]
    if not _has_reading([entry.name for entry in series]):
        others = ", ".join(map(repr, skipped[:3])) or "coordinates"
        advice = f" If one does, give {_COLUMNS_HINT}." if len(series) < block.width else ""
        if len(skipped) > 1 and all(map(_NUMBERED.fullmatch, skipped)):
            advice += " If they are a trace, give sweep_hz, as start:stop."
        raise ScanError(
            f"No column holds E, H or B; the table has {others}.{advice}", code="no_field"
        )
    used = [entry.label[:40] for entry in series]
    source.report.understand(f"Columns: {', '.join(used[:15])}{', …' * (len(used) > 15)}.")
    if skipped:
        source.report.understand(f"Columns left out: {', '.join(skipped[:15])}.")
    return series


def _has_reading(names: list[Name | None]) -> bool:
    return any(name and name.role == "value" and name.part != "phase" for name in names)


def _height(label: str) -> Name | None:
    name = parse_name(re.sub("height", "z", label, flags=re.IGNORECASE))
    return name if name and name.role == "z" else None


def _with_header(name: Name, label: str, source: Source) -> Name:
    """The user's name for a column, with the unit that only the file's own label gives."""
    own, options = parse_name(label) or loose_name(label), source.options
    if own is None or name.scale or (name.role in "xyz" and options.length_unit):
        return name
    if name.role != "value" or "phase" in (name.part, own.part):
        alike = (own.role in "xyz" and name.role in "xyz") or own.role == name.role
        return replace(name, scale=own.scale) if alike and own.part == name.part else name
    if own.role != "value" or (own.part == "db") != (name.part == "db"):
        return name
    if not own.probe and (options.probe_factor or name.quantity not in (None, own.quantity)):
        return name
    quantity = name.quantity or own.quantity
    return replace(
        name, scale=own.scale, probe=own.probe, rms=name.rms or own.rms, quantity=quantity
    )


def _refuse_near_misses(
    labels: list[str], names: list[Name | None], trace: dict[int, float | None], *, strict: bool
) -> None:
    """A label that starts like a coordinate or a component must be understood whole."""
    for index, label in enumerate(labels):
        if names[index] or index in trace or not label.strip(" -"):
            continue
        if strict or any(re.fullmatch("[ehb]?[xyz]", word) for word in words_of(label)[:1]):
            raise ScanError(
                f"The column {label[:60]!r} has a name or unit that is not understood. Give "
                f"{_COLUMNS_HINT}.",
                code="unknown_columns",
            )


def _loosely(labels: list[str], names: list[Name | None], source: Source) -> list[Name | None]:
    loose = [name or loose_name(label) for label, name in zip(labels, names, strict=True)]
    for label, name, guess in zip(labels, names, loose, strict=True):
        if guess and not name:
            part = "phase" if guess.part == "phase" else "magnitude"
            source.report.understand(f"{label[:40]!r} is the reading's {part}.")
    return loose


def _numbered(
    labels: list[str], names: list[Name | None], block: Block, source: Source
) -> dict[int, float | None]:
    """The columns of a trace, such as P0, P1, …, with their frequencies if those head them."""
    runs: dict[tuple[str, str], dict[int, float]] = {}
    for index, label in enumerate(labels):
        if not names[index] and (found := _NUMBERED.fullmatch(label.strip())):
            runs.setdefault((found[1], found[3]), {})[index] = float(found[2].replace(",", "."))
    (before, _), run = max(runs.items(), key=lambda item: len(item[1]), default=(("", ""), {}))
    noted = source.notes.frequency_units
    if len(run) > 1 and before.lower().strip("_= ") in ("", "f", "freq"):
        counts = list(run.values())[:2] in ([0, 1], [1, 2])
        if len(noted) == 1 and not counts:
            source.report.assume("The numbers above the trace are in the unit that the text names.")
            return {index: value * FREQUENCIES[noted[0]] for index, value in run.items()}
        if max(run.values()) >= 1e5:
            source.report.assume("The numbers above the trace are its frequencies in hertz.")
            return dict(run)
    long_enough = len(run) >= (2 if source.options.sweep_hz else _SHORTEST_TRACE)
    return dict.fromkeys(run) if long_enough else {}


def _trace(
    block: Block, trace: dict[int, float | None], label: str, source: Source
) -> list[Series]:
    """A series for each frequency of a trace or, if those are unknown, for its highest level."""
    units = [unit for text in re.findall(r"[\[(](.*?)[\])]", label) if (unit := parse_unit(text))]
    name = units[0] if units else _READING
    columns, frequencies = [block.column(index) for index in trace], list(trace.values())
    if source.options.sweep_hz:
        frequencies = list(np.linspace(*source.options.sweep_hz, len(trace)))
    if None not in frequencies:
        return [
            Series(f"{frequency:.9g} Hz", replace(name, frequency=frequency), column)
            for frequency, column in zip(frequencies, columns, strict=True)
            if frequency
        ]
    statement = (
        f"Each row holds a trace of {len(trace)} values with no frequencies, so only its highest "
        "is kept. Give sweep_hz, as start:stop, for the spectrum."
    )
    source.report.assume(statement)
    source.report.warn("peak_hold_only", statement)
    # A mark such as 9.91e37 must not win the peak hold.
    levels = Series(f"the highest of {label[:20]}, …", name, np.array(columns))
    return [
        replace(
            levels,
            values=np.fmax.reduce(without_sentinels(levels, source, is_spectrum=True).values),
        )
    ]


def _unlabelled(block: Block, source: Source) -> list[str]:
    """The layouts that are known without a header, or else the reason for a refusal."""
    values = block.values.real
    if block.width == len(_NEAR_LAYOUT):
        electric, magnetic = (
            np.nansum(np.abs(values[:, part])) for part in (np.s_[3:9], np.s_[9:])
        )
        if 10 * magnetic < electric < 1e5 * magnetic:
            source.report.assume(
                "The 15 columns have no header and are taken as x, y, z, then E and H as real and "
                "imaginary parts, which their ratio supports. Give columns if they are not."
            )
            return _NEAR_LAYOUT
    placed = source.options.x_m is not None or source.position.keys() >= {"x", "y"}
    rises = bool(values[0, 0] >= 0 and (np.diff(values[:, 0]) > 0).all())
    if placed and block.width == 1:
        return ["value"]
    if placed and block.width == 2 and rises and (len(values) > 2 or values[0, 0] >= 1e5):
        return ["frequency", "value"]
    if placed:
        example = "db,deg or re,im" if block.width == 2 else "f_hz,db,deg or f_hz,re,im"
        raise _unnamed(block, f"Give columns, as in {example}, with - for one to skip.")
    stepped = [1 < np.unique(column).size <= len(values) // 3 for column in values.T[:4]]
    if sum(stepped) > 1 and block.width > 2:
        raise _unnamed(block, _suggestion(block, stepped))
    if block.width == 2 and rises and len(values) > 2:
        if source.parts == 1:
            raise lone_spectrum()
        return ["frequency", "value"]
    if 2 < block.width <= len(_NEAR_LAYOUT) and 0 not in block.complex_columns:
        raise _unnamed(block, f"Give {_COLUMNS_HINT}; or, for a bare matrix, {GRID_HINT}.")
    shape = (
        f"list of {len(values)}"
        if block.width < 3
        else f"matrix of {len(values)} rows of {block.width}"
    )
    raise ScanError(
        f"The file is a {shape} values with no coordinates. Give {GRID_HINT}.",
        code="no_coordinates",
    )


def _unnamed(block: Block, advice: str) -> ScanError:
    return ScanError(
        f"The table's {block.width} columns have no names that say what they are. {advice}",
        code="unknown_columns",
    )


def _suggestion(block: Block, stepped: list[bool]) -> str:
    """Advice that fits the table, where its shape suggests a layout."""
    values = block.values.real
    varies = np.fmax.reduce(values) > np.fmin.reduce(values)
    axes = [*"xyz"][: 3 if block.width > 3 and (stepped[2] or not varies[2]) else 2]
    rest = varies[len(axes) :]
    if not all(stepped[:2]) or block.complex_columns:
        return f"Give {_COLUMNS_HINT}."
    if rest.sum() == 1:
        level = "db" if np.nanmin(values[:, len(axes) :]) < 0 else "magnitude"
        return f"Give columns, probably {','.join(axes + [level if v else '-' for v in rest])}."
    if block.width > 2 * len(_NEAR_LAYOUT):
        return f"Give columns, probably {','.join(axes)},trace."
    return f"Give {_COLUMNS_HINT}."
