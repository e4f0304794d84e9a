"""The XML of IEC TR 61967-1-1, whose readings stand in it or in files that it names."""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import cast
from xml.etree.ElementTree import Element

import numpy as np
from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from nfcore.arrays import Floats
from nfcore.planes import AXES, Component
from nfcore.scans.channels import samples_of
from nfcore.scans.containers import opening
from nfcore.scans.grids import parse_range
from nfcore.scans.model import Quantity, Samples, ScanError
from nfcore.scans.names import ANGLES, FREQUENCIES, LENGTHS, Name, parse_unit
from nfcore.scans.source import Series, Source
from nfcore.scans.table import numbered_lines, read_blocks

_QUANTITY = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d{1,2})?)\s*([a-z]*)")


def is_xml(text: str) -> bool:
    return re.match(r"\s*<(\?xml|!|[A-Za-z][\w:]*(>\s*<|\s+[\w:]+=))", text[:4096]) is not None


def parse_xml(text: str) -> Element:
    """The root of an emission scan, with tags in lower case. No entity is ever expanded."""
    with opening("XML"):
        try:
            root = fromstring(re.sub(r"^\s*<\?xml[^>]*>", "", text), forbid_dtd=True)
        except DefusedXmlException:
            raise ScanError(
                "The XML has a document type or entities, which are never read. Remove them.",
                code="unknown_format",
            ) from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2].lower()
    if root.tag == "immunityscan":
        raise ScanError(
            "This is an IEC 61967-1-1 immunity scan: levels that upset a device, not its field.",
            code="no_field",
        )
    if root.tag != "emissionscan":
        raise ScanError(
            f"This is XML with the root {root.tag[:40]!r}, not an IEC 61967-1-1 EmissionScan.",
            code="unknown_format",
        )
    return cast(Element, root)


def _text(root: Element, path: str) -> str:
    return (root.findtext(path) or "").strip()


def data_files(root: Element) -> list[str]:
    """The names of the data files, without any folders."""
    listing = _text(root, "data/measurement/data_files")
    names = re.findall(r"\S.*?\.\w{1,5}(?=\s|$)|\S+", listing[:10_000]) if listing else []
    return [re.split(r"[/\\]", name)[-1] for name in names]


def read_iec(root: Element, text_of: Callable[[str], str], source: Source) -> list[Samples]:
    """``text_of`` gives the text of another uploaded file by its name."""
    if root.find("data/times") is not None:
        raise ScanError("This IEC scan is over time. Export it over frequency.", code="no_field")
    texts = [_text(root, "data/measurement/list"), *map(text_of, data_files(root))]
    rows = _rows("\n".join(texts))
    axes = _axes(root, rows, source)
    readings = rows if _system(root) == "none" else rows[:, 3:]
    parts, frequencies = _parts(root), _frequencies(root)
    if readings.shape[1] != len(parts) * len(frequencies):
        raise ScanError(
            f"Each row has {readings.shape[1]} readings, where the XML's Format and "
            f"{len(frequencies)} frequencies call for {len(parts) * len(frequencies)}.",
            code="shape_mismatch",
        )
    names = [replace(part, frequency=hertz) for hertz in frequencies for part in parts]
    series = [Series("The reading", *pair) for pair in zip(names, readings.T, strict=True)]
    if probe := re.fullmatch(r"([EH])_?([XYZ])?", _text(root, "probe/field").upper()):
        component = cast(Component, probe[2].lower()) if probe[2] else None
        source = replace(source, quantity=cast(Quantity, probe[1]), component=component)
    if _text(root, "probe/perf_factor/list") or _text(root, "setup/transducer/gain"):
        source.report.warn(
            "calibration_not_applied",
            "The XML's probe performance factor and transducer gain are not applied, so levels "
            "are those at the receiver.",
        )
    return samples_of(axes + series, source, "value_unit")


