"""A posterior of your own as uncertain inputs."""

import itertools
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr
from scipy.stats.distributions import rv_frozen

from bayesfcg._kernels import Array
from bayesfcg.errors import InputError, suggest, unsafe
from bayesfcg.prediction.posterior_map import PosteriorMap
from bayesfcg.prediction.tabulated import SCORES, tabulated

Key = tuple[Hashable, ...]
_FEWEST, _ENOUGH = 50, 400
_SHARES = np.array([0.01, 0.05, 0.25, 0.5, 0.75, 0.95])


class Draws:
    """Equally likely draws of several quantities. ``draws["m"]`` serves wherever a distribution does.

    Inputs that come from one `Draws` keep their dependence. ``draws["first", 3]`` is one entry of a vector, by its
    label or else by its position.

    Parameters
    ----------
    source
        An ArviZ posterior, a `Calibration`, an xarray data set, a data frame with a row for each draw, or a mapping
        from names to arrays whose first axis counts the draws.
    """

    def __init__(self, source: object) -> None:
        self._unchosen: tuple[str, ...] = getattr(getattr(source, "population", None), "unchosen", ())
        self._values, self._labels = _variables(source)
        self._maps: dict[tuple[Key, ...], DrawnMap] = {}
        self._marginals: dict[Key, rv_frozen] = {}
        lengths = {name: len(values) for name, values in self._values.items()}
        if len(set(lengths.values())) != 1:
            raise InputError(f"every variable needs the same number of draws, but these have {lengths or 'none'}")
        if len(self) < _FEWEST:
            raise InputError(
                f"{len(self)} draws are too few; give at least {_FEWEST}. An array's first axis counts the draws, so "
                "ravel one that has an axis for the chains"
            )

    def __len__(self) -> int:
        return len(next(iter(self._values.values())))

    def __repr__(self) -> str:
        return f"Draws({len(self):,} of {', '.join(self._values)})"

    def __getitem__(self, key: str | Key) -> rv_frozen:
        key = key if isinstance(key, tuple) else (key,)
        if key not in self._marginals:
            alone = self.joint([key])
            self._marginals[key] = tabulated(alone.from_standard(SCORES[:, None])[:, 0], origin=Drawn(self, key))
        return self._marginals[key]

    def _column(self, key: Key) -> Array:
        name, *entry = key
        if name not in self._values:
            raise InputError(f"there are no draws of '{name}'; {suggest(str(name), self._values)}")
        if (parameter := "ln_rate" if name in ("C", "ln_C") else name) in self._unchosen:
            raise InputError(
                f"{name} differed between the specimens of this calibration, and its draws are only their mean: "
                f"choose the value for this part, as in fit.given({parameter}=...)"
            )
        values, labels = self._values[str(name)], self._labels.get(str(name), [[]] * len(entry))
        if len(entry) != values.ndim - 1:
            example = ", ".join([repr(name), *["0"] * (values.ndim - 1)])
            raise InputError(f"each draw of '{name}' has the shape {values.shape[1:]}, so write draws[{example}]")
        try:
            places: list[Any] = [own.index(one) if one in own else one for one, own in zip(entry, labels, strict=True)]
            column: Array = np.asarray(values[:, *places], np.float64)
        except (IndexError, ValueError, TypeError):
            raise InputError(f"'{name}' has no numbers at {entry}") from None
        if column.ndim > 1 or not np.isfinite(column).all():
            raise InputError(f"the draws of {list(key)} must be one finite number each")
        if not np.ptp(column):
            raise InputError(f"every draw of '{name}' is {column[0]:g}; give that number")
        return column

    def joint(self, keys: Sequence[Key]) -> "DrawnMap":
        """The map from standard normal space to these quantities together."""
        if tuple(keys) not in self._maps:
            self._maps[tuple(keys)] = DrawnMap.fit(np.column_stack([self._column(key) for key in keys]))
        return self._maps[tuple(keys)]


class Drawn(NamedTuple):
    """The ``origin`` of one of the distributions that `Draws` gives."""

    draws: Draws
    key: Key


def _variables(source: object) -> tuple[dict[str, np.ndarray], dict[str, list[list[Hashable]]]]:
    """Each variable with the draws along its first axis, and the labels along its other axes."""
    source = getattr(source, "posterior", source) if not hasattr(source, "columns") else source
    if hasattr(source, "data_vars"):
        values, labels = {}, {}
        for name, variable in source.data_vars.items():
            sampled = [dim for dim in ("chain", "draw", "sample") if dim in variable.dims] or list(variable.dims[:1])
            own = variable.transpose(*sampled, ...)
            values[str(name)] = own.to_numpy().reshape(-1, *own.shape[len(sampled) :])
            labels[str(name)] = [own[dim].to_numpy().tolist() for dim in own.dims[len(sampled) :]]
        return values, labels
    if not hasattr(source, "items"):
        raise InputError(f"Draws needs a posterior, a data frame or a mapping of arrays, not {type(source).__name__}")
    columns: Mapping[object, ArrayLike] = dict(source.items())
    return {str(name): np.atleast_1d(column) for name, column in columns.items()}, {}


