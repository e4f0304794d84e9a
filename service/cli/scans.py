"""``scan``: a look at a scan file before anything is computed from it."""

from collections.abc import Mapping
from contextlib import nullcontext
from pathlib import Path
from typing import Annotated, Any

import typer

from service.cli.display import console, printable, show_assumptions, show_summary
from service.cli.outputs import FigureFormat, Figures, Formats, Forms, Tables, Wanted, write_outputs
from service.output.easel import easel
from worker.loading import loading

_MOST_PLANES_BESIDE_PEAKS = 3


def scan(
    files: Annotated[list[Path], typer.Argument(help="One scan: a file, several, or a folder.")],
    option: Annotated[
        list[str] | None,
        typer.Option("--option", "-o", help="An upload option, as length_unit=mm."),
    ] = None,
    out: Annotated[
        Path | None, typer.Option(help="A folder for the report, arrays, tables and figures.")
    ] = None,
    figures: Figures = FigureFormat.PNG,
    forms: Forms = None,
    formats: Formats = None,
    tables: Tables = None,
) -> None:
    """Say what is understood of a scan file and, with --out, write its arrays and figures."""
    options = dict(pair.partition("=")[::2] for pair in option or ())
    wanted = out and Wanted(out, figures, forms, formats, tables)
    with easel() if wanted and wanted.draws else nullcontext() as render:
        with loading():
            from service.local import parse_files

        upload = parse_files("scan", files, options)
        _show(upload.meta)
        if wanted:
            from service.output.subjects import painter
            from worker.uploads.scan_results import result_of

            draw = painter(upload, figures, render) if render else None
            write_outputs(result_of(upload), wanted, draw)


def _show(meta: Mapping[str, Any]) -> None:
    planes = meta["planes"][: _MOST_PLANES_BESIDE_PEAKS if meta["peaks"] else None]
    count = f"{len(meta['planes'])}" + ", of which the first follow" * (planes != meta["planes"])
    summary = {"format": meta["format"], "plane_count": count, "planes": list(map(_row, planes))}
    show_summary(summary | {"peaks": meta["peaks"]}, meta["warnings"])
    for statement in meta["understood"]:
        console.print(printable(statement))
    show_assumptions(meta)


def _row(plane: Mapping[str, Any]) -> dict[str, Any]:
    """A plane in few enough words for a terminal."""
    names = [f"{plane['field'] or ''}{c}" if c != "level" else c for c in plane["components"]]
    spot, grid = plane["hot_spot"], f" on {plane['nx']} × {plane['ny']}" * bool(plane["nx"])
    return {
        "values": " ".join(names) + ", no phase" * (not plane["has_phase"]),
        "frequency_hz": plane["frequency_hz"],
        "z_m": plane["z_m"],
        "points": f"{plane['points']}{grid}",
        "x_m": plane["x_range_m"],
        "y_m": plane["y_range_m"],
        "highest": spot and f"{spot['level']:.2f} {plane['level_unit']}",
    }
