"""Find the readings and points that do not belong. Only their neighbours judge them, so they never pull a fit."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from bayesfcg._kernels import Array
from bayesfcg.errors import reworded, unsafe, unsupported
from bayesfcg.records import RateCurve, Specimen
from bayesfcg.scatter.rate_bins import branches, running_median

_FACTOR, _LAST_FACTOR = 4.0, 15.0  # by which a step's pace must stand out; a crack does speed up at its end
_SDS = 8.0  # by which its growth must stand out of the noise
_FEWEST_STEPS = 5
_POINT_FACTOR, _POINT_SDS = 3.0, 6.0


def _about(values: Array, reach: int) -> Array:
    """``(values, 2 reach)``: the nearest others of each value."""
    count = min(2 * reach + 1, len(values))
    windows = sliding_window_view(np.arange(len(values)), count)
    windows = windows[np.clip(np.arange(len(values)) - reach, 0, len(windows) - 1)]
    return values[windows[windows != np.arange(len(values))[:, None]].reshape(len(values), -1)]


@dataclass(frozen=True, eq=False)
class _Record:
    """A specimen's distinct cycle counts. ``first`` is the first reading at each, and ``dk`` its ΔK."""

    first: np.ndarray
    cycles: Array
    sizes: Array
    dk: Array

    def without(self, counts: int | slice) -> "_Record":
        return _Record(*(np.delete(values, counts) for values in vars(self).values()))

    @property
    def effort(self) -> Array:
        """The growth that each step would give under a cubic law, up to a factor."""
        return np.diff(self.cycles) * self.dk[1:] ** 3

    @property
    def pace(self) -> Array:
        return np.diff(self.sizes) / self.effort

    def noise(self) -> Array:
        """The sd of each step's growth about what its neighbours' pace would give."""
        growth = np.diff(self.sizes)
        errors = np.abs(growth - np.median(_about(self.pace, 3), axis=1) * self.effort)
        local = np.quantile(_about(errors, 15), 0.68, axis=1)
        resolution = np.min(growth[growth > 0], initial=np.inf) if np.sum(growth == 0) > 1 else 0.0
        return np.maximum(local, max(float(np.median(errors)), resolution / 2, 1e-6 * self.sizes[0]))

    @np.errstate(invalid="ignore")
    def oddness(self) -> Array:
        """By how many sds each step is too fast (above 0) or too slow (below); 0 unless its pace stands out too."""
        pace, growth = self.pace, np.diff(self.sizes)
        near = np.sort(_about(pace, 3), axis=1)
        beside = np.array([np.append(pace[1], pace[:-1]), np.append(pace[1:], pace[-2])])
        factor = np.append(np.full(len(pace) - 1, _FACTOR), _LAST_FACTOR)
        fast = pace > factor * np.maximum(np.maximum(near[:, -2], beside.max(axis=0)), 0)
        slow = pace * _FACTOR < np.minimum(near[:, 1], beside.min(axis=0))
        # Where the load is being shed, a slow step is what the test is looking for.
        slow &= (growth < 0) | (self.dk[1:] > 0.98 * np.maximum.accumulate(self.dk[1:]))
        odd = (growth - np.where(fast, near[:, -2], near[:, 1]) * self.effort) / self.noise()
        return np.where((fast & (odd > _SDS)) | (slow & (odd < -_SDS)), odd, 0.0)

    def lone_reading(self, step: int) -> int | None:
        """The end of a step without which the record runs on evenly, if there is one."""
        misfits = {}
        for end in {step, step + 1} - {0, len(self.cycles) - 1}:
            pace = self.without(end).pace
            if (share := pace[end - 1] / max(np.median(_about(pace, 3)[end - 1]), 1e-300)) > 0:
                misfits[end] = abs(np.log(share))
        best = min(misfits, key=misfits.__getitem__, default=None)
        return best if best is not None and misfits[best] < np.log(2) else None

    def dormant(self) -> int:
        """The number of steps at the start over which the crack stood still, though it should have grown."""
        noise = float(np.median(self.noise()))
        steps = int(np.argmax(self.sizes > self.sizes[0] + 2 * noise)) - 1
        if steps < 2 or len(self.pace) - steps < _FEWEST_STEPS:
            return 0
        expected = np.sort(self.pace[steps : steps + 6])[1] * self.effort[:steps].sum()
        return steps if expected > _SDS * noise else 0


