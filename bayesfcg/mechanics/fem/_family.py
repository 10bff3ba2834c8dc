"""K against size for a family of plates: a Lagrange surface through their paths at Gauss–Hermite points."""

import dataclasses
import itertools
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import scipy
from scipy.special import ndtr, roots_hermitenorm

from bayesfcg._kernels import Array
from bayesfcg._parameters import Domain, Value, is_random, median
from bayesfcg._spread import Executor
from bayesfcg.errors import InputError, unsafe, unsupported
from bayesfcg.mechanics.fem._cache import Job, paths_of
from bayesfcg.mechanics.fem.features import Hole
from bayesfcg.mechanics.fem.path import CrackPath
from bayesfcg.mechanics.fem.plate import Plate

_MOST_PATHS = 256
_CHECKED_AT = 3.0  # standard deviations
_TOLERANCE = 0.02


def uncertain_dimensions(plate: Plate) -> dict[str, tuple[Value, Domain]]:
    """The plate's distributions, by names such as ``hole1_x``."""
    owners = {f"hole{number}_": hole for number, hole in enumerate(plate.holes, 1)} | {"": plate}
    return {
        prefix + name: (value, owner.domains()[name])
        for prefix, owner in owners.items()
        for name, value in owner.uncertain().items()
    }


def severs(path: CrackPath) -> bool:
    """Whether the path ends by breaking through."""
    return path.stop in ("hole", "edge")


@dataclass(frozen=True, eq=False)
class Family:
    """Each row of ``curves`` is ln ln(end / start), then ln(K_eq / √(π a)) at even steps in ln a from start to end."""

    start: float
    nodes: dict[str, Array]
    curves: Array
    paths: tuple[CrackPath, ...]
    central: CrackPath
    error: float | None = None
    warnings: tuple[str, ...] = ()

    @classmethod
    def of(cls, job: Job, points: int, saved: str, executor: Executor) -> Self:
        """Run the grid, the median plate, and two plates for each variable that check the surface in its tails."""
        variables = {name: value for name, (value, _) in uncertain_dimensions(job.plate).items()}
        if (count := points ** len(variables)) > _MOST_PATHS:
            raise InputError(
                f"{len(variables)} uncertain dimensions at {points} points each need {count:,} finite-element paths, "
                f"and at most {_MOST_PATHS} are run; lower points, or give numbers for some of the dimensions"
            )
        nodes = {name: value.ppf(ndtr(roots_hermitenorm(points)[0])) for name, value in variables.items()}
        centre = {name: median(value) for name, value in variables.items()}
        grid = [dict(zip(nodes, row, strict=True)) for row in itertools.product(*nodes.values())]
        jobs, checks, warnings = [_fixed(job, values) for values in (centre, *grid)], [], []
        for (name, value), tail in itertools.product(variables.items(), (-_CHECKED_AT, _CHECKED_AT)):
            try:
                jobs.append(_fixed(job, values := centre | {name: value.ppf(ndtr(tail))}))
                checks.append(values)
            except InputError as error:
                warnings.append(
                    unsupported(
                        "geometry-tail-extrapolates",
                        f"The geometry is impossible in a tail, where K is only extrapolated: {error}.",
                        "Narrow the distribution of that dimension.",
                    )
                )
        central, *paths = paths_of(jobs, saved, executor)
        for values, path in zip(grid, paths, strict=False):
            if path.stop != central.stop:
                raise InputError(
                    f"the crack's path ends at '{central.stop}' in the median plate, but at '{path.stop}' with "
                    f"{_show(values)}, and no smooth surface joins the two; give a max_length that every path reaches, "
                    f"below {min(other.size[-1] for other in paths):.3g} mm"
                )
        steps = 48 if variables else 256
        curves = np.array([_curve(path, steps) for path in paths[:count]])
        family = cls(job.plate.size, nodes, curves, tuple(paths[:count]), central)
        errors = [
            abs(_life(family.at(values)[0]) / _life(_curve(path, steps)) - 1)
            for values, path in zip(checks, paths[count:], strict=True)
        ]
        if errors and not max(errors) <= _TOLERANCE:
            warnings.append(
                unsafe(
                    "geometry-surface-misfit",
                    f"With {_show(checks[int(np.argmax(errors))])}, the surface over the geometry misses the life of a "
                    f"direct run by {max(errors):.1%}: raise the geometry's points.",
                )
            )
        return dataclasses.replace(family, error=max(errors, default=None), warnings=tuple(warnings))

    def at(self, values: Mapping[str, Any], columns: slice = slice(None)) -> Array:
        """One row like those of ``curves`` for each sample of the uncertain dimensions."""
        weights = np.ones((1, 1))
        for name, nodes in self.nodes.items():
            offsets = np.reshape(values[name], (-1, 1)) - nodes
            basis = [
                np.prod(np.delete(offsets, i, axis=1) / np.delete(node - nodes, i), axis=1)
                for i, node in enumerate(nodes)
            ]
            weights = weights[:, :, None] * np.transpose(basis)[:, None, :]
            weights = weights.reshape(len(weights), weights.shape[1] * len(nodes))
        return weights @ self.curves[:, columns]


def _show(values: Mapping[str, float]) -> str:
    return ", ".join(f"{name} = {value:.4g} mm" for name, value in values.items())


def _fixed(job: Job, values: Mapping[str, float]) -> Job:
    """The job with these values in place of the distributions."""
    plate = job.plate
    try:
        holes = [
            Hole(**{name: float(values.get(f"hole{i}_{name}", value)) for name, value in hole.parameters().items()})
            for i, hole in enumerate(plate.holes, 1)
        ]
        thickness = float(values["thickness"]) if is_random(plate.thickness) else plate.thickness
        fixed = dataclasses.replace(plate, holes=holes, thickness=thickness)
        if fixed.mouth != plate.mouth:
            raise InputError("the crack no longer starts on its hole; that hole's dimensions must be numbers")
    except InputError as error:
        raise InputError(f"with {_show(values)}, {error}") from None
    return job._replace(plate=fixed)


def _curve(path: CrackPath, steps: int) -> Array:
    """A row of `Family.curves`. Across the last ligament, the factor goes on along its last slope and never falls."""
    kept = slice(-1 if path.stop == "closed" else None)
    sizes, intensities = path.size[kept], path.K_eq[kept]
    if len(sizes) < 2:
        cause = "the load closes it" if path.stop == "closed" else f"it has already reached the {path.stop}"
        raise InputError(f"the crack cannot grow: {cause} (K_I = {path.K_I[-1]:.3g} MPa·√m at {path.size[-1]:.4g} mm)")
    x, y = np.log(sizes / sizes[0]), np.log(intensities / np.sqrt(np.pi * sizes / 1000))
    span = np.log((sizes[-1] + path.ligament * severs(path)) / sizes[0])
    grid, slope = np.linspace(0, span, steps + 1), max((y[-1] - y[-2]) / (x[-1] - x[-2]), 0.0)
    within = np.minimum(grid, x[-1])
    return np.array([np.log(span), *(scipy.interpolate.PchipInterpolator(x, y)(within) + slope * (grid - within))])


def _life(curve: Array) -> float:
    """∫ da / K³ over a whole curve, but for a constant factor."""
    grid = np.linspace(0, np.exp(curve[0]), len(curve) - 1)
    return float(np.trapezoid(np.exp(-3 * curve[1:] - grid / 2), grid))
