"""Random variables as maps from independent standard normal space."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike

from bayesfcg.errors import InputError
from bayesfcg.reliability.marginals import CLOSED_FORMS, family_of, from_standard
from bayesfcg.reliability.nataf import normal_factor


@runtime_checkable
class StandardMap(Protocol):
    """Anything that turns independent standard normal points into values of the variables."""

    @property
    def dimension(self) -> int:
        """The number of standard normal coordinates."""

    def from_standard(self, u: np.ndarray) -> np.ndarray:
        """Map ``(n, dimension)`` standard normal points to ``(n, d)`` values."""


@dataclass(frozen=True)
class StandardNormal:
    """Independent standard normal variables: the identity map."""

    dimension: int

    def __post_init__(self) -> None:
        if not isinstance(self.dimension, int | np.integer) or self.dimension < 0:
            raise InputError(f"dimension must be a whole number, zero or more, not {self.dimension!r}")

    def from_standard(self, u: np.ndarray) -> np.ndarray:
        """Return ``u`` itself."""
        return np.asarray(u, dtype=float)


class DrawnGroup(Protocol):
    """Variables that are known by their joint ``draws``. ``factor`` is the Cholesky factor of their correlation."""

    draws: np.ndarray
    factor: np.ndarray

    def from_standard(self, u: np.ndarray) -> np.ndarray:
        """A smooth map to them."""

    def nearest(self, u: np.ndarray) -> np.ndarray:
        """A map to the draws themselves."""


@dataclass(frozen=True, eq=False)
class Joint:
    """Variables with given marginals and correlation: the Nataf model (Liu and Der Kiureghian, 1986).

    Parameters
    ----------
    marginals
        Frozen `scipy.stats` distributions; there may be none. Those from one `Draws` keep their dependence.
    correlation
        The Pearson correlation matrix of the variables themselves. Without it they are independent.
    names
        What error messages call the variables.
    order
        The places of the variables, in the order in which each depends on the coordinates of those before it. By
        default they are in that order. It does not change their distribution.
    """

    marginals: Sequence[Any]
    correlation: ArrayLike | None = None
    names: Sequence[str] | None = None
    order: Sequence[int] | None = field(default=None, kw_only=True)
    _factor: np.ndarray | None = field(init=False, repr=False, default=None)
    _groups: list[tuple[str | None, np.ndarray, np.ndarray]] = field(init=False, repr=False, default_factory=list)
    drawn: list[tuple[list[int], DrawnGroup]] = field(init=False, repr=False, default_factory=list)

    def __post_init__(self) -> None:
        object.__setattr__(self, "marginals", tuple(self.marginals))
        names = [f"variable {i + 1}" for i in range(self.dimension)] if self.names is None else list(self.names)
        if len(names) != self.dimension:
            raise InputError(f"there are {len(names)} names for {self.dimension} variables")
        parsed = [family_of(marginal, name) for marginal, name in zip(self.marginals, names, strict=True)]
        own = self._gather_draws(names)
        for family in dict.fromkeys(parsed[i][0] for i in own):
            columns = np.array([i for i in own if parsed[i][0] == family])
            self._groups.append((family, columns, np.array([parsed[i][1] for i in columns]).T.copy()))
        if self.correlation is not None:
            object.__setattr__(self, "_factor", self._in_order(normal_factor(self.marginals, self.correlation, names)))

    @property
    def _order(self) -> list[int]:
        if self.order is not None and sorted(self.order) != list(range(self.dimension)):
            raise InputError(f"order must hold each of the {self.dimension} places once, counted from 0")
        return list(range(self.dimension) if self.order is None else self.order)

    def _in_order(self, factor: np.ndarray) -> np.ndarray:
        """The Cholesky factor of the same correlation, for the variables in their ``order``."""
        if (order := self._order) == sorted(order):
            return factor
        places, found = np.ix_(order, order), np.empty_like(factor)
        found[places] = np.linalg.cholesky((factor @ factor.T)[places])
        return found

    def _gather_draws(self, names: list[str]) -> list[int]:
        """Fill in ``drawn``, and return the other variables."""
        origins = [getattr(marginal.dist, "origin", None) for marginal in self.marginals]
        sources = [getattr(origin, "draws", None) for origin in origins]
        for source in dict.fromkeys(one for one in sources if one is not None):
            columns = [i for i in self._order if sources[i] is source]
            self.drawn.append((columns, source.joint([origins[i].key for i in columns])))  # type: ignore[union-attr]
            for i in columns if self.correlation is not None else ():
                if np.count_nonzero(np.asarray(self.correlation)[i]) > 1:
                    raise InputError(f"{names[i]} comes from draws, which bring their own dependence")
        return [i for i, source in enumerate(sources) if source is None]

    @property
    def dimension(self) -> int:
        """The number of variables."""
        return len(self.marginals)

    @property
    def links(self) -> np.ndarray:
        """``(pairs, 2)`` places of variables that depend on each other."""
        return np.argwhere((self.normal_factor != 0) & ~np.eye(self.dimension, dtype=bool))

    @property
    def normal_factor(self) -> np.ndarray:
        """The matrix that takes independent standard normal points to the variables' correlated normal scores."""
        factor = np.eye(self.dimension) if self._factor is None else self._factor.copy()
        for columns, group in self.drawn:
            factor[np.ix_(columns, columns)] = group.factor
        return factor

    @np.errstate(all="ignore")
    def from_standard(self, u: np.ndarray, smooth: bool = True) -> np.ndarray:
        """Map ``(n, dimension)`` independent standard normal points to the variables.

        Unless ``smooth``, those from `Draws` take the values of whole draws.
        """
        z = np.asarray(u, dtype=float)
        if z.shape[-1:] != (self.dimension,):
            raise InputError(f"expected points with {self.dimension} coordinates, but their shape is {z.shape}")
        if self._factor is not None:
            z = z @ self._factor.T
        x = np.empty(z.shape)
        for family, columns, (shape, loc, scale) in self._groups:
            if family is None:
                for i in columns:
                    x[..., i] = from_standard(self.marginals[i], z[..., i])
            else:
                which = slice(None) if len(columns) == self.dimension else columns
                x[..., which] = loc + scale * CLOSED_FORMS[family](z[..., which], shape)
        for places, group in self.drawn:
            own = z[..., places].reshape(-1, len(places))
            x[..., places] = (group.from_standard if smooth else group.nearest)(own).reshape(*z.shape[:-1], -1)
        return x
