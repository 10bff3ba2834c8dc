"""What a logger writes that is no load: the mark of a gap, and a spike."""

import numpy as np
from numpy.typing import NDArray

from bayesfcg._parameters import UNITS
from bayesfcg.errors import InputError, remark, unsafe, unsupported
from bayesfcg.io import units
from bayesfcg.io.columns import Column
from bayesfcg.io.levels import Floats
from bayesfcg.io.values import ColumnTable

Mask = NDArray[np.bool_]

_MARKS = (999, 999.25, 999.9, 999.99, 6999, 7999, 8888, 9999, 9999.9, 9999.99, 99999, 999999, 32767, 32768, 65535)
_OVERFLOW = 1e9  # in any unit but the pascal; loggers write such numbers as 9.9e37 when out of range
_SPIKE = 5.0  # times the largest other load; the overloads of tests and of service stay below 3
_FEWEST = 10  # readings among which one can be told to be a spike
_RARE = 0.01  # the share of the readings that may be spikes, or else two of them


def screened(table: ColumnTable, columns: list[Column], limits: tuple[str, ...] | None) -> tuple[Floats, list[str]]:
    """The loads of some columns row by row, with NaN for each that is no load; and the warnings that name those.

    The user's ``limits`` take the place of the search for marks and spikes.
    """
    loads = np.column_stack([table.numbers[column.key] for column in columns]).ravel()
    scales = [column.factor(table.units[column.key]) if column.key in table.units else 1.0 for column in columns]
    written, unit = loads / np.tile(scales, len(table)), UNITS[columns[0].kind]

    def named(found: Mask) -> str:
        first, count = int(np.argmax(found)), int(found.sum())
        value = "no value" if np.isnan(written[first]) else f"{written[first]:.8g}"
        more = f" and {count - 1:,} more of {len(loads):,} readings" if count > 1 else ""
        return f"{table.place(first // len(columns))}: {value}{more}"

    warnings, blank = [], np.isnan(loads) & ~np.repeat(table.invalid, len(columns))
    if limits is not None:
        low, high = _ends(limits, columns[0])
        outside = (loads < low) | (loads > high)
        warnings += [remark("outside-limits", f"{named(outside)} lay outside the limits")] if outside.any() else []
        gaps, spikes = blank, outside
    else:
        gaps = blank | _gap_marks(written, loads)
        spikes = _spikes(np.where(gaps, np.nan, loads))
    if gaps.any():
        said = "marked a gap in the record, and went unused. The cycles that fell in it are missing"
        warnings.append(unsupported("gap-in-record", f"{named(gaps)} {said}."))
    if spikes.any() and limits is None:
        kept = loads[~gaps & ~np.isnan(loads)]
        line = f'limits = ["{min(1.01 * kept.min(), 0):.4g} {unit}", "{max(1.01 * kept.max(), 0):.4g} {unit}"]'
        said = f"lay over {_SPIKE:g} times as far from zero as any other, and went unused as a spike"
        warnings.append(unsafe("spike-in-record", f"{named(spikes)} {said}. If it was a real load, write {line}."))
    if not np.isfinite(loads := np.where(gaps | spikes, np.nan, loads)).any():
        raise InputError(f"{table.name}: none of its readings is a load")
    return loads, warnings


def _ends(limits: tuple[str, ...], column: Column) -> tuple[float, float]:
    ends = [units.quantity(text, "force" if column.kind == "force" else "stress") for text in limits]
    if len(ends) != 2 or ends[0] >= ends[1]:
        raise InputError(f"limits must be the lowest and the highest load that can be real, not {list(limits)}")
    return ends[0], ends[1]


def _gap_marks(written: Floats, loads: Floats) -> Mask:
    """A usual mark is a load too where the others come near it, as 999 is among pressures up to 1,000 psi."""
    usual = np.isclose(np.abs(written)[:, None], _MARKS, rtol=1e-9).any(axis=1) | (np.abs(loads) > _OVERFLOW)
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
