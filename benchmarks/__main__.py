"""Print the tables of ``docs/performance.md``. Each line comes from a fresh process."""

import multiprocessing
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from typing import Annotated, Any

import typer

from benchmarks import scaling, serving
from benchmarks.comparisons import ROWS, comparison_line
from nfcore import thread_count


def _print_apart(line: Callable[..., str], *arguments: Any) -> None:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        print(pool.submit(line, *arguments).result(), flush=True)


def main(
    names: Annotated[
        list[str] | None, typer.Argument(help=f"Of: scaling, throughput, {', '.join(ROWS)}.")
    ] = None,
    slow: Annotated[bool, typer.Option(help="Include the peers that take minutes.")] = False,
) -> None:
    """Run each piece of work beside its peer, then the scaling and throughput tables."""
    names = names or [
        *(name for name, row in ROWS.items() if slow or not row.slow),
        "scaling",
        "throughput",
    ]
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
