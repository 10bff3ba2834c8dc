"""Progress and results in the terminal. No text is read as markup."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from rich import box
from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn
from rich.table import Table
from rich.text import Text

from bayesfcg.errors import printable
from bayesfcg.report.tables import Table as Plain


def _console(stderr: bool = False) -> Console:
    return Console(stderr=stderr, markup=False, highlight=False, emoji=False)


@contextmanager
def step(name: str) -> Iterator[Callable[[float], None] | None]:
    """Show a progress bar on standard error, or one line where that is not a terminal."""
    console, name = _console(stderr=True), printable(name)
    if not console.is_terminal:
        console.print(f"{name}...")
        yield None
        return
    columns = TextColumn("{task.description}", markup=False), BarColumn(), TaskProgressColumn(), TimeElapsedColumn()
    with Progress(*columns, console=console, transient=True) as bar:
        task = bar.add_task(name, total=None)
        yield lambda done: bar.update(task, completed=done, total=1)


def show(tables: Iterable[Plain], doubts: Iterable[str] = ()) -> None:
    """Print the tables, and then, where they are seen last, the warnings."""
    console = _console()
    for table in tables:
        shown = Table(box=box.SIMPLE_HEAD, show_edge=False, padding=(0, 1, 0, 0), show_header=any(table.header))
        for i, name in enumerate(table.header):
            side: Any = "right" if i and table.numeric else "left"
            shown.add_column(Text(printable(name)), justify=side, overflow="fold", no_wrap=not i)
        for row in table.rows:
            shown.add_row(*(Text(printable(cell)) for cell in row))
        console.print(printable(f"\n{table.title}"), style="bold", soft_wrap=True)
        console.print(shown)
        if table.note:
            console.print(printable(table.note), soft_wrap=True)
    for doubt in doubts:
        _console(stderr=True).print(printable(f"\nWARNING: {doubt}"), style="bold yellow", soft_wrap=True)
