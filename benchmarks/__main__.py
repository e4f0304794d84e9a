"""Measure the figures of ``docs/performance.md``, and compare them with their targets.

Each line comes from a fresh process.
"""

import multiprocessing
import os
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from typing import Annotated, Any

import typer

from benchmarks import scaling, serving, sweeps
from benchmarks.comparisons import ROWS, comparison_line
from benchmarks.harness import BY_CPU
from nfcore import thread_count

_SERVED = {"throughput", *(row.name for row in (*serving.ROWS, *sweeps.ROWS))}


def _print_apart(line: Callable[..., str], *arguments: Any) -> None:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        print(pool.submit(line, *arguments).result(), flush=True)


def main(
    names: Annotated[
        list[str] | None, typer.Argument(help=f"Of: scaling, throughput, {', '.join(ROWS)}.")
    ] = None,
    slow: Annotated[bool, typer.Option(help="Include the peers that take minutes.")] = False,
    cpu: Annotated[
        bool, typer.Option(help="Count CPU time on one core, which a busy machine disturbs less.")
    ] = False,
) -> None:
    """Run each piece of work beside its peer, then the scaling and throughput tables."""
    usual = [*(name for name, row in ROWS.items() if slow or not row.slow), "scaling", "throughput"]
    names = names or [name for name in usual if not (cpu and name in _SERVED)]
    if cpu:
        if served := _SERVED.intersection(names):
            raise typer.BadParameter(f"--cpu cannot count the server's time in {min(served)}.")
        os.environ[BY_CPU] = "1"
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    if unknown := set(names) - {*ROWS, "scaling", "throughput"}:
        raise typer.BadParameter(f"There is no benchmark {min(unknown)}.")
    if rows := [name for name in names if name in ROWS]:
        print(
            "Threads for the kernels, the FFTs, BLAS and the peers that can use them: "
            f"{thread_count()}\n"
        )
        print(
            "| Work | Peer | ms, ours / peer | Result | Target | MB, ours / peer | Agreement |\n"
            + "|---" * 7
            + "|"
        )
    for name in rows:
        _print_apart(comparison_line, name)
    if "scaling" in names:
        print(
            "\n| Kind | Size | s, one thread | Estimate / true | MB | Estimate / true |\n"
            + "|---" * 6
            + "|"
        )
        for name in scaling.SERIES:
            for index in range(2):
                _print_apart(scaling.scaling_line, name, index)
    if "throughput" in names:
        one, two = serving.throughput(1), serving.throughput(2)
        print(
            f"\nJobs a second: {one:.1f} with one worker, {two:.1f} with two ({two / one:.2f} "
            "times)"
        )


if __name__ == "__main__":
    typer.run(main)
