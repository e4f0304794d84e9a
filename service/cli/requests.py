"""``run`` and ``example``."""

import json
import re
import secrets
from collections.abc import Callable, Iterable, Sequence
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from nearfield import Client, JobError, RequestError
from nearfield.files import named_files
from nfcore.errors import InputError
from service.cli.display import console, printable, progress_bar, show_summary

if TYPE_CHECKING:
    from worker.contract.datasets import Dataset, UploadType
    from worker.contract.kind import AnyKind


class FigureFormat(StrEnum):
    PNG = "png"
    SVG = "svg"
    NONE = "none"


Figures = Annotated[FigureFormat, typer.Option(help="The format of the figures.")]
Out = Annotated[Path, typer.Option(help="The folder for result.npz, summary.json and the figures.")]


def _kind(name: str) -> "AnyKind":
    from worker.kinds import KINDS

    if name not in KINDS:
        raise InputError(f"There is no kind {name!r}. The kinds are {', '.join(KINDS)}.")
    return KINDS[name]


def parse_files(upload_type: "UploadType", paths: list[Path], options: dict[str, Any]) -> "Dataset":
    from worker.contract.validation import validate
    from worker.uploads.registry import UPLOADS

    upload = UPLOADS[upload_type]
    return upload.parse(named_files(paths, upload_type), validate(upload.options, options), None)


def show_assumptions(upload: Any) -> None:
    names = ", ".join(upload["names"][:3]) + ", …" * (len(upload["names"]) > 3)
    for statement in upload["assumed"]:
        console.print(printable(f"Assumed for {names}: {statement}"), style="dim")


def write_outputs(
    out: Path,
    described: Any,
    npz: Iterable[bytes],
    figures: FigureFormat,
    draw: Callable[[str], bytes],
    weights: Sequence[bytes] = (),
) -> None:
    """Write a result's files; ``weights`` are the port table and the HFSS source list."""
    out.mkdir(parents=True, exist_ok=True)
    draft = out / "result.npz.part"
    with draft.open("wb") as file:
        file.writelines(npz)
    draft.replace(out / "result.npz")
    text = json.dumps({name: described[name] for name in ("kind", "summary", "warnings")}, indent=2)
    (out / "summary.json").write_text(text + "\n")
    tables = dict(zip(("ports.csv", "hfss-sources.csv"), weights, strict=False))
    for name, table in tables.items():
        (out / name).write_bytes(table)
    names = [] if figures == FigureFormat.NONE else described["figures"]
    with progress_bar() as progress:
        for index, name in enumerate(names):
            progress(index / len(names), f"Drawing {name}")
            (out / Path(f"{name}.{figures}").name).write_bytes(draw(name))
    files = ", ".join(["result.npz", "summary.json", *tables])
    console.print(printable(f"Wrote {files} and {len(names)} figure(s) to {out}"))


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
) -> None:
    """Run a request file, print its summary, and write its arrays and figures."""
    from service.cli.request_files import read_request

    kind, spec = read_request(file)
    out.mkdir(parents=True, exist_ok=True)
    if url is None:
        _run_here(_kind(kind), spec, file.parent, out, figures)
    else:
        with Client(url, retry_s=10) as client:
            _run_there(client, kind, spec, file.parent, out, figures)


def _run_here(
    kind: "AnyKind", spec: dict[str, Any], folder: Path, out: Path, figures: FigureFormat
) -> None:
    from service.cli.request_files import with_uploads
    from service.output.handover import has_weights, hfss_sources, port_table
    from service.output.pictures import render
    from worker.contract.datasets import MemoryInputs
    from worker.contract.npz import members_of, npz_stream
    from worker.contract.validation import admit, validate
    from worker.settings import Settings

    uploads: dict[UploadType, dict[str, Dataset]] = {"scan": {}, "pattern": {}}

    def upload(upload_type: "UploadType", paths: list[Path], options: dict[str, Any]) -> str:
        upload_id = secrets.token_hex(16)
        uploads[upload_type][upload_id] = parse_files(upload_type, paths, options)
        show_assumptions(uploads[upload_type][upload_id].meta)
        return upload_id

    spec = with_uploads(spec, folder, upload)
    inputs = MemoryInputs(scans=uploads["scan"], patterns=uploads["pattern"])
    admit(kind, validate(kind.spec, spec), inputs, Settings())
    with progress_bar() as progress:
        result = kind.compute(spec, inputs, progress)
    drawings = kind.figures_of(result)
    show_summary(result.meta["summary"], result.meta["warnings"])
    write_outputs(
        out,
        result.meta,
        npz_stream(members_of(result)),
        figures,
        lambda name: render(drawings[name](), "svg" if figures == FigureFormat.SVG else "png"),
        [port_table(result), hfss_sources(result)] if has_weights(result) else [],
    )


def _run_there(
    client: Client, kind: str, spec: dict[str, Any], folder: Path, out: Path, figures: FigureFormat
) -> None:
    from service.cli.request_files import with_uploads

    def upload(upload_type: "UploadType", paths: list[Path], options: dict[str, Any]) -> str:
        send = client.upload if upload_type == "scan" else client.upload_pattern
        document = send(*paths, **options)
        show_assumptions(document)
        return document["id"]

    job = client.submit(kind, with_uploads(spec, folder, upload))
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
    print(example_text(_kind(kind)), end="")