def _rows(text: str) -> Floats:
    blocks = read_blocks(numbered_lines(text), fewest=1)
    if not blocks or len({block.width for block in blocks}) > 1:
        raise ScanError("The IEC scan has no even table of readings.", code="ragged_table")
    for block in blocks:
        block.require_numbers()
    return np.vstack([block.values.real for block in blocks])


def _system(root: Element) -> str:
    return _text(root, "data/coordinates").lower() or "xyz"


def _unit(text: str, units: dict[str, float]) -> float:
    word = text.lower().replace("µ", "u").replace("μ", "u")
    if word and word not in units:
        raise ScanError(f"The XML's unit {text[:20]!r} is not understood.", code="bad_value")
    return units.get(word, 1.0)


def _axes(root: Element, rows: Floats, source: Source) -> list[Series]:
    system = _system(root)
    if system == "none":
        z, y, x = (_stepped(root, axis, source) for axis in "zyx")
        if z.size * y.size * x.size != len(rows):
            raise ScanError(
                f"The XML's grid has {x.size} × {y.size} × {z.size} points, and its data "
                f"{len(rows)} rows.",
                code="shape_mismatch",
            )
        points = np.array(np.meshgrid(z, y, x, indexing="ij")[::-1]).reshape(3, -1)
        return [Series(a, Name(a, 1.0), values) for a, values in zip(AXES, points, strict=True)]
    if system != "xyz" or rows.shape[1] < 4:
        raise ScanError(
            f"This IEC scan has the coordinates {system[:20]!r} in rows of {rows.shape[1]} values. "
            "Only right-handed xyz and none are read, with one probe orientation a file.",
            code="unsupported_format",
        )
    units = [_text(root, f"data/measurement/unit_{axis}") for axis in AXES]
    default = None if source.options.length_unit else 1.0
    return [
        Series(axis, Name(axis, _unit(unit, LENGTHS) if unit else default), values)
        for axis, unit, values in zip(AXES, units, rows.T, strict=False)
    ]


def _stepped(root: Element, axis: str, source: Source) -> Floats:
    """An axis from X0, Xstep and Xmax, each a number with a unit."""
    lengths = []
    for tag in ("0", "step", "max"):
        if found := _QUANTITY.fullmatch(_text(root, f"data/{axis}{tag}").lower()[:80]):
            unit = found[2] or _text(root, f"data/measurement/unit_{axis}")
            lengths.append(float(found[1]) * _unit(unit, LENGTHS))
    if len(lengths) == 3 and lengths[1]:
        # The ends and the step are rounded, so the count is the nearest whole number.
        start, step, stop = lengths
        values = parse_range(f"{start}:{step}:{stop + step / 2}", source.limits)
    else:
        values = np.array(lengths[:1])
    if values is None or not values.size:
        raise ScanError(f"The XML gives no range of {axis}.", code="no_coordinates")
    return values


def _frequencies(root: Element) -> list[float | None]:
    unit = _unit(_text(root, "data/frequencies/unit"), FREQUENCIES)
    words = _text(root, "data/frequencies/list").split()
    values = _rows("\n".join(words)).ravel() * unit if words else np.empty(0)
    if values.size != len(words) or not ((values > 0) & (values < 1e15)).all():
        raise ScanError("The XML lists a value that is no frequency.", code="bad_value")
    return [float(value) for value in values] or [None]


def _parts(root: Element) -> list[Name]:
    """The one or two columns of a reading."""
    text, layout = (_text(root, f"data/measurement/{tag}") for tag in ("unit", "format"))
    size = parse_unit(text or "linear")
    if size is None:
        raise ScanError(f"The XML's unit {text[:20]!r} is not understood.", code="bad_value")
    if layout.lower() == "ri" and size.part != "db":
        return [replace(size, part="re"), replace(size, part="im")]
    if layout.lower() == "ma":
        angle = _unit(_text(root, "data/measurement/unit_a") or "deg", ANGLES)
        return [size, Name("value", angle, "phase")]
    if layout.lower() not in ("", "m"):
        raise ScanError(
            f"The XML's format {layout[:20]!r} in {text} is not read.", code="bad_value"
        )
    return [size]
