"""One HTML file that tells a colleague what was asked, what was assumed and what came out."""

import base64
import re
from collections.abc import Mapping, Sequence
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

import jinja2

from service.output.subjects import kind_named
from service.output.tabulation import extremes_of, tables_of
from worker.contract.datasets import Dataset
from worker.contract.headline import answers

_MOST_FIGURES = 16
_MOST_NOTES, _MOST_CHARACTERS = 100, 2000
_TOLD_APART = ("names", "assumed", "understood")
"""Parts of a scan's summary that have their own place in the report."""


def figures_reported(names: Sequence[str]) -> list[str]:
    """Of numbered planes the first, the middle and the last; and never very many in all."""
    families: dict[str, list[str]] = {}
    for name in names:
        families.setdefault(re.sub(r"-\d+$", "-", name), []).append(name)
    places = (0, 1, 0.5)
    ranked = (
        family[round(at * (len(family) - 1))] for at in places for family in families.values()
    )
    chosen = list(dict.fromkeys(ranked))[:_MOST_FIGURES]
    return [name for name in names if name in chosen]


def as_html(result: Dataset, pictures: Mapping[str, bytes]) -> bytes:
    """``pictures`` are PNG or SVG files, by the names of the figures."""
    meta = result.meta
    about = _about_scan(meta) if meta["kind"] == "scan" else _about_job(result)
    page = _template().render(
        about,
        name=meta.get("name"),
        warnings=meta["warnings"],
        most_notes=_MOST_NOTES,
        figures={name: _address(picture) for name, picture in pictures.items()},
        unshown=len(meta["figures"]) - len(pictures),
        versions=meta.get("versions") or {"nearfield": version("nearfield")},
    )
    return page.encode(errors="replace")


def _about_job(result: Dataset) -> dict[str, Any]:
    meta, kind = result.meta, kind_named(result.meta["kind"])
    summary = meta["summary"]
    return {
        "title": kind.title,
        "purpose": kind.purpose,
        "files": meta.get("files"),
        "headline": answers(kind.headline, summary),
        "assumptions": kind.assumptions_of(result),
        "inputs": list(tables_of(meta["spec"], exact=True)),
        "summary": [extremes_of(summary)] if kind.name == "sweep" else list(tables_of(summary)),
    }


def _about_scan(meta: Mapping[str, Any]) -> dict[str, Any]:
    summary = meta["summary"]
    return {
        "title": "Scan",
        "files": summary.get("names"),
        "assumptions": summary.get("assumed", []),
        "understood": summary.get("understood", []),
        "summary": list(tables_of({n: v for n, v in summary.items() if n not in _TOLD_APART})),
    }


def _address(picture: bytes) -> str:
    media = "png" if picture.startswith(b"\x89PNG") else "svg+xml"
    return f"data:image/{media};base64,{base64.b64encode(picture).decode()}"


def _shortened(value: object) -> object:
    """Whatever a file said, no one text makes the report large."""
    is_long = type(value) is str and len(value) > _MOST_CHARACTERS
    return f"{str(value)[:_MOST_CHARACTERS]}…" if is_long else value


@cache
def _template() -> jinja2.Template:
    environment = jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    environment.filters["short"] = _shortened
    return environment.from_string(Path(__file__).with_name("report.html").read_text("utf-8"))
