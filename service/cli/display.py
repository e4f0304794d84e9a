"""Summaries, warnings and progress in a terminal. Text from a user or a server is never markup."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from rich import box
from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn
from rich.table import Table

console = Console(markup=False, highlight=False, emoji=False)
_errors = Console(stderr=True, markup=False, highlight=False, emoji=False)
_MOST_ROWS = 40


def printable(text: str) -> str:
    """Text with no control characters, which a terminal would obey."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", text)


def _text(value: Any) -> str:
    if isinstance(value, float):
        return f"{value + 0.0:.5g}"
    if isinstance(value, Mapping):
        if value.keys() == {"re", "im"}:
            return f"{complex(value['re'], value['im']):.5g}"
        return ", ".join(f"{name} {_text(part)}" for name, part in value.items())
    if isinstance(value, list):
        return ("; " if value and isinstance(value[0], Mapping) else ", ").join(map(_text, value))
    return "-" if value is None else printable(str(value))


def _is_table(value: Any) -> bool:
    return (
        isinstance(value, list)
        and bool(value)
        and isinstance(value[0], Mapping)
        and "re" not in value[0]
    )


def show_table(rows: Sequence[Mapping[str, Any]], title: str | None = None) -> None:
    """Rows under their keys, without the columns that are empty."""
    names = [name for name in rows[0] if any(row[name] is not None for row in rows)]
    table = Table(title=title, title_justify="left", box=box.SIMPLE_HEAD, pad_edge=False)
    for name in names:
        table.add_column(
            name, overflow="fold", no_wrap=name == "id", min_width=32 if name == "id" else None
        )
    for row in rows:
        table.add_row(*(_text(row[name]) for name in names))
    console.print(table)


def _flattened(tree: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in tree.items():
        if isinstance(value, Mapping) and any(
            isinstance(part, Mapping | list) for part in value.values()
        ):
            yield from _flattened(value, f"{prefix}{name}.")
        elif (
            _is_table(value)
            and any(isinstance(part, Mapping) or _is_table(part) for part in value[0].values())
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
        if not _is_table(value):
            grid.add_row(name, _text(value))
    console.print(grid)
    for name, value in entries:
        if _is_table(value):
            more = f" (the first {_MOST_ROWS} of {len(value)})" * (len(value) > _MOST_ROWS)
            show_table(value[:_MOST_ROWS], f"\n{name}{more}")
    for warning in warnings:
        console.print(
            printable(f"Warning ({warning['code']}): {warning['message']}"), style="yellow"
        )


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
