"""``run`` and ``example``."""

import json
import re
from contextlib import nullcontext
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
from service.output.easel import Render, easel
from worker.loading import loading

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
    name, wanted = name or file.name, Wanted(out, figures, forms, formats, tables)
    if url is None:
        with easel() if wanted.draws else nullcontext() as render:
            _run_here(file, name, wanted, render)
    else:
        with Client(url, retry_s=10) as client:
            _run_there(client, file, name, wanted)


def _begin(file: Path, wanted: Wanted) -> tuple[str, dict[str, Any]]:
    """The request's kind and spec. A folder that cannot be made is met before any work."""
    from service.cli.request_files import read_request

    request = read_request(file)
    wanted.folder.mkdir(parents=True, exist_ok=True)
    return request


def _run_here(file: Path, name: str, wanted: Wanted, render: Render | None) -> None:
    with loading():
        from service import local
        from service.output.subjects import kind_named, painter

        kind, spec = _begin(file, wanted)
        # This imports the kind's numerics.
        kind_named(kind)
    with progress_bar() as progress:
        result = local.compute(kind, spec, file.parent, progress, on_upload=show_assumptions)
    result = result.named(name)
    show_result(kind, result.meta["summary"], result.meta["warnings"])
    write_outputs(result, wanted, painter(result, wanted.figures, render) if render else None)


def _run_there(client: Client, file: Path, name: str, wanted: Wanted) -> None:
    def upload(upload_type: UploadType, paths: list[Path], options: dict[str, Any]) -> str:
        send = client.upload if upload_type == "scan" else client.upload_pattern
        document = send(*paths, **options)
        show_assumptions(document)
        return document["id"]

    kind, spec = _begin(file, wanted)
    job = client.submit(kind, with_uploads(spec, file.parent, upload), name=name)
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