def without_outliers(specimen: Specimen, dk: Array) -> tuple[Specimen, list[str]]:
    """The specimen without what does not belong, and a warning for each such thing. ``dk`` is that at each reading."""
    cycles, first, which = np.unique(specimen.cycles, return_index=True, return_inverse=True)
    record, warnings = _Record(first, cycles, np.bincount(which, specimen.sizes) / np.bincount(which), dk[first]), []
    if len(cycles) > _FEWEST_STEPS and (steps := record.dormant()):
        cause = f"the crack stood still for its first {cycles[steps] - cycles[0]:,.0f} cycles, as at a slow start"
        warnings.append(
            _at_reading(specimen, first[steps], _left_out(f"{cause}. The readings before this one were left out"))
        )
        record = record.without(slice(steps))
    for _ in range(max(2, len(cycles) // 10)):
        if len(record.cycles) <= _FEWEST_STEPS or not (odd := record.oddness()).any():
            break
        mended, reading, cause = _mended(record, int(np.argmax(np.abs(odd))), odd)
        warnings.append(_at_reading(specimen, reading, cause))
        if mended is record:
            break
        record = mended
    if not warnings:
        return specimen, []
    kept = np.flatnonzero(np.isin(first[which], record.first))
    return replace(
        specimen.only(kept), cycles=record.cycles[np.searchsorted(record.first, first[which][kept])]
    ), warnings


def _mended(record: _Record, step: int, odd: Array) -> tuple[_Record, int, str]:
    """The record without the effect of an odd step, the reading to blame, and what was found and done."""
    if (lone := record.lone_reading(step)) is not None:
        cause = "the reading does not fit those around it, as if its size or its count were mistyped"
        return record.without(lone), record.first[lone], _left_out(f"{cause}. It was left out")
    pace, usual = record.pace[step], np.median(_about(record.pace, 3)[step])
    times = f"{max(pace / usual, usual / pace):.0f} times" if pace * usual > 0 else "far"
    how = f"is {times} {'faster' if odd[step] > 0 else 'slower'} than those near it"
    if step == 0:
        cause = f"the first step {how}" + (", as when a crack is slow to leave its precrack" if odd[step] < 0 else "")
        return record.without(0), record.first[1], _left_out(f"{cause}. That step was left out")
    if step == len(odd) - 1:
        return record.without(step + 1), record.first[-1], _left_out(f"the last step {how}. That step was left out")
    if not (odd[step] < 0 < pace):
        return (
            record,
            record.first[step + 1],
            unsafe("outlier-kept", f"the step that ends here {how}. It was kept, so check it"),
        )
    cycles = record.cycles.copy()
    cycles[step + 1 :] -= (cycles[step + 1] - cycles[step]) * (1 - pace / usual)
    cause = f"the step that ends here {how}, as after an overload or a jump of the counter"
    return replace(record, cycles=cycles), record.first[step + 1], _left_out(f"{cause}. The delay was left out")


def _left_out(text: str) -> str:
    return unsupported("outlier-left-out", text, "Check it against the laboratory's record.")


def _at_reading(specimen: Specimen, reading: int, cause: str) -> str:
    where = f"{specimen.place(reading)} ({specimen.sizes[reading]:.5g} mm at {specimen.cycles[reading]:,.0f} cycles)"
    return reworded(cause, f"Specimen '{specimen.name}', {where}: {cause}.")


def without_outlying_points(curve: RateCurve, slope: float) -> tuple[RateCurve, list[str]]:
    """The curve without its points that lie far from their neighbours both in rate and in ΔK, and a warning."""
    outliers: list[int] = []
    for x, y, _, index in (branch for branch in branches(curve) if branch.shape[1] > _FEWEST_STEPS):
        level, by_rate = y - slope * x, np.argsort(y)
        in_rate, in_dk = np.abs(level - running_median(level, 3)), np.empty(len(x))
        in_dk[by_rate] = slope * np.abs(x[by_rate] - running_median(x[by_rate], 2))
        sd = np.quantile(np.abs(level - np.median(_about(level, 3), axis=1)), 0.68)
        outliers += index[np.minimum(in_rate, in_dk) > max(np.log(_POINT_FACTOR), _POINT_SDS * sd)].astype(int).tolist()
    if not outliers:
        return curve, []
    twins = np.isin(curve.dk + 1j * curve.rates, (curve.dk + 1j * curve.rates)[outliers])
    places = ", ".join(map(curve.place, sorted(outliers)[:5])) + (", ..." if len(outliers) > 5 else "")
    warning = _left_out(
        f"Curve '{curve.name}', {places}: the rate does not fit those around it, as if mistyped. It was left out."
    )
    return curve.only(np.flatnonzero(~twins)), [warning]
