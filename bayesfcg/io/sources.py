"""Opening a file or a DataFrame as a grid of cells."""

import os
from typing import TYPE_CHECKING, TypeAlias

from bayesfcg.errors import InputError
from bayesfcg.io import grid as limits
from bayesfcg.io.delimited import text_grid
from bayesfcg.io.grid import Fits, Grid, check_size, collect, to_cell
from bayesfcg.io.workbook import workbook_grid

if TYPE_CHECKING:
    import pandas as pd

Source: TypeAlias = "str | os.PathLike[str] | pd.DataFrame"


def open_grid(source: Source, sheet: str | None, fits: Fits) -> Grid:
    """Return the cells of a source. A file's content decides how it is read, not its name."""
    if isinstance(source, str | os.PathLike):
        name = os.fspath(source)
        content = _read(name)
        if content.startswith(b"PK\x03\x04"):
            return workbook_grid(name, content, sheet, fits)
        if content.startswith(b"\xd0\xcf\x11\xe0"):
            raise InputError(f"{name}: this is an old .xls workbook or has a password; save it as plain .xlsx or CSV")
        grid = text_grid(name, content, fits)
    else:
        grid = _frame_grid(source)
    if sheet is not None:
        raise InputError(f"{grid.name}: the sheet {sheet!r} was asked for, but this is not an xlsx workbook")
    if not grid.rows:
        raise InputError(f"{grid.name}: the table is empty")
    return grid


def _read(name: str) -> bytes:
    if os.path.isdir(name):
        raise InputError(f"{name}: this is a folder, not a table")
    try:
        check_size(name, size=os.path.getsize(name))
        with open(name, "rb") as file:
            content = file.read(limits.MAX_BYTES + 1)  # a pipe has no size to ask for
    except FileNotFoundError:
        raise InputError(f"{name}: no such file") from None
    except OSError as error:
        raise InputError(f"{name}: cannot be read ({error.strerror})") from error
    except InputError:
        raise
    except ValueError:
        raise InputError(f"{name!r} is not a possible file name") from None
    check_size(name, size=len(content))
    return content


def _frame_grid(frame: "pd.DataFrame") -> Grid:
    """Rows are numbered from 0, as by ``iloc``. A named index counts as columns."""
    import pandas as pd

    if isinstance(frame, pd.Series):
        frame = frame.to_frame()
    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"a table is the path of a file or a pandas DataFrame, not a {type(frame).__name__}")
    check_size("DataFrame", len(frame), frame.shape[1], frame.size)
    named = [level for level in frame.index.names if level is not None and level not in frame.columns]
    if named:
        frame = frame.reset_index(named)
    headers = [frame.columns.get_level_values(level).tolist() for level in range(frame.columns.nlevels)]
    if headers == [[0]]:  # one column that was never named
        headers = []
    rows = headers + frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    return collect("DataFrame", enumerate(([to_cell(value) for value in row] for row in rows), -len(headers)))
