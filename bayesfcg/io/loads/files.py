"""A load file, and finding which of several forms it has."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from bayesfcg.errors import InputError
from bayesfcg.io.columns import Column
from bayesfcg.io.grid import Grid, listing
from bayesfcg.io.header import find_header, one_grid
from bayesfcg.io.levels import Quantity, kind_of, level_columns
from bayesfcg.io.numerals import parse
from bayesfcg.io.options import Options
from bayesfcg.io.roles import Roles, assign, named
from bayesfcg.io.sources import Source, open_source
from bayesfcg.io.table import roles_in, shows

ASIDES = ("t", "block", "block no", "step", "point", "sample", "scan", "level no", "flight", "segment", "event")
"""The headings of harmless columns."""


@dataclass(frozen=True)
class LoadFile:
    """A file of loads, with the keys of a study that say how to read it. Without a ``quantity``, the file decides."""

    source: Source
    quantity: Quantity | None = None
    column: str | None = None
    unit: str | None = None
    options: Options = field(default_factory=Options)
    limits: tuple[str, ...] | None = None

    def quantities(self) -> list[Quantity]:
        """Those that the file may hold, the likelier first."""
        every: list[Quantity] = [self.quantity] if self.quantity else ["stress", "force", "pressure"]
        return [one for one in every if self.unit and Column(one, kind_of(one)).is_unit(self.unit)] or every

    def levels(self, quantity: Quantity) -> list[Column]:
        """The optional columns of the range, the maximum and so on."""
        return [replace(column, unit=self.unit, unit_key="unit") for column in level_columns(quantity)]


class Form(NamedTuple):
    """The columns that a file of some quantity may have. The first is a load."""

    quantity: Quantity
    columns: list[Column]


def forms_of(file: LoadFile, forms: Sequence[Form]) -> list[Form]:
    """Those of the forms that have every column which the user has named, with those headers."""
    headers = file.options.columns or {}
    fitting = [form for form in forms if headers.keys() <= {"unit", *(column.key for column in form.columns)}]
    if not fitting:
        named([column for form in forms for column in form.columns], headers)  # refuses a key that no form has
        raise InputError(f"columns: {listing(headers)} do not go together in such a load file")
    return [form._replace(columns=named(form.columns, headers)) for form in fitting]


def find_form(
    file: LoadFile, forms: Sequence[Form], rewrite: Callable[[Grid], Grid | None]
) -> tuple[Roles, Form] | Grid:
    """The first form that the file has, or else its grid.

    ``rewrite`` gives a grid with a header for one whose columns are known only by their places, or else None.
    """

    def fits(grid: Grid) -> bool:
        return any(shows(grid, form.columns) for form in forms)

    opened = open_source(file.source, file.options.sheet, file.options.encoding)
    grid = one_grid(opened, lambda grid: fits(grid) or rewrite(grid) is not None)
    grid = rewrite(grid) or grid
    headed = ((form, top) for form in forms if (top := find_header(grid, form.columns)) is not None)
    for form, top in headed:
        if _suits(roles := assign(grid, top, form.columns, file.options.ignore), form, forms):
            return roles, form
    for form in (form for form in forms if shows(grid, form.columns)):
        return roles_in(grid, form.columns, file.options.ignore), form
    return grid


def _suits(roles: Roles, form: Form, forms: Sequence[Form]) -> bool:
    """Say whether no unit in the first rows shows the loads to be of another kind."""
    own = form.columns[0]
    others = [other.columns[0] for other in forms if other.columns[0].kind != own.kind]
    cells = [cell for row in roles.grid.rows[roles.top + 1 : roles.top + 3] for cell in row]
    units = [numeral.unit if (numeral := parse(cell)) else str(cell).strip("[]()") for cell in cells]
    return not others or any(map(own.is_unit, units)) or not any(map(others[0].is_unit, units))
