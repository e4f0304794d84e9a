"""``run`` and ``example``."""

import json
import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from nearfield import Client, JobError
from nearfield.specs import UploadType, with_uploads
from service.cli.display import console, progress_bar, show_assumptions, show_result
from service.cli.outputs import (
    FigureFormat,
    Figures,
    Formats,
    Forms,
    Out,
    Tables,
    Wanted,
    write_outputs,
)

if TYPE_CHECKING:
    from worker.contract.kind import AnyKind


def fetch_outputs(client: Client, job: dict[str, Any], wanted: Wanted) -> None:
    from worker.contract.datasets import Dataset

    def draw(name: str, form: str | None) -> bytes:
        return client.figure(job, name, wanted.figures, form=form)

    show_result(job["kind"], job["summary"], job["warnings"])
    result = client.result(job)
    write_outputs(Dataset.of(result.meta, result.arrays), wanted, draw if wanted.draws else None)


def run(
    file: Annotated[Path, typer.Argument(help="A request, as JSON or YAML.")],
    out: Out = Path("out"),
    url: Annotated[
        str | None, typer.Option(help="Run on this server rather than in this process.")
    ] = None,
    figures: Figures = FigureFormat.PNG,
    name: Annotated[
        str | None, typer.Option(help="The job's name.", show_default="the file's")
    ] = None,
    forms: Forms = None,
    formats: Formats = None,
    tables: Tables = None,
) -> None:
    """Run a request file, print its summary, and write its report, arrays, tables and figures."""
    from service.cli.request_files import read_request

    kind, spec = read_request(file)
    name, wanted = name or file.name, Wanted(out, figures, forms, formats, tables)
    out.mkdir(parents=True, exist_ok=True)
    if url is None:
        _run_here(kind, spec, name, file.parent, wanted)
    else:
        with Client(url, retry_s=10) as client:
            _run_there(client, kind, spec, name, file.parent, wanted)


def _run_here(kind: str, spec: dict[str, Any], name: str, folder: Path, wanted: Wanted) -> None:
    from service import local
    from service.output.subjects import painter

    with progress_bar() as progress:
        result = local.compute(kind, spec, folder, progress, on_upload=show_assumptions).named(name)
    show_result(kind, result.meta["summary"], result.meta["warnings"])
    write_outputs(result, wanted, painter(result, wanted.figures) if wanted.draws else None)


def _run_there(
    client: Client, kind: str, spec: dict[str, Any], name: str, folder: Path, wanted: Wanted
) -> None:
    def upload(upload_type: UploadType, paths: list[Path], options: dict[str, Any]) -> str:
        send = client.upload if upload_type == "scan" else client.upload_pattern
        document = send(*paths, **options)
        show_assumptions(document)
        return document["id"]

    job = client.submit(kind, with_uploads(spec, folder, upload), name=name)
    console.print(f"Job {job['id']}")
    try:
        with progress_bar() as progress:
            job = client.wait(
                job, progress=lambda now: progress(now["progress"], now["step"] or now["status"])
            )
    except KeyboardInterrupt:
        client.cancel(job)
        raise
    if job["status"] != "succeeded":
        raise JobError(job)
    fetch_outputs(client, job, wanted)


def example_text(kind: "AnyKind") -> str:
    """A kind's example as a request file, with each list of numbers on one line."""
    text = json.dumps({"kind": kind.name, "spec": kind.example}, indent=2)
    return (
        re.sub(r"\[\s+([^\[\]{}]*?)\s+\]", lambda found: f"[{' '.join(found[1].split())}]", text)
        + "\n"
    )


def example(
    kind: Annotated[str, typer.Argument(help="Such as loop-field, pws or etc-synthesis.")],
) -> None:
    """Print a request file to start from."""
    from service.output.subjects import kind_named

    print(example_text(kind_named(kind)), end="")
