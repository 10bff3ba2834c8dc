"""The ``bayesfcg`` command. Each command imports what it needs, so that ``--help`` is quick."""

import atexit
import gc
import os
import sys
import traceback
from pathlib import Path
from typing import Annotated

import typer

from bayesfcg._console import quiet_libraries, say
from bayesfcg._interrupt import ending_on_interrupt
from bayesfcg._version import __version__
from bayesfcg.errors import InputError, gathered, printable

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)
Study = Annotated[str, typer.Argument(help="A .toml file, or the name of a bundled study such as hudak.")]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="A Dask scheduler to spread the work over.")]


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"bayesfcg {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    _: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Bayesian fatigue crack growth: calibration, inspection updating and reliability."""


@app.command()
def init(
    study: Annotated[Path, typer.Argument(help="The file to write.")] = Path("study.toml"),
    tests: Annotated[Path | None, typer.Option(help="Your table of tests, in place of simulated ones.")] = None,
) -> None:
    """Write a commented study to start from."""
    from bayesfcg.report import terminal
    from bayesfcg.report.triage import sort_out
    from bayesfcg.study.starter import write_starter

    terminal.show_warnings(*sort_out(write_starter(study, tests)))
    say(f"Wrote {study}. {'Replace each ? in it' if tests else 'Edit it'}, then run: bayesfcg check {study}")


@app.command(name="list")
def list_bundled() -> None:
    """Show the bundled studies and data sets."""
    from bayesfcg.report import terminal
    from bayesfcg.study.bundled import listing

    terminal.show(listing())


@app.command()
def check(study: Study) -> None:
    """Find the faults in a study, and show its inputs as they are understood, without running it."""
    from bayesfcg.report import terminal
    from bayesfcg.report.triage import sort_out
    from bayesfcg.study.understood import check_study

    tables, warnings, units = check_study(study)
    warnings, notes = sort_out(warnings)
    terminal.show(tables)
    terminal.show_warnings(warnings, notes, units)
    say(f"\nThe study can run{', but read the warnings' if warnings else ''}. Next: bayesfcg run {study}")


@app.command()
def run(
    study: Study,
    out: Annotated[Path | None, typer.Option(help="The output folder.", show_default="STUDY-results")] = None,
    scheduler: Scheduler = None,
) -> None:
    """Run a study, print a summary, and write its results and its report."""
    from bayesfcg.report import terminal
    from bayesfcg.study.cluster import connected
    from bayesfcg.study.runner import run_study

    folder = out or Path(f"{Path(study).stem}-results")
    with connected(scheduler) as executor:
        results = run_study(study, folder, steps=terminal.step, executor=executor)
    terminal.show_results(results)
    say(f"\nThe report is {folder / 'report.html'}")


@app.command()
def validate(
    study: Study,
    out: Annotated[Path | None, typer.Option(help="The output folder.", show_default="STUDY-validation")] = None,
    scheduler: Scheduler = None,
) -> None:
    """Test a study's growth model, and those of its variants, on specimens that it has not seen."""
    from bayesfcg.report import terminal
    from bayesfcg.report.units import Units
    from bayesfcg.report.validation_tables import validation_tables
    from bayesfcg.study.cluster import connected
    from bayesfcg.study.validate import validate_study

    folder = out or Path(f"{Path(study).stem}-validation")
    with connected(scheduler) as executor:
        results = validate_study(study, folder, steps=terminal.step, executor=executor)
    terminal.show(validation_tables(results))
    terminal.show_warnings(results["warnings"], results["notes"], Units.of(results))
    say(f"\nResults are in {folder}")


@app.command()
def read(
    table: Annotated[Path, typer.Argument(help="A CSV or text file, or a workbook.")],
    kind: Annotated[
        str, typer.Option(help="tests, inspections, hit-miss, signal, stress, force, pressure or blocks.")
    ] = "tests",
    unit: Annotated[
        str | None, typer.Option("--size-unit", "--unit", help="The unit of the sizes or loads, if the table has none.")
    ] = None,
    sheet: Annotated[str | None, typer.Option(help="The sheet of a workbook.")] = None,
    column: Annotated[list[str] | None, typer.Option(help="Name a column outright, as in size='a (mm)'.")] = None,
    ignore: Annotated[list[str] | None, typer.Option(help="The header of a column to leave unread.")] = None,
    encoding: Annotated[str | None, typer.Option(help="The code page of a text that is not Unicode.")] = None,
    cycles_per: Annotated[list[str] | None, typer.Option(help="The cycles in a unit of time, as in hour=100.")] = None,
    ratio: Annotated[float | None, typer.Option(help="The stress ratio of tests whose table has none.")] = None,
) -> None:
    """Print a table as it is understood: CSV in the standard units."""
    from bayesfcg.io.options import Options
    from bayesfcg.report import terminal
    from bayesfcg.report.triage import sort_out
    from bayesfcg.study.echo import read_usage, table_as_csv, with_flags

    columns: dict[str, list[str]] = {}
    for pair in column or ():
        if "=" not in pair:
            raise InputError(f"--column {pair}: expected KEY=HEADER, such as size='a (mm)'")
        key, header = pair.split("=", 1)
        columns.setdefault(key, []).append(header)
    options = Options(columns, sheet, encoding, ignore or ())
    try:
        with gathered() as warnings:
            text = table_as_csv(table, kind, unit, options, read_usage(cycles_per or ()), ratio)
    except InputError as error:
        raise InputError(with_flags(str(error))) from None
    if hasattr(sys.stdout, "reconfigure"):  # this is a file's content, which no spelling may change
        sys.stdout.reconfigure(encoding="utf-8")
    sys.stdout.write(printable(text))
    terminal.show_warnings(*sort_out([with_flags(warning) for warning in warnings]))


def main() -> None:
    """Exit with 0 on success, 2 on bad input and 1 on any other failure."""
    gc.set_threshold(100_000)  # the default would spend a second on the objects that the imports make
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its idle threads would spin on the kernels' cores
    os.environ["MPLBACKEND"] = "agg"  # a notebook passes on its own, which this environment may lack
    try:
        with ending_on_interrupt(), quiet_libraries():
            app()
    except InputError as error:
        say(f"error: {error}")
        sys.exit(2)
    except Exception as error:
        if os.environ.get("BAYESFCG_DEBUG"):
            traceback.print_exc()
        hint = "" if isinstance(error, OSError) else " (set BAYESFCG_DEBUG=1 for the traceback)"
        say(f"failed: {type(error).__name__}: {error}{hint}")
        sys.exit(1)
    finally:
        atexit.register(gc.freeze)  # or the interpreter would search them all again before it ends
