"""The ``bayesfcg`` command. Each command imports what it needs, so that ``--help`` is quick."""

import os
import sys
import traceback
import warnings
from pathlib import Path
from typing import Annotated

import typer

from bayesfcg import __version__
from bayesfcg.errors import InputError, ResultWarning

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)
Study = Annotated[str, typer.Argument(help="A .toml file, or the name of a bundled study such as hudak.")]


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
def run(
    study: Study,
    out: Annotated[Path | None, typer.Option(help="The output folder.", show_default="STUDY-results")] = None,
) -> None:
    """Run a study, print a summary and write its results."""
    from bayesfcg.report import terminal
    from bayesfcg.study.runner import run_study

    folder = out or Path(f"{Path(study).stem}-results")
    terminal.show(run_study(study, folder, steps=terminal.step))
    print(f"\nResults are in {folder}", file=sys.stderr)


@app.command()
def validate(
    study: Study,
    out: Annotated[Path | None, typer.Option(help="The output folder.", show_default="STUDY-validation")] = None,
) -> None:
    """Test a study's growth model, and those of its variants, on specimens that it has not seen."""
    from bayesfcg.report import terminal
    from bayesfcg.report.validation_tables import validation_tables
    from bayesfcg.study.validate import validate_study

    folder = out or Path(f"{Path(study).stem}-validation")
    terminal.show(validate_study(study, folder, steps=terminal.step), validation_tables)
    print(f"\nResults are in {folder}", file=sys.stderr)


@app.command()
def read(
    table: Annotated[Path, typer.Argument(help="A table of crack-growth tests.")],
    size_unit: Annotated[str | None, typer.Option(help="The unit of the sizes, if the table gives none.")] = None,
    sheet: Annotated[str | None, typer.Option(help="The sheet of a workbook.")] = None,
    column: Annotated[list[str] | None, typer.Option(help="Name a column outright, as in size='a (mm)'.")] = None,
) -> None:
    """Print a table of tests as it is understood: CSV in the standard units."""
    from bayesfcg.io.specimens import read_tests, tests_to_csv

    for pair in column or ():
        if "=" not in pair:
            raise InputError(f"--column {pair}: expected KEY=HEADER, such as size='a (mm)'")
    columns = dict(pair.split("=", 1) for pair in column or ())
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", ResultWarning)
        specimens = read_tests(table, size_unit=size_unit, columns=columns or None, sheet=sheet)
    sys.stdout.write(tests_to_csv(specimens))
    for doubt in caught:
        print(f"WARNING: {doubt.message}", file=sys.stderr)


def main() -> None:
    """Exit with 0 on success, 2 on bad input and 1 on any other failure."""
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(encoding="utf-8")
    try:
        app()
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)
    except Exception as error:
        if os.environ.get("BAYESFCG_DEBUG"):
            traceback.print_exc()
        hint = "" if isinstance(error, OSError) else " (set BAYESFCG_DEBUG=1 for the traceback)"
        print(f"failed: {type(error).__name__}: {error}{hint}", file=sys.stderr)
        sys.exit(1)
