"""Which of the records, and which of their readings, a calibration uses."""

from dataclasses import dataclass, replace

import numpy as np

from bayesfcg._kernels import Array
from bayesfcg.calibration.outliers import without_outliers, without_outlying_points
from bayesfcg.calibration.overloads import without_delays
from bayesfcg.errors import InputError, imprecise, remark, unsafe
from bayesfcg.mechanics.experiment import Experiment
from bayesfcg.records import RateCurve, Specimen
from bayesfcg.scatter.rate_bins import usual_slope

Range = tuple[float, float]
_LOAD_STEP = 0.03  # a change of load that thinning keeps


@dataclass(frozen=True)
class Selection:
    """Tests, and what the user should hear about how they were chosen."""

    tests: Experiment
    warnings: tuple[str, ...] = ()

    def _with(self, specimens: list[Specimen], curves: list[RateCurve], warnings: list[str]) -> "Selection":
        if specimens == list(self.tests.specimens) and curves == list(self.tests.curves):
            return Selection(self.tests, (*self.warnings, *warnings))
        tests = replace(self.tests, specimens=tuple(specimens), curves=tuple(curves))
        return Selection(tests, (*self.warnings, *warnings))

    def without_delays(self, yield_stress: float | None, keep: bool) -> "Selection":
        """Without the growth that follows an overload. If it is to be kept, there is only the warning."""
        found = [without_delays(self.tests, i, yield_stress, keep) for i in range(len(self.tests.specimens))]
        specimens, warnings = [one for one, _ in found if one], [warning for _, own in found for warning in own]
        if not specimens and not self.tests.curves:
            raise InputError(f"no test has growth that an overload has not delayed. {warnings[0]}")
        return self._with(specimens, list(self.tests.curves), warnings)

    def screened(self) -> "Selection":
        """Without the readings and points that do not belong."""
        tests = self.tests
        slope = usual_slope(tests.curves)
        specimens = [without_outliers(one, _dk_at_readings(tests, i)) for i, one in enumerate(tests.specimens)]
        curves = [without_outlying_points(curve, slope) for curve in tests.curves]
        warnings = [warning for _, own in (*specimens, *curves) for warning in own]
        if len(warnings) > 8:
            warnings[6:] = [
                unsafe(
                    "many-outliers",
                    f"{len(warnings) - 6} more readings do not belong. Check the tests, or set screen to false.",
                )
            ]
        return self._with([one for one, _ in specimens], [one for one, _ in curves], warnings)

    def within(self, sizes: Range | None, dk: Range | None) -> "Selection":
        """Each specimen's longest run of readings within the ranges, and each curve's points within that of ΔK."""
        if sizes is None and dk is None:
            return self
        tests, specimens = self.tests, []
        for i, specimen in enumerate(tests.specimens):
            grown = np.maximum.accumulate(specimen.sizes)
            inside = _inside(grown, sizes) & _inside(_dk_at_readings(tests, i, grown), dk)
            run = max(np.split(np.arange(len(inside)), np.flatnonzero(~inside)), key=lambda run: inside[run].sum())
            if len(run := run[inside[run]]) and np.ptp(specimen.cycles[run]):
                specimens.append(specimen.only(run))
        curves = [one.only(np.flatnonzero(own)) for one in tests.curves if (own := _inside(one.dk, dk)).any()]
        if not specimens and not curves:
            covered = f"ΔK from {tests.coverage.dk_low:.3g} to {tests.coverage.dk_high:.3g} MPa·√m"
            raise InputError(f"no test has growth within size_range and dk_range; they cover {covered}")
        kept = {one.name for one in specimens} | {one.name for one in curves}
        lost = [name for name in tests.names if name not in kept]
        warning = remark(
            "outside-fitted-range",
            f"Nothing of {', '.join(map(repr, lost))} lies within the range to which the fit is limited.",
        )
        return self._with(specimens, curves, [warning] if lost else [])

    def with_arrests(self, usable: bool, screen: bool) -> "Selection":
        """What did not grow becomes evidence on the threshold, if that is ``usable``, or is left out."""
        tests, arrests, warnings = self.tests, _arrests(self.tests) if screen else [], []
        if not usable and (still := [*arrests, *(one for one in tests.curves if not one.rates.all())]):
            where = ", ".join(f"'{one.name}' at {one.dk[one.rates == 0].max():.3g}" for one in still[:6])
            warnings.append(
                imprecise(
                    "arrests-left-out",
                    f"Some cracks did not grow ({where} MPa·√m), which this model cannot explain, so that was left "
                    "out. To use it, give the law a threshold, with random-field or random-variable scatter.",
                )
            )
        specimens = [one for one in tests.specimens if one.name not in {arrest.name for arrest in arrests}]
        curves = [*tests.curves, *arrests] if usable else [one for one in tests.curves if one.rates.any()]
        return self._with(specimens, curves, warnings)

    def thinned(self, most: int) -> "Selection":
        """With about ``most`` readings of a specimen at most."""
        dense = sum(len(specimen.cycles) > most for specimen in self.tests.specimens)
        warning = imprecise(
            "readings-thinned",
            f"{dense} of the specimens had over {most:,} readings, and that many of each were used, "
            "evenly spread. Raise max_readings to use more.",
        )
        specimens = [_thinned(specimen, most) for specimen in self.tests.specimens]
        return self._with(specimens, list(self.tests.curves), [warning] if dense else [])


