"""The columns of a table of tests, and what the user has said of them."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from typing import Self

from bayesfcg.errors import InputError
from bayesfcg.io import vocabulary
from bayesfcg.io.columns import CYCLES, SIZE, Column, any_heading, counted_in, match, split_brackets, squash, words_of
from bayesfcg.io.grid import Cell, Grid, quote
from bayesfcg.io.header import matches
from bayesfcg.io.lab.faces import measure_in
from bayesfcg.io.levels import RATIO, level_columns
from bayesfcg.io.options import Options
from bayesfcg.io.roles import named, set_aside
from bayesfcg.io.unused import has_unit
from bayesfcg.io.usage import Usage

_HEADER_ROWS = 100
_OF_A_SIZE = frozenset(("a", "2a", "crack", "size", "length", "depth"))
_SYMBOLS = {"a": "depth", "size": "depth", "c": "half length"}
NEGATIVE_RATIOS = ("full-range", "tension-only")
SPECIMEN = Column("specimen", "text", vocabulary.SPECIMEN, required=False)
_OF_RATES = [
    replace(SPECIMEN, spellings=(*vocabulary.SPECIMEN, *vocabulary.CURVE)),
    Column("rate", "rate", vocabulary.RATE, loose=True, words=frozenset(map(squash, vocabulary.NO_GROWTH))),
    Column("dk", "intensity", vocabulary.DK, required=False),
    Column("k_max", "intensity", vocabulary.K_MAX, required=False),
    Column("k_min", "intensity", vocabulary.K_MIN, required=False),
    Column("batch", "text", vocabulary.BATCH, required=False),
    RATIO,
]


@dataclass(frozen=True, kw_only=True)
class LabOptions(Options):
    """How to read a table of tests. These are keywords of `read_tests`."""

    size_unit: str | None = None
    usage: Usage | None = None
    ratio: float | None = None
    negative_ratio: str | None = None


@dataclass(frozen=True)
class Wanted:
    """The columns of a long table of sizes against cycles, and those of a table of rates.

    Either list is empty if the user has named a column that only the other has.
    """

    columns: list[Column]
    of_rates: list[Column]
    options: LabOptions

    @classmethod
    def of(cls, options: LabOptions) -> Self:
        """A laboratory's "Time [h]" counts the cycles only where the user says so."""
        if options.negative_ratio not in (None, *NEGATIVE_RATIOS):
            raise InputError(f"negative_ratio must be 'full-range' or 'tension-only', not {options.negative_ratio!r}")
        cycles = counted_in(options.usage) if options.usage and options.usage.cycles_per else CYCLES
        loads = [*level_columns("stress", only_loads=False), *level_columns("force", only_loads=False)]
        dimensions = [Column(key, "length", names, required=False) for key, names in vocabulary.DIMENSIONS.items()]
        of_sizes = [SPECIMEN, cycles, replace(SIZE, unit=options.size_unit), *loads, RATIO, *dimensions]
        keys = (options.columns or {}).keys() - {"unit"}
        if "length" in keys:
            of_sizes.append(Column("length", "length", blank=True, unit=options.size_unit))
        fits_rates = keys <= {column.key for column in _OF_RATES}
        fits_sizes = keys <= {column.key for column in of_sizes} or not fits_rates
        return cls(
            named(of_sizes, options.columns) if fits_sizes else [],
            named(_OF_RATES, options.columns) if fits_rates else [],
            options,
        )

    def in_grid(self, grid: Grid) -> Self:
        """The same, with every column named that holds a measure of the one crack, if a header has several."""
        if not self.columns or self.named_outright & {"size", "length"}:
            return self
        for at, row in enumerate(grid.start[:_HEADER_ROWS]):
            if len(matches(row, self["cycles"])) != 1:
                continue
            ignored = set_aside(row, self.ignore)
            headers = _measures([cell for index, cell in enumerate(row) if index not in ignored], self["size"])
            if headers:
                _check_distinct(grid, at, headers)
                halved = () if any(measure_of(header)[1] == "depth" for header in headers) else SIZE.halved
                sizes = [replace(self["size"], header=header, several=True, halved=halved) for header in headers]
                return replace(self, columns=[*(one for one in self.columns if one.key != "size"), *sizes])
        return self

    def __getitem__(self, key: str) -> Column:
        return next(column for column in self.columns if column.key == key)

    @property
    def ignore(self) -> Collection[str]:
        return self.options.ignore

    @property
    def named_outright(self) -> set[str]:
        """The keys of the columns whose header the user gave."""
        return {column.key for column in self.columns if column.header is not None}


def measure_of(header: str) -> tuple[str, str, str]:
    """`measure_in` a header, which may have a unit, and the symbols of a part-through crack."""
    heading = any_heading(header, SIZE)
    if heading.name in _SYMBOLS:
        return "", _SYMBOLS[heading.name], _SYMBOLS[heading.name]
    name = split_brackets(header)[0].removesuffix(heading.remarks[0] if heading.remarks else "")
    labels = [remark for remark in split_brackets(header)[1] if not SIZE.is_unit(remark)]
    stem, kind, words = measure_in(" ".join([name, *labels]))
    if (stem, kind) == ("c", "length"):
        return "", "half length", "half length"
    is_a_size = all(word in _OF_A_SIZE for word in words_of(stem))
    return "" if is_a_size else stem, kind, words


def _check_distinct(grid: Grid, top: int, headers: list[str]) -> None:
    for header in (header for header in headers if headers.count(header) > 1):
        advice = "put the specimen's name into each heading, as in 'S1 front [mm]'"
        raise grid.error(top, f"more than one column is called {quote(header)}; {advice}")


def _measures(row: list[Cell], size: Column) -> list[str]:
    """The headers of two or more faces, with any average of them; or those of a depth and a length."""
    of: dict[str, list[str]] = {}
    for cell in (cell for cell in row if isinstance(cell, str)):
        stem, kind, _ = measure_of(cell)
        if kind and not stem:
            of.setdefault(kind, []).append(cell)
    faces, depths = of.get("face", []), of.get("depth", [])
    lengths = of.get("length", []) + of.get("half length", [])
    if faces and len(faces + of.get("average", [])) > 1:
        return [] if any(match(cell, size) for cell in depths + lengths) else faces + of.get("average", [])
    if len(depths) != 1 or len(lengths) != 1:
        return []
    is_plain = "depth" in words_of(depths[0]) or not match(lengths[0], size)  # "a" beside "Length" may be anything
    return depths + lengths if is_plain else []


def logged(headers: Iterable[str]) -> list[str]:
    """Those of some headers that are of what a test machine also records or derives."""
    channels = [
        header
        for header in headers
        if has_unit(header, "intensity")
        or has_unit(header, "rate")
        or measure_of(header)[:2] == ("", "face")
        or (set(words_of(header)) & set(vocabulary.CHANNELS) and not set(words_of(header)) & _OF_A_SIZE)
    ]
    return [*vocabulary.LOGGED, *(split_brackets(header)[0] for header in channels)]
