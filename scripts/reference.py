"""What each kind's page takes from its code: its purpose, drawing, arrays and figures.

A page marks each with ``<!-- generated: KIND PART -->`` and ``<!-- end -->``.
"""

import hashlib
import re
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np
import orjson
import yaml

from service.output.pictures import render
from worker.contract.datasets import MemoryInputs
from worker.contract.figures import Figure
from worker.contract.kind import AnyKind, Array
from worker.kinds import KINDS

ROOT = Path(__file__).parents[1].resolve()
_SOURCE = "scripts/reference.yaml"
_NOTES = yaml.safe_load((ROOT / _SOURCE).read_text("utf-8"))
_BLOCK = re.compile(r"(<!-- generated: (\S+ \S+) -->\n).*?(<!-- end -->)", re.DOTALL)


@dataclass
class Found:
    """What the runs show of one array or figure."""

    case: str
    dims: str = ""
    units: dict[str, None] = field(default_factory=dict)


def pages() -> dict[str, str]:
    """Each page's text, with its marked parts as they should be."""
    blocks: dict[str, str] = {}
    with _every_array_made():
        for name, kind in KINDS.items():
            blocks[f"{name} purpose"] = (
                f"{kind.purpose}\n\n![{_sketch(kind).title}]({_svg(name)})\n"
            )
            if "arrays" in _NOTES[name]:
                tables = _tables(kind, _NOTES[name])
                # Kinds that share their tables share a page, which has them once.
                if tables not in blocks.values():
                    blocks[f"{name} contents"] = tables
    texts = {}
    for page in dict.fromkeys(f"docs/{_NOTES[name]['page']}" for name in KINDS):
        text = (ROOT / page).read_text("utf-8")
        texts[page] = _BLOCK.sub(lambda found: found[1] + blocks.pop(found[2]) + found[3], text)
    if blocks:
        sys.exit(f"No page has a place for: {', '.join(blocks)}.")
    return texts


def drawings() -> dict[str, str]:
    """Each SVG file's text. Machines render differently, so one that shows the same is kept."""
    texts = {}
    for name, kind in KINDS.items():
        figure, path = _sketch(kind), ROOT / "docs" / _svg(name)
        mark = f"<!-- sketch {_digest(figure)} -->\n"
        text = path.read_text("utf-8") if path.exists() else ""
        texts[f"docs/{_svg(name)}"] = text if text.endswith(mark) else _rendered(figure) + mark
    return texts


def _svg(name: str) -> str:
    return f"drawings/{name}.svg"


def _sketch(kind: AnyKind) -> Figure:
    spec = kind.spec.model_validate({**kind.example, **_NOTES[kind.name].get("drawn", {})})
    return replace(kind.sketch(spec), columns=2)


def _rendered(figure: Figure) -> str:
    """To a hundredth of a point, which makes the file smaller."""
    svg = render(figure, "svg").decode()
    return re.sub(r' d="[^"]*"', lambda path: re.sub(r"(\.\d\d)\d+|\n", r"\1", path[0]), svg)


def _digest(figure: Figure) -> str:
    text = orjson.dumps(asdict(figure), default=lambda values: values.tolist()).decode()
    # The offset keeps round numbers away from the edges at which rounding could go either way.
    rounded = re.sub(r"-?\d[\d.]*(e[-+]?\d+)?", lambda n: f"{float(n[0]) + 1e-7 * np.pi:.5f}", text)
    return hashlib.sha256(rounded.encode()).hexdigest()[:16]


def _tables(kind: AnyKind, notes: Mapping[str, Any]) -> str:
    arrays: dict[str, Found] = {}
    figures: dict[str, Found] = {}
    for case, changes in {"": {}, **notes["cases"]}.items():
        result = kind.compute({**kind.example, **notes.get("quick", {}), **changes}, _inputs())
        for name, values in result.arrays.items():
            found = arrays.setdefault(name, Found(case, ", ".join(result.meta["dims"][name])))
            unit = result.meta["units"][name].replace("^2", "²")
            sort = {"c": "complex", "b": "true or false"}.get(values.dtype.kind, "")
            found.units[", ".join(filter(None, [unit * (unit != "1"), sort]))] = None
        for name in result.meta["figures"]:
            figures.setdefault(re.sub(r"\d+$", "<i>", name), Found(case))
    lines = ["| Array | Dimensions | Unit | Meaning | Only with |", "|---|---|---|---|---|"]
    for names, found, meaning in _rows(kind, arrays, notes["arrays"]):
        unit = " or ".join(found.units).replace(", complex or", " or")
        lines.append(f"| {names} | {found.dims} | {unit} | {meaning} | {found.case} |")
    lines += ["", "| Figure | Shows | Only with |", "|---|---|---|"]
    for names, found, meaning in _rows(kind, figures, notes["figures"]):
        lines.append(f"| {names} | {meaning} | {found.case} |")
    return "\n".join(lines) + "\n"


@cache
def _inputs() -> MemoryInputs:
    rings, side = KINDS["ring-array"], {"start": -0.8, "stop": 0.8, "count": 33}
    changes = {
        "rings": [{"elements": 4, "radius_wl": 0.4}],
        "element": {"type": "short-dipole"},
        "grid": {"x_m": side, "y_m": side, "z_m": [0.2, 0.3]},
    }
    return MemoryInputs(results={"0" * 32: rings.compute({**rings.example, **changes})})


def _rows(
    kind: AnyKind, found: Mapping[str, Found], meanings: Mapping[str, str]
) -> Iterator[tuple[str, Found, str]]:
    """In the result's order. Names that share a meaning share a row."""
    groups = {name: group for group in meanings for name in group.split()}
    if unmatched := sorted(found.keys() ^ groups.keys()):
        sys.exit(f"Of {kind.name} and {_SOURCE}, only one has {', '.join(unmatched)}.")
    for group in dict.fromkeys(groups[name] for name in found):
        first, *others = (found[name] for name in group.split())
        if any(other != first for other in others):
            sys.exit(f"In {kind.name}, {group} differ, and need a line each in {_SOURCE}.")
        yield ", ".join(f"`{name}`" for name in group.split()), first, meanings[group]


@contextmanager
def _every_array_made() -> Iterator[None]:
    """Fail if a kind has a line that makes an array, and no case has reached it."""
    unreached = {
        (path, number)
        for path in (ROOT / "worker/kinds").rglob("*.py")
        if path.parent.name != "sweep"
        for number, line in enumerate(path.read_text("utf-8").splitlines(), start=1)
        if re.search(r"\bArray\(", line)
    }
    make = Array.__init__

    def recorded(*arguments: Any, **options: Any) -> None:
        caller = sys._getframe(1)
        unreached.discard((Path(caller.f_code.co_filename).resolve(), caller.f_lineno))
        make(*arguments, **options)

    with patch.object(Array, "__init__", recorded):
        yield
    for path, number in sorted(unreached):
        sys.exit(f"No case in {_SOURCE} makes the array of {path.relative_to(ROOT)}:{number}.")
