"""Opening a file or a DataFrame: as a text, or as a grid for each sheet."""

import os
from typing import TYPE_CHECKING, ForwardRef, TypeAlias

from bayesfcg._lazy import pd
from bayesfcg.errors import InputError
from bayesfcg.io import grid as limits
from bayesfcg.io.delimited import Text
from bayesfcg.io.grid import Grid, check_size, collect, to_cell
from bayesfcg.io.workbooks.book import COMPOUND, ZIP, sheets_of

if TYPE_CHECKING:
    Source: TypeAlias = "str | os.PathLike[str] | pd.DataFrame"
else:
    Source = ForwardRef("str | os.PathLike[str] | pd.DataFrame", module=__name__)
Opened: TypeAlias = Text | list[Grid]


def open_source(source: Source, sheet: str | None, encoding: str | None = None) -> Opened:
    """Open a source. A file's content decides how it is read, not its name."""
    opened: Text | Grid
    if isinstance(source, str | os.PathLike):
        name = os.fspath(source)
        content = _read(name)
        if content.startswith((ZIP, COMPOUND)):
            return sheets_of(name, content, sheet)
        opened = Text.of(name, content, encoding)
    else:
        opened = _frame_grid(source)
    if sheet is not None:
        raise InputError(f"{opened.name}: the sheet {sheet!r} was asked for, but this is not a workbook")
    return opened if isinstance(opened, Text) else [opened]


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
