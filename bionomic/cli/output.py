"""Results go to stdout, and progress and remarks to stderr."""

import json
import math
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any


def remark(text: str) -> None:
    print(text, file=sys.stderr)


def warn(text: str) -> None:
    remark(f"warning: {text}")


def print_json(value: Any) -> None:
    """Strict JSON: what is not a finite number is null."""

    def plain(node: Any) -> Any:
        node = node.tolist() if hasattr(node, "tolist") else node
        if isinstance(node, dict):
            return {key: plain(inner) for key, inner in node.items()}
        if isinstance(node, list | tuple):
            return [plain(inner) for inner in node]
        return None if isinstance(node, float) and not math.isfinite(node) else node

    print(json.dumps(plain(value), indent=2))


def print_table(
    header: Sequence[str], rows: Sequence[Sequence[str]], title: str = "", left: int = 1
) -> None:
    """The first `left` columns are text, and the rest numbers. No cell is cut or read as markup."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
    for index, name in enumerate(header):
        table.add_column(Text(name), justify="left" if index < left else "right", overflow="fold")
    for row in rows:
        table.add_row(*map(Text, row))
    console = Console(width=None if sys.stdout.isatty() else 1000)
    if title:
        console.print(Text(title, style="bold"))
    console.print(table)


@contextmanager
def progress_bar(label: str, total: int | None) -> Iterator[Callable[[int], None]]:
    """Gives a function that moves the bar on. Without a terminal it shows once, at the end."""
    from rich.console import Console
    from rich.progress import Progress

    console = Console(stderr=True)
    console.quiet = total is None and not console.is_terminal
    columns = Progress.get_default_columns()
    with Progress(
        *columns, console=console, transient=console.is_terminal, redirect_stdout=False
    ) as bar:
        task = bar.add_task(label, total=total)
        done, shown_at = 0, -math.inf

        def advance(steps: int) -> None:
            nonlocal done, shown_at
            done += steps
            if time.monotonic() > shown_at + 0.02:  # an update is slow beside a model year
                bar.update(task, completed=done)
                shown_at = time.monotonic()

        try:
            yield advance
        finally:
            bar.update(task, completed=done)


def print_frame(frame: Any, most_rows: int = 60) -> None:
    from bionomic.analysis.show.comparison import number

    def shown(column: Any) -> list[str]:
        if column.dtype.kind != "f":
            return ["" if cell != cell else str(cell) for cell in column]
        return [number(cell, column.abs().fillna(0).max()) for cell in column]

    columns = [shown(column) for _, column in frame.head(most_rows).items()]
    print_table(list(frame.columns), list(zip(*columns, strict=True)))
    if len(frame) > most_rows:
        print(f"… and {len(frame) - most_rows:,} more rows")