@dataclass(frozen=True, eq=False)
class DrawnMap:
    """A `PosteriorMap` of some ``draws``, or of their logarithms where ``logged``.

    ``factor`` is the Cholesky factor of their correlation on that scale.
    """

    draws: Array
    logged: np.ndarray
    map: PosteriorMap
    factor: Array

    @classmethod
    def fit(cls, draws: Array) -> Self:
        """Take the logarithm of each positive variable for which that brings all closer to a normal distribution."""
        logged = positive = np.all(draws > 0, axis=0)
        for i in [*np.flatnonzero(positive)] * 2:
            logged = max(logged, logged ^ (np.arange(len(logged)) == i), key=lambda flags: _normality(draws, flags))
        x = _scaled(draws, logged)
        return cls(draws, logged, PosteriorMap.fit(x), np.linalg.cholesky(_correlation(x)).astype(float))

    def from_standard(self, u: Array) -> Array:
        """Map ``(n, variables)`` standard normal points to the variables."""
        x = self.map.from_standard(u)
        x[:, self.logged] = np.exp(x[:, self.logged])
        return x

    def nearest(self, u: Array) -> Array:
        """The draws themselves, in the order of the first variable, at the first column of ``u``."""
        ranks = np.minimum(ndtr(u[:, 0]) * len(self.draws), len(self.draws) - 1).astype(int)
        return self.draws[np.argsort(self.draws[:, 0])[ranks]]


def _scaled(draws: Array, logged: np.ndarray) -> Array:
    return np.where(logged, np.log(np.where(logged, draws, 1)), draws)


def _correlation(x: Array) -> Array:
    return np.atleast_2d(np.corrcoef(x.T)) + 1e-10 * np.eye(x.shape[1])


def _normality(draws: Array, logged: np.ndarray) -> float:
    """The mean log density of the draws under the best normal distribution on that scale, up to a constant."""
    x = _scaled(draws, logged)
    return float(-np.linalg.slogdet(_correlation(x))[1] / 2 - np.log(x.std(axis=0)).sum() - x[:, logged].mean(0).sum())


def lost_dependence(groups: Sequence[tuple[list[str], Array]]) -> list[str]:
    """Whether inputs from different `Draws` go together row by row. Each group has its inputs' names and draws."""
    for (names, draws), (other_names, others) in itertools.combinations(groups, 2):
        if len(draws) == len(others):
            ranks = np.hstack([draws, others]).argsort(axis=0).argsort(axis=0)
            between = np.abs(_correlation(ranks.astype(float))[: len(names), len(names) :])
            if between.max() > max(0.2, 5 / np.sqrt(len(draws))):
                i, j = np.unravel_index(between.argmax(), between.shape)
                return [
                    unsafe(
                        "dependence-lost",
                        f"{names[i]} and {other_names[j]} come from different Draws, so they count as independent. "
                        f"But row by row they have a correlation of {between.max():.2f}; take both from one Draws to "
                        "keep it.",
                    )
                ]
    return []


def map_warnings(count: int, lives: Callable[[bool], Array]) -> list[str]:
    """Whether the map reproduces the lives of ``count`` draws. ``lives`` samples those, or else the map's."""
    found = (
        [unsafe("few-draws", f"{count} draws tell little of the tails; use {_ENOUGH} or more.")]
        if count < _ENOUGH
        else []
    )
    own, mapped = lives(True), lives(False)
    wanted, given = (np.quantile(sample, _SHARES, method="inverted_cdf") for sample in (own, mapped))
    noise = 3.5 * np.sqrt(_SHARES * (1 - _SHARES) * (1 / min(count, len(own)) + 1 / len(mapped)))
    for share, life, other, allowed in zip(_SHARES, wanted, given, noise, strict=True):
        # A share that is too small by the noise alone can be 0, so the gap is judged from both sides.
        gap = max(abs(np.mean(mapped <= at) - np.mean(own <= at)) for at in (life, other))
        if gap > allowed and not np.isclose(life, other, rtol=0.02):
            return [
                *found,
                unsafe(
                    "draws-not-reproduced",
                    f"The map to normal space does not reproduce the draws: their own {share:.0%} life is {life:,.0f} "
                    f"cycles, and the map's {other:,.0f}. They may have several modes or a curved dependence. Give "
                    "each mode its own component, or use variables that are closer to normal.",
                ),
            ]
    return found
