"""A cycle's range and ratio, from whichever of its maximum, minimum, mean, amplitude, range and ratio a table gives."""

from typing import Literal

import numpy as np
from numpy.typing import NDArray

from bayesfcg.errors import InputError
from bayesfcg.io import vocabulary
from bayesfcg.io.columns import Column
from bayesfcg.io.grid import listing, quote
from bayesfcg.io.values import ColumnTable

Floats = NDArray[np.float64]
Quantity = Literal["stress", "force", "pressure"]

RATIO = Column("ratio", "number", vocabulary.RATIO, required=False, fraction=True)
# Each level as a sum of the maximum and the minimum. Where more than two are given, the first two count.
_WEIGHTS = {"range": (1, -1), "amplitude": (0.5, -0.5), "max": (1, 0), "min": (0, 1), "mean": (0.5, 0.5)}
_VAGUE = ("range", "mean", "upper", "lower", "alt", "amp")
_AGREEMENT = 0.03  # of the range: more than a load cell's jitter and a table's rounding


def kind_of(quantity: str) -> Literal["stress", "force"]:
    """The kind of a quantity's unit, which also begins the keys of its columns."""
    return "force" if quantity == "force" else "stress"


def level_columns(quantity: Quantity, only_loads: bool = True) -> list[Column]:
    """The optional columns ``stress_range``, ``stress_max`` and so on, for pressures too; or those of force.

    Only in a table of ``only_loads`` is a bare "Mean" or "Range" one of them.
    """
    kind, columns = kind_of(quantity), []
    for level in _WEIGHTS:
        spellings = [name for own in dict.fromkeys((kind, quantity)) for name in vocabulary.level_headings(level, own)]
        spellings += [name for name in vocabulary.unnamed_level_headings(level) if only_loads or name not in _VAGUE]
        columns.append(Column(f"{kind}_{level}", kind, tuple(spellings), required=False, by_unit=True))
    return columns


def check_ratio(table: ColumnTable) -> None:
    """Refuse a column "R" that has a unit, as a radius would."""
    if table.units.get("ratio", "1") not in ("1", "ratio", "dimensionless", "none"):
        cause = f"the stress ratio is a plain number, and cannot be in {quote(table.units['ratio'])}"
        raise InputError(f"{table.name}, {quote(table.headers['ratio'])}: {cause}")


def ranges_and_ratios(table: ColumnTable, quantity: str) -> tuple[Floats, Floats]:
    """Each row's range and ratio, NaN where it does not tell. What a row gives twice over must agree."""
    check_ratio(table)
    blank = np.full(len(table), np.nan)
    level = {name: table.numbers.get(f"{quantity}_{name}", blank) for name in _WEIGHTS}
    ratio, high, low, mean = table.numbers.get("ratio", blank), level["max"], level["min"], level["mean"]
    with np.errstate(all="ignore"):
        spans = (high - low, 2 * (high - mean), 2 * (mean - low), high * (1 - ratio))
        span = _first(level["range"], 2 * level["amplitude"], *spans, 2 * mean * (1 - ratio) / (1 + ratio))
        peak = _first(span / (1 - ratio), high, low + span, mean + span / 2)
        ratio = _first(ratio, 1 - span / peak)
    keys = [f"{quantity}_{name}" for name in _WEIGHTS] + ["ratio"]
    headers = listing(table.headers[key] for key in keys if key in table.headers)
    for row in np.flatnonzero((span < 0) | (peak <= 0) & (span > 0) & np.isnan(table.numbers.get("ratio", blank))):
        cause = "the minimum is above the maximum" if span[row] < 0 else "the load never reaches tension"
        raise InputError(f"{table.place(row)}: by {headers}, {cause}")
    for name, (of_peak, of_valley) in _WEIGHTS.items():
        implied = of_peak * peak + of_valley * (peak - span) if of_peak + of_valley else of_peak * span
        for row in np.flatnonzero(np.abs(level[name] - implied) > _AGREEMENT * np.fmax(span, peak)):
            raise InputError(f"{table.place(row)}: {headers} do not agree with one another")
    return span, ratio


def _first(*choices: Floats) -> Floats:
    """In each row, the first choice that is a number."""
    found = choices[-1]
    for choice in choices[-2::-1]:
        found = np.where(np.isnan(choice), found, choice)
    return found
