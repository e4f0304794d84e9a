"""``jobs``: list, show, cancel, rename, keep, fetch and delete jobs on a server."""

import json
from itertools import islice
from pathlib import Path
from typing import Annotated

import typer

from nearfield import Client, JobError
from service.cli.display import console, show_result, show_table
from service.cli.outputs import FigureFormat, Figures, Formats, Forms, Out, Tables, Wanted
from service.cli.requests import fetch_outputs

app = typer.Typer()

Url = Annotated[
    str | None,
    typer.Option(help="The server.", show_default="$NEARFIELD_URL or http://127.0.0.1:8000"),
]
JobId = Annotated[str, typer.Argument(help="The job's id.")]


def _client(context: typer.Context, url: str | None) -> Client:
    """``--url`` may stand before the subcommand or after it."""
    outer = context.parent.params.get("url") if context.parent else None
    return context.with_resource(Client(url or outer, retry_s=3))


@app.callback(invoke_without_command=True)
def _jobs(context: typer.Context, url: Url = None) -> None:
    """List the jobs on a server, or act on one."""
    if context.invoked_subcommand is None:
        list_jobs(context, url)


@app.command("list")
def list_jobs(
    context: typer.Context,
    url: Url = None,
    kind: str | None = None,
    status: str | None = None,
    name: Annotated[str | None, typer.Option(help="Any part of a name or a file's name.")] = None,
    limit: int = 20,
) -> None:
    """List jobs, newest first."""
    jobs = _client(context, url).jobs(kind=kind, status=status, name=name)
    rows = [
        {field: job[field] for field in ("id", "kind", "status")}
        | {"created (UTC)": job["created_at"][:16].replace("T", " ")}
        | {"name": job.get("name"), "files": job.get("files") or None}
        for job in islice(jobs, max(limit, 0))
    ]
    if rows:
        show_table(rows)
    else:
        console.print("There are no such jobs.")


@app.command()
def show(
    context: typer.Context,
    job_id: JobId,
    url: Url = None,
    as_json: Annotated[bool, typer.Option("--json")] = False,
) -> None:
    """Show a job's state, summary and warnings."""
    job = _client(context, url).job(job_id)
    if as_json:
        print(json.dumps(job, indent=2))
        return
    state = {
        name: job.get(name)
        for name in (
            "id",
            "kind",
            "name",
            "files",
            "status",
            "progress",
            "step",
            "error",
            "expires_at",
        )
    }
    show_result(job["kind"], state | (job["summary"] or {}), job["warnings"])


@app.command()
def cancel(context: typer.Context, job_id: JobId, url: Url = None) -> None:
    """Stop a job."""
    console.print(f"The job's status is {_client(context, url).cancel(job_id)['status']}.")


@app.command()
def rename(context: typer.Context, job_id: JobId, name: str, url: Url = None) -> None:
    """Give a job another name."""
    _client(context, url).rename(job_id, name)
    console.print("The job is renamed.")


@app.command()
def keep(
    context: typer.Context,
    job_id: JobId,
    url: Url = None,
    days: Annotated[float | None, typer.Option(help="Left out, until it is deleted.")] = None,
) -> None:
    """Keep a job past the default expiry."""
    job = _client(context, url).keep(job_id, None if days is None else days * 86_400)
    console.print(
        f"The job is kept until {job['expires_at']}." if job["expires_at"] else "The job is kept."
    )


@app.command()
def fetch(
    context: typer.Context,
    job_id: JobId,
    out: Out = Path("out"),
    url: Url = None,
    figures: Figures = FigureFormat.PNG,
    forms: Forms = None,
    formats: Formats = None,
    tables: Tables = None,
) -> None:
    """Wait for a job, and write its report, arrays, tables and figures."""
    client = _client(context, url)
    job = client.wait(job_id)
    if job["status"] != "succeeded":
        raise JobError(job)
    fetch_outputs(client, job, Wanted(out, figures, forms, formats, tables))


@app.command()
def delete(context: typer.Context, job_id: JobId, url: Url = None) -> None:
    """Remove a job with its result."""
    _client(context, url).delete(job_id)
    console.print("The job is deleted.")
