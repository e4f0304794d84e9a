"""The ``nearfield`` command. Each command imports what it needs, so that all start quickly."""

import gc
import io
import sys
from importlib.metadata import version
from typing import Annotated

import typer

from nearfield import NearfieldError as ClientError
from nfcore.errors import NearfieldError
from service.cli import jobs, requests, scans, serving
from service.cli.display import printable

__all__ = ["app", "main"]

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
for _command in (
    serving.serve,
    serving.api,
    serving.worker,
    requests.run,
    requests.example,
    scans.scan,
):
    app.command()(_command)
app.add_typer(jobs.app, name="jobs")


def _print_version(wanted: bool) -> None:
    if wanted:
        print(version("nearfield"))
        raise typer.Exit


@app.callback()
def _root(
    _: Annotated[bool, typer.Option("--version", callback=_print_version, is_eager=True)] = False,
) -> None:
    """Antenna near fields, scan reconstruction and array synthesis."""


def main() -> None:
    """A failure that a user can mend is one line, with no traceback."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    try:
        app()
    except (NearfieldError, ClientError, OSError) as error:
        sys.exit(f"Error: {printable(str(error))}")
    finally:
        # Python would search all that was imported for garbage, several times, as it exits.
        gc.freeze()
