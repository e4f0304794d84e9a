"""Writing a result's files to a folder."""

import json
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from enum import StrEnum
from math import prod
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Annotated, Any
from zipfile import BadZipFile

import typer

from nearfield import NearfieldError as ClientError
from nearfield import Result
from nfcore.errors import InputError, NearfieldError
from service.cli.display import console, printable, progress_bar

if TYPE_CHECKING:
    from worker.contract.datasets import Dataset

_MOST_ROWS = 2**20 - 1
"""As many as a spreadsheet opens."""


class FigureFormat(StrEnum):
    PNG = "png"
    SVG = "svg"
    NONE = "none"


class FigureForm(StrEnum):
    MAGNITUDE = "magnitude"
    DB = "db"
    PHASE = "phase"


class FileFormat(StrEnum):
    VTK = "vtk"
    MAT = "mat"
    JSON = "json"


Figures = Annotated[FigureFormat, typer.Option(help="The format of the figures.")]
Forms = Annotated[
    list[FigureForm] | None,
    typer.Option("--form", help="Also draw the fields in this form, as field-0-db.png."),
]
Formats = Annotated[
    list[FileFormat] | None,
    typer.Option("--format", help="Also write the result in this format, as result.vtk."),
]
Tables = Annotated[
    bool | None,
    typer.Option(help="Write CSV tables.", show_default="those that a spreadsheet can open"),
]
Out = Annotated[Path, typer.Option(help="The folder for the report, arrays, tables and figures.")]
Draw = Callable[[str, Any], bytes]
"""A picture, from a figure's name and a form or None."""


@dataclass(frozen=True)
class Wanted:
    folder: Path
    figures: FigureFormat = FigureFormat.PNG
    forms: Sequence[FigureForm] | None = None
    formats: Sequence[FileFormat] | None = None
    tables: bool | None = None

    @property
    def draws(self) -> bool:
        return self.figures != FigureFormat.NONE


def write_outputs(result: "Dataset", wanted: Wanted, draw: Draw | None) -> None:
    """Replace an earlier result's files, once all the new ones are ready.

    A format that the result cannot have is refused only after the rest is written.
    """
    from pydantic import ValidationError

    from service.output import exports
    from service.output.report import as_html, figures_reported

    out, meta = wanted.folder, result.meta
    refusal: NearfieldError | None = None
    out.mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory(prefix=".nearfield-", dir=out) as folder:
        drafts, reported = Path(folder), dict.fromkeys(figures_reported(meta["figures"]), b"")
        for name, picture in _pictures(meta["figures"], wanted.forms or (), draw) if draw else ():
            (drafts / Path(f"{name}.{wanted.figures}").name).write_bytes(picture)
            if name in reported:
                reported[name] = picture
        figure_count = len(list(drafts.iterdir()))
        try:
            (drafts / "report.html").write_bytes(as_html(result, reported if draw else {}))
        except (ValidationError, InputError):
            message = "The result is a later release's. Ask its server for the format html."
            refusal = NearfieldError(f"There is no report. {message}")
        endings: list[Any] = ["npz", *map(str, wanted.formats or ())]
        for ending in endings:
            try:
                exports.write(result, ending, None, drafts / f"result.{ending}")
            except NearfieldError as error:
                refusal = error
        _write_tables(result, wanted.tables, drafts)
        files = sorted(path.name for path in drafts.iterdir())
        summary = {name: meta[name] for name in ("kind", "summary", "warnings")} | {"files": files}
        (drafts / "summary.json").write_text(json.dumps(summary, indent=2) + "\n")
        for path in _earlier_files(out):
            path.unlink()
        # The list goes first, so that the next run clears up even after an interruption here.
        for name in ("summary.json", *files):
            (drafts / name).replace(out / name)
    main = ", ".join(name for name in files if name.startswith(("report.", "result.")))
    counts = f"{sum(name.endswith('.csv') for name in files)} table(s) and {figure_count} figure(s)"
    console.print(printable(f"Wrote {main}, summary.json, {counts} to {out}"))
    if refusal:
        raise refusal


def _pictures(
    names: Sequence[str], forms: Sequence[FigureForm], draw: Draw
) -> Iterator[tuple[str, bytes]]:
    """Each figure as usual, and in those of the forms that it has."""
    with progress_bar() as progress:
        for index, name in enumerate(names):
            progress(index / len(names), f"Drawing {name}")
            yield name, draw(name, None)
            for form in dict.fromkeys(forms):
                try:
                    yield f"{name}-{form}", draw(name, form.value)
                except (NearfieldError, ClientError) as error:
                    if error.code != "no_such_form":
                        raise


def _write_tables(result: "Dataset", wanted: bool | None, folder: Path) -> None:
    """A table's name has a prefix, so that it never replaces a scan such as ``hx.csv``."""
    from service.output import exports, handover

    if handover.has_weights(result):
        (folder / "ports.csv").write_bytes(handover.port_table(result))
        (folder / "hfss-sources.csv").write_bytes(handover.hfss_sources(result))
    for names in exports.tables(result.meta, result.shapes) if wanted is not False else ():
        path, rows = folder / Path(f"table-{names[0]}.csv").name, prod(result.shapes[names[0]])
        if wanted or rows <= _MOST_ROWS:
            exports.write(result, "csv", ",".join(names), path)
        else:
            console.print(printable(f"{path.name} would have {rows:,} rows. --tables writes it."))


def _earlier_files(out: Path) -> list[Path]:
    """Those that the folder's summary lists. Anything else there is the user's."""
    listed: set[str] = set()
    with suppress(OSError, ValueError, KeyError, TypeError, BadZipFile):
        summary = json.loads((out / "summary.json").read_text())
        if "kind" in summary and "files" in summary:
            listed = set(summary["files"])
        elif "summary" in summary:
            # The first release listed nothing, but its result names the figures.
            figures = Result.load(out / "result.npz").figures
            listed = {f"{name}.{ending}" for name in figures for ending in ("png", "svg")}
    return [path for path in out.iterdir() if path.name in listed and path.is_file()]
