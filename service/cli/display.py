"""Summaries, warnings and progress in a terminal. Text from a user or a server is never markup."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from rich import box
from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn
from rich.table import Table

from service.output.tabulation import extremes_of
from service.output.wording import is_table, text_of
from worker.contract.units import label_of

console = Console(markup=False, highlight=False, emoji=False)
_errors = Console(stderr=True, markup=False, highlight=False, emoji=False)
_MOST_ROWS = 40
_GAP, _SHORT = 3, 16


def printable(text: str) -> str:
    """Text with no control characters, which a terminal would obey."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", text)


def show_table(rows: Sequence[Mapping[str, Any]], title: str | None = None) -> None:
    """Rows under their keys, without empty columns. A wide table is cut, and repeats its first."""
    columns = [
        [label_of(name), *(printable(text_of(row[name], name)) for row in rows)]
        for name in rows[0]
        if any(row[name] is not None for row in rows)
    ]
    parts = [[columns[0]]]
    for column in columns[1:]:
        if sum(_least_width(each) + _GAP for each in (*parts[-1], column)) > console.width:
            parts.append([columns[0]])
        parts[-1].append(column)
    if title:
        console.print(title, style="cyan")
    for part in parts:
        table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
        for column in part:
            table.add_column(column[0], overflow="fold", min_width=_least_width(column))
        for row in zip(*(column[1:] for column in part), strict=True):
            table.add_row(*row)
        console.print(table)


def _least_width(column: list[str]) -> int:
    """That of its longest word or, if that is short, of its longest value."""
    words = (word for cell in column for word in cell.split())
    return max([*map(len, words), *(len(cell) for cell in column[1:] if len(cell) <= _SHORT), 1])


def show_result(
    kind: str, summary: Mapping[str, Any], warnings: Sequence[Mapping[str, str]]
) -> None:
    """The answers first, then the whole summary, and the warnings where the eye ends."""
    from worker.contract.headline import answers
    from worker.kinds import KINDS

    grid = Table.grid(padding=(0, 2))
    for style in ("bold cyan", "bold", ""):
        grid.add_column(style=style)
    # A later server may have a kind that this release lacks.
    for answer in answers(KINDS[kind].headline, summary) if kind in KINDS else ():
        grid.add_row(*map(printable, (answer.label, answer.value, answer.error)))
    if grid.rows:
        console.print(grid, "")
    if kind == "sweep":
        extremes = extremes_of(summary)
        columns = ("number", "lowest", "lowest at", "highest", "highest at")
        summary = {extremes.title: [dict(zip(columns, row, strict=True)) for row in extremes.rows]}
    show_summary(summary, warnings)


def _flattened(tree: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Each value, list or table that is given, under its dotted path."""
    for name, value in tree.items():
        if isinstance(value, Mapping) and any(
            isinstance(part, Mapping | list) for part in value.values()
        ):
            yield from _flattened(value, f"{prefix}{name}.")
        elif (
            is_table(value)
            and any(isinstance(part, Mapping) or is_table(part) for part in value[0].values())
            and len(value) < 6
        ):
            for index, row in enumerate(value):
                yield from _flattened(row, f"{prefix}{name}[{index}].")
        elif value not in (None, []):
            yield prefix + name, value


def show_summary(summary: Mapping[str, Any], warnings: Sequence[Mapping[str, str]] = ()) -> None:
    entries, grid = list(_flattened(summary)), Table.grid(padding=(0, 2))
    grid.add_column(style="cyan", no_wrap=True)
    grid.add_column(overflow="fold")
    for name, value in entries:
        if not is_table(value):
            grid.add_row(name, printable(text_of(value, name.replace(".", "/"))))
    console.print(grid)
    for name, value in entries:
        if is_table(value):
            more = f" (the first {_MOST_ROWS} of {len(value)})" * (len(value) > _MOST_ROWS)
            show_table(value[:_MOST_ROWS], f"\n{name}{more}")
    for warning in warnings:
        console.print(
            printable(f"Warning ({warning['code']}): {warning['message']}"), style="yellow"
        )


def show_assumptions(upload: Mapping[str, Any]) -> None:
    names = ", ".join(upload["names"][:3]) + ", …" * (len(upload["names"]) > 3)
    for statement in upload["assumed"]:
        console.print(printable(f"Assumed for {names}: {statement}"), style="dim")


@contextmanager
def progress_bar() -> Iterator[Callable[[float, str], None]]:
    columns = (
        BarColumn(),
        TaskProgressColumn(),
        TimeElapsedColumn(),
        TextColumn("{task.description}", markup=False),
    )
    with Progress(
        *columns, console=_errors, transient=True, disable=not _errors.is_terminal
    ) as bar:
        task = bar.add_task("Starting", total=1.0)
        yield lambda fraction, step: bar.update(
            task, completed=fraction, description=printable(step)
        )
