"""From the rows of a table to specimens, and the checks that they look like crack-growth tests."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from bayesfcg.errors import InputError, unsafe
from bayesfcg.io.grid import Grid, listing, quote
from bayesfcg.io.values import ColumnTable
from bayesfcg.records import OVERLOAD, OWN_DIMENSIONS, OWN_LOAD, Floats, Record, Specimen

_JITTER, _DRIFT = 0.03, 0.01  # of a load, or in a ratio, within which it counts as constant


class RatioNeededError(InputError):
    """A table lacks the stress ratio. How else to give it depends on who reads the table."""

    def __str__(self) -> str:
        return self.advising("give the keyword ratio")

    def advising(self, advice: str) -> str:
        """The message, with this as the other way to give the ratio."""
        return f"{self.args[0]}; add a column 'R', or {advice}"


@dataclass(frozen=True)
class Reading:
    """One way to read a table of tests, and what the user should hear about it."""

    specimens: Sequence[Record]
    warnings: tuple[str, ...]
    named: bool = True  # whether the table gives the specimens' names
    units: Mapping[str, str] = field(default_factory=dict)  # as the table writes them, by the key of the column


def units_of(table: ColumnTable) -> dict[str, str]:
    """`Reading.units` of a table, in which a key may have several columns."""
    return {key.split()[0]: unit for key, unit in table.units.items()}


def skipped(grid: Grid, table: ColumnTable, rows: NDArray[np.bool_], what: str) -> tuple[str, ...]:
    """The report on the rows of a mask, but for those that have been reported as not valid."""
    positions = {table.positions[row] for row in np.flatnonzero(rows) if not table.invalid[row]}
    return grid.skipping([at for at, own in enumerate(grid.positions) if own in positions], what)


def make_specimen(table: ColumnTable, name: str, rows: NDArray[np.intp], cycles: str, size: str) -> Specimen:
    """Return the specimen in some rows of a table, given the keys of its cycles and its sizes."""
    sizes = table.numbers[size][rows]
    if (sizes <= 0).any():
        cause = "a size must be above zero; leave the cell blank where no crack was measured"
        raise InputError(f"{table.place(rows[np.argmax(sizes <= 0)], size)}: {cause}")
    rows = rows[np.lexsort((sizes, table.numbers[cycles][rows]))]
    own = {key: _load(table.numbers[key][rows], key) for key in OWN_LOAD if key in table.numbers}
    own |= {key: _dimension(table, name, rows, key) for key in OWN_DIMENSIONS if key in table.numbers}
    own |= {"lengths": table.numbers["length"][rows]} if "length" in table.numbers else {}
    places = tuple(f"{table.noun} {table.positions[row]}" for row in rows)
    try:
        return Specimen(name, table.numbers[cycles][rows], table.numbers[size][rows], places=places, **own)  # type: ignore[arg-type]
    except InputError as error:
        raise InputError(f"{table.place(rows[0])}: {error}") from None


def filled_down(values: Floats) -> Floats:
    """Each blank takes the value above it, or at the top the first that there is."""
    known = ~np.isnan(values)
    return values[np.maximum.accumulate(np.where(known, np.arange(len(values)), np.argmax(known)))]


def _load(values: Floats, key: str) -> float | Floats | None:
    """A specimen's load at each reading, or one value if it only jitters.

    That of the first reading grew no crack, and matters only as an overload.
    """
    if np.isnan(values).all():
        return None
    values = filled_down(values)
    applied = values[1:] if len(values) > 1 else values
    if key != "ratio" and values[0] > OVERLOAD * applied[0]:
        return values
    if not np.ptp(applied):
        return float(applied[0])
    errors = (applied - applied.mean()) / (1 - applied.mean() if key == "ratio" else applied.mean())
    drift = np.ptp([half.mean() for half in np.array_split(errors, 2)])
    steady = np.abs(errors).max() < _JITTER and drift < max(
        _DRIFT / 2, 6 * np.std(np.diff(errors)) / len(errors) ** 0.5
    )
    return float(applied.mean()) if steady else np.append(applied[0], applied)


def _dimension(table: ColumnTable, name: str, rows: NDArray[np.intp], key: str) -> float | None:
    """Return a value that a specimen gives once, or on any number of its rows."""
    rows = rows[~np.isnan(table.numbers[key][rows])]
    values = table.numbers[key][rows]
    if not rows.size:
        return None
    for other in np.flatnonzero(~np.isclose(values, values[0], rtol=1e-9, atol=0)):
        cause = f"specimen {quote(name)} has two values, {values[0]:g} and {values[other]:g}"
        raise InputError(f"{table.place(rows[other], key)}: {cause}")
    return float(values[0])


def plausibility(name: str, specimens: list[Specimen]) -> tuple[str, ...]:
    """Return a warning for each sign of an error in a unit, a digit or a name."""
    if not specimens:
        return ()
    typical = np.median([specimen.sizes[-1] for specimen in specimens])
    signs = {
        "a size is above 1 m or below 1 µm; check the unit": lambda s: s.sizes.max() > 1e3 or s.sizes.min() < 1e-3,
        "the test ends within 500 cycles; if these are thousands, write 'cycles [kcycles]'": (
            lambda s: 0 < s.cycles[-1] < 500
        ),
        "a size falls by more than a third; check for a typing error, or for two tests under one name": (
            lambda s: (1.5 * s.sizes < np.maximum.accumulate(s.sizes)).any()
        ),
        "the last size is over ten times, or under a tenth of, that of most specimens; check the unit": (
            lambda s: s.sizes.size > 1 and not typical / 10 <= s.sizes[-1] <= typical * 10
        ),
        "the same reading comes twice, and counts twice": (
            lambda s: ((np.diff(s.cycles) == 0) & (np.diff(s.sizes) == 0)).any()
        ),
        "the stress range is above 5,000 MPa or below 1 MPa; check the unit": (
            lambda s: s.stress_range is not None and not 1 <= np.mean(s.stress_range) <= 5000
        ),
        "there is only one reading, which shows no growth": lambda s: s.sizes.size == 1,
    }
    with np.errstate(over="ignore"):
        shown = {warning: [s.name for s in specimens if sign(s)] for warning, sign in signs.items()}
    return tuple(
        unsafe("implausible-readings", f"{name}, specimen{'s' if len(names) > 1 else ''} {listing(names)}: {warning}")
        for warning, names in shown.items()
        if names
    )