def _inside(values: Array, ends: Range | None) -> np.ndarray:
    low, high = ends or (0, np.inf)
    return (values >= low * (1 - 1e-9)) & (values <= high * (1 + 1e-9))


def _dk_at_readings(tests: Experiment, i: int, sizes: Array | None = None) -> Array:
    specimen = tests.specimens[i]
    ranges = specimen.changing.get(f"{tests.geometry.driven_by}_range", tests.typical_ranges[i])
    return tests.geometries[i].intensity(specimen.sizes if sizes is None else sizes, ranges)


def _arrests(tests: Experiment) -> list[RateCurve]:
    """The specimens whose growth is lost in the noise, and far below what the others lead one to expect."""
    growth = np.array([_growth(specimen) for specimen in tests.specimens]).reshape(-1, 2)
    still = growth[:, 0] < np.clip(3 * growth[:, 1], 0.01 * tests.span, 0.05 * tests.span)
    if not still.any():
        return []
    dks = [_dk_at_readings(tests, i) for i in range(len(still))]
    efforts = np.array([np.diff(one.cycles) @ dk[1:] ** 3 for one, dk in zip(tests.specimens, dks, strict=True)])
    paces = [*(growth[:, 0] / efforts)[~still], *(np.median(one.rates / one.dk**3) for one in tests.curves)]
    found = []
    for i in np.flatnonzero(still).tolist() if paces else ():
        specimen, most = tests.specimens[i], max(growth[i, 0] + 2 * growth[i, 1], 0.002 * tests.span)
        if np.median(paces) * efforts[i] > 5 * most:
            levels = tests.step_levels(i).reshape(-1, 3)
            load, ratio, _ = levels[np.argmax(levels[:, 0])]
            dk = tests.geometries[i].intensity(specimen.sizes.mean(keepdims=True), load)
            found.append(RateCurve(specimen.name, dk, np.zeros(1), ratio, resolution=most / np.ptp(specimen.cycles)))
    return found


def _growth(specimen: Specimen) -> tuple[float, float]:
    """The growth over the test by a straight line, and its standard error."""
    time = (specimen.cycles - specimen.cycles.mean()) / np.ptp(specimen.cycles)
    growth = float(time @ specimen.sizes / (time @ time))
    errors = specimen.sizes - specimen.sizes.mean() - growth * time
    return growth, float(np.sqrt(errors @ errors / max(len(time) - 2, 1) / (time @ time)))


def _thinned(specimen: Specimen, most: int) -> Specimen:
    """The choice does not depend on the sizes, so the model holds for those that are kept as it does for all."""
    if len(specimen.cycles) <= most:
        return specimen
    kept = np.linspace(0, len(specimen.cycles) - 1, most).round().astype(int)
    for name, values in specimen.changing.items():
        steps = np.abs(np.diff(values)) > _LOAD_STEP * (1 if name == "ratio" else values[1:])
        kept = np.union1d(kept, np.flatnonzero(steps)) if steps.sum() <= most else kept
    spans, loads = np.diff(specimen.cycles, prepend=specimen.cycles[0]) + 1e-9, {}
    for name, values in specimen.changing.items():
        power = 1 if name == "ratio" else 3
        sums, cycles = (np.add.reduceat(spans * own, np.append(0, kept[:-1] + 1)) for own in (values**power, 1.0))
        loads[name] = (sums / cycles) ** (1 / power)
    return replace(specimen.only(kept), **loads)  # type: ignore[arg-type]
