"""What a logger writes that is no load: the mark of a gap, and a spike."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from bayesfcg._parameters import UNITS
from bayesfcg.errors import InputError, remark, unsafe, unsupported
from bayesfcg.io import units
from bayesfcg.io.columns import Column
from bayesfcg.io.levels import Floats, kind_of
from bayesfcg.io.values import ColumnTable

Mask = NDArray[np.bool_]

_NINES = [(10**digits - 1) / 10**places for digits in range(3, 10) for places in range(digits - 2)]  # 999 or more
_FULL_SCALE = [limit / 10**places for limit in (32767, 32768, 65535) for places in (0, 1)]  # of 16 bits
_MARKS = [sign * mark for mark in (*_NINES, *_FULL_SCALE, 999.25, 6999, 7999, 8888) for sign in (1, -1)] + [-99.9]
_OVERFLOW = 1e9  # in any unit but the pascal; loggers write such numbers as 9.9e37 when out of range
_SPIKE = 5.0  # times the largest other load, which is well beyond a usual overload
_FEWEST = 10  # readings among which one can be told to be a spike
_RARE = 0.01  # the share of the readings that may be spikes, or else two of them


@dataclass(frozen=True)
class _Readings:
    """The loads of some columns row by row: in the standard ``unit``, and as they are ``written``."""

    table: ColumnTable
    loads: Floats
    written: Floats
    unit: str

    def named(self, found: Mask) -> str:
        """The start of a message about some of them."""
        first, count, width = int(np.argmax(found)), int(found.sum()), len(found) // len(self.table)
        value = "no value" if np.isnan(self.written[first]) else f"{self.written[first]:.8g}"
        more = f" and {count - 1:,} more of {len(found):,} readings" if count > 1 else ""
        return f"{self.table.place(first // width)}: {value}{more}"


def screened(table: ColumnTable, columns: list[Column], limits: tuple[str, ...] | None) -> tuple[Floats, list[str]]:
    """The loads of some columns row by row, with NaN for each that is no load; and the warnings that name those.

    The user's ``limits`` take the place of the search for marks and spikes.
    """
    loads = np.column_stack([table.numbers[column.key] for column in columns]).ravel()
    scales = [column.factor(table.units[column.key]) if column.key in table.units else 1.0 for column in columns]
    readings = _Readings(table, loads, loads / np.tile(scales, len(table)), UNITS[columns[0].kind])
    gaps = np.isnan(loads) & ~np.repeat(table.invalid, len(columns))
    if limits is None:
        gaps |= _gap_marks(readings.written, loads)
        kept, warnings = _without_spikes(readings, np.where(gaps, np.nan, loads))
    else:
        kept, warnings = _within(readings, *_ends(limits, columns[0]))
    if np.isnan(kept).all():
        raise InputError(f"{table.name}: none of its readings is a load")
    if gaps.any():
        said = "marked a gap in the record, and went unused. The cycles that fell in it are missing"
        warnings.append(unsupported("gap-in-record", f"{readings.named(gaps)} {said}."))
    return kept, warnings


def _within(readings: _Readings, low: float, high: float) -> tuple[Floats, list[str]]:
    """Many readings that lie just outside the limits are real ones."""
    loads, reach = readings.loads, (high - low) / 2
    if not (outside := (loads < low) | (loads > high)).any():
        return loads, []
    said = f"{readings.named(outside)} lay outside the limits, and went unused"
    near = np.mean(outside & (loads > low - reach) & (loads < high + reach))
    warning = unsafe("limits-too-narrow", f"{said}; many lie so near that they look like real loads")
    return np.where(outside, np.nan, loads), [warning if near > _RARE else remark("outside-limits", said)]


def _without_spikes(readings: _Readings, loads: Floats) -> tuple[Floats, list[str]]:
    warnings, far, unit = [], f"over {_SPIKE:g} times as far from zero as any other", readings.unit
    if (spikes := _spikes(loads)).any():
        said = f"lay {far}, and went unused as a spike. If it was a real load, write {_line(loads, unit)}."
        warnings.append(unsafe("spike-in-record", f"{readings.named(spikes)} {said}"))
        loads = np.where(spikes, np.nan, loads)
    if not np.isnan(loads).all() and (stuck := _stuck(loads)).any():
        said = f"had one value, {far}, and counted as a load"
        advice = f"If it marks a fault, write {_line(loads[~stuck], unit)}; if it is real, write {_line(loads, unit)}."
        warnings.append(unsafe("mark-in-record", f"{readings.named(stuck)} {said}. {advice}"))
    return loads, warnings


def _line(loads: Floats, unit: str) -> str:
    """The limits that just admit some loads."""
    return f'limits = ["{min(1.01 * np.nanmin(loads), 0):.4g} {unit}", "{max(1.01 * np.nanmax(loads), 0):.4g} {unit}"]'


def _stuck(loads: Floats) -> Mask:
    """The readings of one value far beyond the rest, as a mark that is not among the usual ones is."""
    found = loads == loads[np.nanargmax(np.abs(loads))]
    rest = loads[~found & ~np.isnan(loads)]
    is_far = len(rest) > max(_FEWEST, found.sum()) and np.abs(loads[found][0]) > _SPIKE * np.abs(rest).max()
    return found & bool(is_far and np.ptp(rest) > 0)


def _ends(limits: tuple[str, ...], column: Column) -> tuple[float, float]:
    ends = [units.quantity(text, kind_of(column.kind)) for text in limits]
    if len(ends) != 2 or ends[0] >= ends[1]:
        raise InputError(f"limits must be the lowest and the highest load that can be real, not {list(limits)}")
    return ends[0], ends[1]


def _gap_marks(written: Floats, loads: Floats) -> Mask:
    """A usual mark is a load too where the others come near it, as 999 is among pressures up to 1,000 psi."""
    usual = np.isin(written.clip(-1e15, 1e15).round(6), _MARKS) | (np.abs(loads) > _OVERFLOW)
    others = written[~usual & ~np.isnan(written)]
    if not others.size or not np.ptp(others):
        return np.abs(loads) > _OVERFLOW
    return usual & ((written < others.min() - np.ptp(others) / 2) | (written > others.max() + np.ptp(others) / 2))


def _spikes(loads: Floats) -> Mask:
    """A few readings far beyond all the rest. Three in a row are a load that lasted."""
    sizes = np.sort(np.abs(loads[~np.isnan(loads)]))[::-1]
    few = max(2, int(_RARE * len(sizes)))
    if len(sizes) < _FEWEST or not (steps := np.flatnonzero(sizes[:few] > _SPIKE * sizes[1 : few + 1])).size:
        return np.zeros(len(loads), bool)
    found = np.abs(loads) >= sizes[steps[-1]]
    lasts = (found[:-2] & found[1:-1] & found[2:]).any()
    return found & bool(not lasts and np.ptp(loads[~found & ~np.isnan(loads)]) > 0)
