"""``run`` and ``example``."""

import json
import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from nearfield import Client, JobError, RequestError
from nearfield.specs import UploadType, with_uploads
from service.cli.display import console, progress_bar, show_assumptions, show_summary
from service.cli.outputs import FigureFormat, Figures, Out, write_outputs

if TYPE_CHECKING:
    from worker.contract.kind import AnyKind


def fetch_outputs(client: Client, job: dict[str, Any], out: Path, figures: FigureFormat) -> None:
    show_summary(job["summary"], job["warnings"])
    try:
        weights = [client.download(job, table) for table in ("ports", "hfss")]
    except RequestError as error:
        if error.status != 422:
            raise
        weights = []
    npz = [client.download(job)]
    write_outputs(out, job, npz, figures, lambda name: client.figure(job, name, figures), weights)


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
) -> None:
    """Run a request file, print its summary, and write its arrays and figures."""
    from service.cli.request_files import read_request

    kind, spec = read_request(file)
    name = name or file.name
    out.mkdir(parents=True, exist_ok=True)
    if url is None:
        _run_here(kind, spec, name, file.parent, out, figures)
    else:
        with Client(url, retry_s=10) as client:
            _run_there(client, kind, spec, name, file.parent, out, figures)


def _run_here(
    kind: str, spec: dict[str, Any], name: str, folder: Path, out: Path, figures: FigureFormat
) -> None:
    from service import local
    from service.output.handover import has_weights, hfss_sources, port_table
    from worker.contract.npz import members_of, npz_stream

    with progress_bar() as progress:
        result = local.compute(kind, spec, folder, progress, on_upload=show_assumptions).named(name)
    show_summary(result.meta["summary"], result.meta["warnings"])
    write_outputs(
        out,
        result.meta,
        npz_stream(members_of(result)),
        figures,
        lambda figure: local.draw(result.meta, result.arrays, figure, figures),
        [port_table(result), hfss_sources(result)] if has_weights(result) else [],
    )


def _run_there(
    client: Client,
    kind: str,
    spec: dict[str, Any],
    name: str,
    folder: Path,
    out: Path,
    figures: FigureFormat,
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
    fetch_outputs(client, job, out, figures)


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
    from service.local import kind_named

    print(example_text(kind_named(kind)), end="")
