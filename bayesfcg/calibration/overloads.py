"""The growth that an overload has delayed, which is not the material's own."""

import numpy as np

from bayesfcg._kernels import Array
from bayesfcg.errors import unsafe, unsupported
from bayesfcg.mechanics.experiment import Experiment
from bayesfcg.records import OVERLOAD, Specimen

_JITTER = 0.01  # a step of just the allowed size is no overload
_ZONES = 2.0  # a margin on the overload's plastic zone in plane stress, (K / σ_y)² / π, at which Wheeler's delay ends


def without_delays(
    tests: Experiment, i: int, yield_stress: float | None, keep: bool
) -> tuple[Specimen | None, list[str]]:
    """A specimen's longest run of readings that no earlier and higher peak has slowed, and the warning about the rest.

    Without a ``yield_stress``, a delay is taken to last until the crack's own peak K is as high again.
    """
    specimen = tests.specimens[i]
    if not specimen.changing:
        return specimen, []
    peaks, grown = _peaks(tests, i), np.maximum.accumulate(specimen.sizes)
    intensities = tests.geometries[i].intensity(grown, peaks)
    delayed, overloads = np.zeros(len(peaks), bool), np.flatnonzero(peaks[:-1] > OVERLOAD * (1 + _JITTER) * peaks[1:])
    if not overloads.size:
        return specimen, []
    first = int(overloads[0])
    for at in overloads:
        if yield_stress is None:
            within = np.maximum.accumulate(intensities[at + 1 :]) < intensities[at]
            within = np.append(True, within[:-1])
        else:
            within = grown[at:-1] < grown[at] + _ZONES * 1000 / np.pi * (intensities[at] / yield_stress) ** 2
        delayed[at + 1 :] |= within
        delayed[at] |= at > 0 and specimen.sizes[at] <= specimen.sizes[at - 1]  # its own step shows no growth
    said = (
        f"Specimen '{specimen.name}', {specimen.place(first)}: an overload, {peaks[first] / peaks[first + 1]:.2g} "
        f"times the peak after it, retarded the crack from {specimen.sizes[first]:.4g} mm on."
    )
    if keep:
        return specimen, [unsafe("delay-kept", f"{said} That was fitted as the material's own, so lives are too long.")]
    runs = np.split(np.arange(len(peaks)), np.flatnonzero(delayed))
    run = max(runs, key=lambda run: np.ptp(np.log(grown[run])) if len(run) else -1)
    kept = specimen.only(run) if len(run) > 1 and np.ptp(specimen.cycles[run]) else None
    return kept, [_warning(said, kept, yield_stress)]


def _peaks(tests: Experiment, i: int) -> Array:
    """The peak of the load that ends at each reading."""
    specimen, levels = tests.specimens[i], tests.levels[i]
    ranges = specimen.changing.get(f"{tests.geometry.driven_by}_range", levels[0, 0])
    return ranges / (1 - specimen.changing.get("ratio", levels[0, 1])) * np.ones(len(specimen.sizes))


def _warning(said: str, kept: Specimen | None, yield_stress: float | None) -> str:
    used = (
        f"Only its readings from {kept.sizes[0]:.4g} to {kept.sizes[-1]:.4g} mm were used"
        if kept
        else "It was left out"
    )
    return unsupported(
        "overload-in-test",
        f"{said} {used}.",
        "" if yield_stress else "Give the tests' yield_stress, which tells how far the delay reaches.",
    )
