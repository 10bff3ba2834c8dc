"""What a workbook states outside its tables: in each sheet's title, or above its header."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from bayesfcg.errors import InputError, remark, unsafe
from bayesfcg.io import vocabulary
from bayesfcg.io.columns import match, split_brackets, squash, words_of
from bayesfcg.io.grid import Cell, Grid, as_text, cell_at, listing, quote
from bayesfcg.io.header import book_of, find_header, matches
from bayesfcg.io.lab.columns import Wanted
from bayesfcg.io.lab.labels import Fact, facts_in, ratio_in
from bayesfcg.io.lab.rates import find_rates
from bayesfcg.io.numerals import is_number
from bayesfcg.io.roles import line_to_ignore, set_aside
from bayesfcg.io.unused import looks_like, mixed_conditions

_NUMBER = re.compile(r"(?<![^\W\dR])\d+(?:[.,]\d+)?")
_HINT_AT_A_RATIO = re.compile(r"(?<![A-Za-z])R(?: ?=|[ _-]*0)")


def with_stated_columns(grids: list[Grid], wanted: Wanted) -> list[Grid]:
    """Give each sheet a column for every load and dimension that it states. Like sheets must state the same ones.

    Any other difference between the sheets that could change the answer is refused.
    """
    sheets = [_SheetWithFacts(grid, wanted) for grid in grids]
    for sheet in sheets:
        for key in dict.fromkeys(key for other in sheets for key in other.facts):
            if key in sheet.columns:
                sheet.take(key, [other.facts.get(key) for other in sheets if other.has_rates == sheet.has_rates])
            elif key in sheet.facts:
                sheet.check_alike([other.facts[key] for other in sheets if key in other.facts])
    for sheet in sheets[1:]:
        sheet.warn_of_unread(sheets[0])
    return [sheet.grid for sheet in sheets]


class _SheetWithFacts:
    """A sheet with its ``facts``, by the key of their column or else by the heading."""

    def __init__(self, grid: Grid, wanted: Wanted) -> None:
        wanted = wanted.in_grid(grid)
        self.grid, self.ignore, of_rates = grid, wanted.ignore, find_rates(grid, wanted)
        self.top = find_header(grid, wanted.columns) if of_rates is None else of_rates
        self.has_rates = of_rates is not None
        columns = wanted.of_rates if self.has_rates else wanted.columns
        self.columns = {column.key: column for column in columns if column.is_numeric and not column.is_needed}
        self.facts: dict[str, Fact] = {}
        self.header = [] if self.top is None else grid.rows[self.top]
        for fact in self._said():
            if key := self._key(*fact):
                self._keep(key, fact)

    def _keep(self, key: str, fact: Fact) -> None:
        first = self.facts.setdefault(key, fact)
        if first.value != fact.value and key in self.columns:
            cause = f"{quote(fact.heading)} is stated as both {listing([first.value, fact.value])}"
            advice = f"keep that of the test, or write {self._ignoring(fact.heading)}"
            raise InputError(f"{self.grid.name}: {cause}; {advice}")

    def _ignoring(self, heading: str) -> str:
        return line_to_ignore(self.ignore, heading)

    def _said(self) -> Iterator[Fact]:
        if self.top is None:
            return
        if (ratio := ratio_in(self.grid.title)) is not None:
            yield Fact("R", ratio)
        for row in self.grid.rows[: self.top]:
            yield from facts_in(row)
        for index, header in enumerate(self.header):
            if _is_condition(header):
                cells = {cell_at(row, index) for row in self.grid.rows[self.top + 2 :]} - {""}
                yield from [Fact(as_text(header), cells.pop())] if len(cells) == 1 else []

    def _key(self, name: str, value: Cell) -> str | None:
        if set_aside([name], self.ignore):
            return None
        if is_number(value) and (own := [key for key, column in self.columns.items() if match(name, column)]):
            return own[0]
        is_input = is_number(value) and not self.has_rates and looks_like(name) in ("load", "dimension")
        return squash(split_brackets(name)[0]) if is_input or _is_condition(name) else None

    def take(self, key: str, said: list[Fact | None]) -> None:
        """Add the column for a fact that a sheet of its kind states, unless this sheet has one."""
        if self.top is None or not any(said) or matches(self.header, self.columns[key]):
            return
        if key not in self.facts:
            heading = next(filter(None, said)).heading
            advice = f"state it here too, or write {self._ignoring(heading)}"
            raise InputError(f"{self.grid.name}: other sheets state their {quote(heading)}; {advice}")
        above, table = self.grid.rows[: self.top], self.grid.rows[self.top :]
        (heading, value), width = self.facts[key], max(map(len, table))
        added = [heading, *(value if any(map(is_number, row)) else "" for row in table[1:])]
        longer = [[*row, *[""] * (width - len(row)), cell] for row, cell in zip(table, added, strict=True)]
        note = remark("value-outside-table", f"{self.grid.name}: {quote(heading)} was read from outside the table")
        self.grid = replace(self.grid, rows=[*above, *longer], warnings=(*self.grid.warnings, note))

    def check_alike(self, said: list[Fact]) -> None:
        """Refuse sheets that differ in a fact for which there is no column."""
        heading, values = said[0].heading, [fact.value for fact in said]
        numbers = [float(found[0]) for value in values if (found := re.match(r"-?\d+", as_text(value)))]
        if "temp" in heading.casefold() and len(numbers) == len(values) and np.ptp(numbers) < 10:
            return
        is_condition = _is_condition(heading)
        if mixed_conditions(values) if is_condition else len(set(values)) > 1:
            advice = "Choose one with the option 'sheet'" if is_condition else "Call it as its column would be called"
            raise InputError(
                f"{book_of(self.grid)}: the sheets differ in {quote(heading)} ({listing(dict.fromkeys(values))}), "
                f"which was not read. {advice}. To ignore it, write {self._ignoring(heading)}."
            )

    def _unread(self) -> list[str]:
        """The title and the rows above the header that speak of a load or a dimension, but gave no fact."""
        loads = ("ratio",) if self.has_rates else ("stress", "force")
        has_own = any(matches(self.header, column) for key, column in self.columns.items() if key.startswith(loads))
        if self.top is None or has_own:
            return []
        rows, title = self.grid.rows[: self.top], self.grid.title
        found = [title] if _HINT_AT_A_RATIO.search(title) and "ratio" not in self.facts else []
        for row, below in zip(rows, [*rows[1:], []], strict=False):
            text, facts = " ".join(map(as_text, row)), [fact for fact in facts_in(row) if is_number(fact.value)]
            of_a_load = not self.has_rates and looks_like(text) in ("load", "dimension")
            speaks = of_a_load or _HINT_AT_A_RATIO.search(text) or "R" in row
            if speaks and not any(self._key(*fact) or set_aside([fact.heading], self.ignore) for fact in facts):
                found.append(text if _NUMBER.search(text) else " ".join(map(as_text, [*row, *below])))
        return found

    def warn_of_unread(self, first: "_SheetWithFacts") -> None:
        """Warn where the numbers in that text are not those of the ``first`` sheet."""
        own, others = self._unread(), first._unread()
        if own and others and _NUMBER.findall(" ".join(own)) != _NUMBER.findall(" ".join(others)):
            warning = unsafe(
                "value-not-read",
                f"{self.grid.name}: {listing(own)} was not read, though it differs from the first sheet. If it tells "
                "of another load or dimension, give each sheet a column for that.",
            )
            self.grid = replace(self.grid, warnings=(*self.grid.warnings, warning))


def _is_condition(name: Cell) -> bool:
    words = words_of(split_brackets(name)[0])
    return len(words) < 3 and bool(set(words) & set(vocabulary.CONDITIONS))
