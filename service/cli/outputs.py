"""Writing a result's files to a folder."""

import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from enum import StrEnum
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated, Any

import typer

from service.cli.display import console, printable, progress_bar


class FigureFormat(StrEnum):
    PNG = "png"
    SVG = "svg"
    NONE = "none"


Figures = Annotated[FigureFormat, typer.Option(help="The format of the figures.")]
Out = Annotated[Path, typer.Option(help="The folder for result.npz, summary.json and the figures.")]


def write_outputs(
    out: Path,
    described: Mapping[str, Any],
    npz: Iterable[bytes],
    figures: FigureFormat,
    draw: Callable[[str], bytes],
    weights: Sequence[bytes] = (),
) -> None:
    """Replace an earlier result's files, once all the new ones are ready.

    ``weights`` are the port table and the HFSS source list.
    """
    out.mkdir(parents=True, exist_ok=True)
    tables = dict(zip(("ports.csv", "hfss-sources.csv"), weights, strict=False))
    names = [] if figures == FigureFormat.NONE else described["figures"]
    with TemporaryDirectory(prefix=".nearfield-", dir=out) as folder, progress_bar() as progress:
        drafts = Path(folder)
        with (drafts / "result.npz").open("wb") as file:
            file.writelines(npz)
        for name, table in tables.items():
            (drafts / name).write_bytes(table)
        for index, name in enumerate(names):
            progress(index / len(names), f"Drawing {name}")
            (drafts / Path(f"{name}.{figures}").name).write_bytes(draw(name))
        files = sorted(path.name for path in drafts.iterdir())
        summary = {name: described[name] for name in ("kind", "summary", "warnings")}
        (drafts / "summary.json").write_text(
            json.dumps(summary | {"files": files}, indent=2) + "\n"
        )
        for path in _earlier_files(out):
            path.unlink()
        for path in list(drafts.iterdir()):
            path.replace(out / path.name)
    written = ", ".join(["result.npz", "summary.json", *tables])
    console.print(printable(f"Wrote {written} and {len(names)} figure(s) to {out}"))


def _earlier_files(out: Path) -> list[Path]:
    """Those that the folder's summary lists. Anything else there is the user's."""
    with suppress(OSError, ValueError, KeyError, TypeError):
        summary = json.loads((out / "summary.json").read_text())
        if "kind" in summary:
            listed = set(summary["files"])
            return [path for path in out.iterdir() if path.name in listed and path.is_file()]
    return []
