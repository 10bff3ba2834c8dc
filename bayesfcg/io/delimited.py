"""Text files: their encoding, their separator and their cells."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice

from bayesfcg.errors import InputError
from bayesfcg.io.grid import HEADER_ROWS, MAX_COLUMNS, Cell, Fits, Grid, check_size, collect, visible
from bayesfcg.io.numerals import is_number

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_SEPARATORS = ("\t", ";", "|", ",", "", " ")  # those that are never part of a number come first
_DECLARED = re.compile(r"\"?sep=([^\w\n\"])\"?[,; \t]*$", re.IGNORECASE | re.MULTILINE)
_WORD = re.compile(r'"([^"]*)"|(\w\S*(?:\s+[\[(][^\[\]()]{0,40}[\])])*|\S+)')  # "size [mm]" is one word


def text_grid(name: str, content: bytes, fits: Fits) -> Grid:
    """Split a text file by the separator that it declares, or else by the first under which its header shows."""
    text, doubts = _decode(name, content)
    text = visible(text).replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
    check_size(name, rows=text.count("\n"))
    if declared := _DECLARED.match(text):
        separator, text = declared[1], text[declared.end() :]
        if separator not in text:  # one column
            separator = ""
    else:
        separator = _find_separator(name, text[: text.rfind("\n", 0, 1_000_000)] if len(text) > 1e6 else text, fits)
    if separator.strip(" "):
        check_size(name, cells=text.count(separator))
    return replace(collect(name, _split(name, text, separator)), noun="line", separator=separator, doubts=doubts)


def _decode(name: str, content: bytes) -> tuple[str, tuple[str, ...]]:
    encoding = next((encoding for mark, encoding in _MARKS if content.startswith(mark)), None)
    start = content[:1000]
    if encoding is None and start.count(0) > len(start) / 3:
        encoding = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    doubts: tuple[str, ...] = ()
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise InputError(f"{name}: not a table, or cut short: it starts as {encoding} text but is not") from None
        text = content.decode("utf-8", errors="replace")
        bad = text.count("\ufffd")
        good = len(text) - len(text.encode("ascii", errors="ignore")) - bad
        if good > 2 * bad:
            text, how = content.decode("utf-8", errors="backslashreplace"), "some bytes are not UTF-8"
        else:
            text, how = content.decode("cp1252", errors="backslashreplace"), "not UTF-8, so read as Windows-1252"
        doubts = (f"{name}: {how}; if names look wrong, save it as 'CSV UTF-8'",)
    if re.search("[\x00-\x08]", text):
        raise InputError(f"{name}: this is not a text table or an xlsx workbook, or it is damaged")
    return text, doubts


def _find_separator(name: str, start: str, fits: Fits) -> str:
    for separator in _SEPARATORS:
        if separator not in start:
            continue
        with suppress(InputError):
            rows = (row for row in _split(name, start, separator) if any(row[1]))
            sample = replace(collect(name, islice(rows, HEADER_ROWS + 3)), separator=separator)
            if fits(sample):
                return separator
    # There is no header. The separator of most lines gives the best message about that.
    lines = [line for line in start.split("\n") if line.strip()]
    return next((s for s in "\t;|, " if sum(s in line.strip(" ") for line in lines) > len(lines) / 2), "")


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
