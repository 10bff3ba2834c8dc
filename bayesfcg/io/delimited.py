"""Text files: their separator and their cells."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice
from typing import Self

from bayesfcg.errors import InputError
from bayesfcg.io.encodings import decode
from bayesfcg.io.grid import HEADER_ROWS, MAX_COLUMNS, Cell, Grid, check_size, collect, visible
from bayesfcg.io.numerals import is_number

_SEPARATORS = ("\t", ";", "|", ",", "", " ")  # those that are never part of a number come first
_DECLARED = re.compile(r"\"?sep=([^\w\n\"])\"?[,; \t]*$", re.IGNORECASE | re.MULTILINE)
_WORD = re.compile(r'"([^"]*)"|(\w\S*(?:\s+[\[(][^\[\]()]{0,40}[\])])*|\S+)')  # "size [mm]" is one word


@dataclass(frozen=True)
class Text:
    """A text file, which gives a grid once its separator is chosen. ``declared`` is that of a ``sep=`` line."""

    name: str
    text: str
    declared: str | None
    warnings: tuple[str, ...]

    @classmethod
    def of(cls, name: str, content: bytes, encoding: str | None) -> Self:
        """Decode the file."""
        text, warnings = decode(name, content, encoding)
        text = visible(text).replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
        check_size(name, rows=text.count("\n"))
        if declared := _DECLARED.match(text):
            text = text[declared.end() :]
            return cls(name, text, declared[1] if declared[1] in text else "", warnings)  # or else one column
        return cls(name, text, None, warnings)

    @property
    def _start(self) -> str:
        return self.text[: self.text.rfind("\n", 0, 1_000_000)] if len(self.text) > 1e6 else self.text

    def samples(self) -> Iterator[Grid]:
        """The first rows under each separator that the file may have."""
        start = self._start
        for separator in (s for s in _SEPARATORS if s in start and self.declared is None):
            try:
                rows = (row for row in _split(self.name, start, separator) if any(row[1]))
                sample = collect(self.name, islice(rows, HEADER_ROWS + 3))
            except InputError:
                continue
            if separator != " " or not _has_another_separator(sample):
                yield replace(sample, separator=separator)

    def grid(self, separator: str | None) -> Grid:
        """The whole file. Without a separator, that which it declares, or else that of most lines."""
        if separator is None:
            separator = self._commonest() if self.declared is None else self.declared
        if separator.strip(" "):
            check_size(self.name, cells=self.text.count(separator))
        grid = collect(self.name, _split(self.name, self.text, separator))
        return replace(grid, noun="line", separator=separator, warnings=self.warnings)

    def _commonest(self) -> str:
        lines = [line for line in self._start.split("\n") if line.strip()]
        return next((s for s in "\t;|, " if sum(s in line.strip(" ") for line in lines) > len(lines) / 2), "")


def _has_another_separator(sample: Grid) -> bool:
    """Say whether most rows have commas or semicolons between their cells, so that spaces do not separate them."""

    def has_one(row: list[Cell]) -> bool:
        inner = [cell for cell in map(str, row) if re.search("[,;]", cell)]
        return any(
            len(row) == 1 or cell[-1] in ",;" or (re.search(r"\d", cell) and not is_number(cell)) for cell in inner
        )

    return 2 * sum(map(has_one, sample.rows[1:])) >= len(sample.rows)


def _split(name: str, text: str, separator: str) -> Iterator[tuple[int, list[Cell]]]:
    if separator == " ":
        yield from _split_on_spaces(name, text)
        return
    reader = csv.reader(io.StringIO(text), delimiter=separator or "\x01", skipinitialspace=True)
    line = 1
    try:
        for row in reader:
            if reader.line_num > line and _swallows_rows(row, separator):
                raise csv.Error
            yield line, [cell.strip() for cell in row]
            line = reader.line_num + 1
    except csv.Error:
        raise InputError(
            f'{name}, line {line}: a quotation mark (") is not closed, or a cell is far too long'
        ) from None


def _swallows_rows(row: list[str], separator: str) -> bool:
    """Say whether a cell of several lines holds what look like rows, as it does after a stray quotation mark."""
    lines = [line for cell in row if "\n" in cell for line in cell.split("\n")]
    return any(line.count(separator) >= max(len(row) - 1, 1) and re.search(r"\d", line) for line in lines)


def _split_on_spaces(name: str, text: str) -> Iterator[tuple[int, list[Cell]]]:
    """A line with more words than most, such as a header, is split only at wide gaps if that gives it as many."""

    def words(line: str) -> list[Cell]:
        if len(line) > 10_000:
            check_size(name, columns=len(line.split(maxsplit=2 * MAX_COLUMNS)) // 2 + 1)
        return [quoted.strip() or plain for quoted, plain in _WORD.findall(line)]

    lines = text.split("\n")
    sample = map(words, lines[: 2 * HEADER_ROWS])
    widths = Counter(len(row) for row in sample if 2 * sum(map(is_number, row)) >= len(row) > 0)
    width = max(widths, key=widths.__getitem__, default=0)
    for number, line in enumerate(lines, 1):
        row = words(line)
        if row[:1] == ["#"] and len(row) > 1:  # a header or a comment, as NumPy writes them
            row = [f"# {row[1]}", *row[2:]]
        if len(row) > width:
            wide: list[Cell] = [cell.strip('"') for cell in re.split(r"\s{2,}|\t", line.strip())]
            row = wide if len(wide) == width else row
        yield number, row
