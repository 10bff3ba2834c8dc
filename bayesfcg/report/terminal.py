"""Progress and results in the terminal. No text is read as markup."""

import textwrap
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

from rich import box
from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn
from rich.table import Table
from rich.text import Text

from bayesfcg._console import encodable
from bayesfcg.report import summary
from bayesfcg.report.conclusion import findings
from bayesfcg.report.notes import condensed
from bayesfcg.report.tables import Results
from bayesfcg.report.tables import Table as Plain
from bayesfcg.report.triage import HEADINGS, advised
from bayesfcg.report.units import STANDARD, Units

_FIRST_LINE, _LONGEST_PAUSE = 2.0, 10.0  # seconds


def _console(stderr: bool = False) -> Console:
    return Console(stderr=stderr, markup=False, highlight=False, emoji=False)


def _text(text: str, console: Console, style: str = "") -> Text:
    return Text(encodable(text, console.encoding), style)


@contextmanager
def step(name: str) -> Iterator[Callable[[float], None]]:
    """Show a progress bar on standard error, or a line now and then where that is not a terminal."""
    console = _console(stderr=True)
    name = encodable(name, console.encoding)
    if not console.is_terminal:
        console.print(f"{name}...", soft_wrap=True)
        with _lines(console) as progress:
            yield progress
        return
    columns = TextColumn("{task.description}", markup=False), BarColumn(), TaskProgressColumn(), TimeElapsedColumn()
    with Progress(*columns, console=console, transient=True) as bar:
        task = bar.add_task(name, total=None)
        yield lambda done: bar.update(task, completed=done, total=1)


@contextmanager
def _lines(console: Console) -> Iterator[Callable[[float], None]]:
    """A thread writes them, so that they come even while the work has nothing to tell."""
    started, ended, latest = time.monotonic(), threading.Event(), deque[float](maxlen=1)

    def write() -> None:
        pause = _FIRST_LINE
        while not ended.wait(pause):
            share = f"{min(latest[0], 1):.0%} after " if latest else ""
            console.print(f"  {share}{time.monotonic() - started:.0f} s")
            pause = min(2 * pause, _LONGEST_PAUSE)

    writer = threading.Thread(target=write, daemon=True)
    writer.start()
    try:
        yield latest.append
    finally:
        ended.set()
        writer.join()


def show(tables: Iterable[Plain]) -> None:
    """Print the tables."""
    console = _console()
    for table in tables:
        shown = Table(box=box.SIMPLE_HEAD, show_edge=False, padding=(0, 1, 0, 0), show_header=any(table.header))
        for i, name in enumerate(table.header):
            right = i and table.numeric
            shown.add_column(_text(name, console), justify="right" if right else "left", overflow="fold", no_wrap=not i)
        for row in table.rows:
            shown.add_row(*(_text(cell, console) for cell in row))
        console.print(_text(f"\n{table.title}", console, "bold"), soft_wrap=True)
        console.print(shown)
        if table.note:
            console.print(_text(table.note, console), soft_wrap=True)


def show_warnings(warnings: Iterable[str], notes: Iterable[str], units: Units = STANDARD) -> None:
    """Print the notes on reading, and then the warnings under their ranks, on standard error."""
    console, heading = _console(stderr=True), None
    for note in condensed(notes):
        console.print(_text(f"Note: {note}", console), soft_wrap=True)
    for rank, text in advised(warnings):
        if heading != (heading := HEADINGS[rank]):
            console.print(_text(f"\n{heading}:", console, "bold yellow"))
        console.print(_text(f"WARNING: {units.in_text(text, keep=True)}", console, "yellow"), soft_wrap=True)


def show_results(results: Results) -> None:
    """Print a run's tables, and then, where they are seen last, its conclusion and its warnings."""
    show_warnings((), results["notes"])
    show(summary.tables(results))
    console = _console()
    for i, (answer, basis) in enumerate(findings(results)):
        console.print(_text(("\nConclusion\n" if not i else "") + answer, console, "bold"), soft_wrap=True)
        indented = textwrap.fill(basis, min(console.width, 110), initial_indent="  ", subsequent_indent="  ")
        console.print(_text(indented, console), soft_wrap=True)
    show_warnings(results["warnings"], (), Units.of(results))
