"""The standard normal variables of a model: named blocks, each with a scope. Nothing else counts columns."""

import itertools
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from bayesfcg._kernels import Array


class Scope(IntEnum):
    """What a variable belongs to, from the widest to the narrowest.

    A repair draws the crack's variables anew, and a replacement the part's too. A variable depends only on those of its
    own scope and of wider ones, so what is drawn anew keeps its dependence on what stays.
    """

    FLEET = 0
    """Whatever a fleet's parts are declared to share."""
    MATERIAL = 1
    """What more tests or trials would tell, such as a calibration's posterior or a POD curve."""
    STRUCTURE = 2
    """The load, which goes on whatever is done to the part."""
    PART = 3
    """Dimensions, strength, and the part's own growth parameters."""
    CRACK = 4
    """The initial flaw, and the fields, processes and waiting times that one crack meets."""


class Block(NamedTuple):
    """One variable, or so many that together stand for one thing, such as a field."""

    name: str
    scope: Scope
    size: int = 1
    owner: Hashable = None


def blocks_of(names: Sequence[str], scopes: Mapping[str, Scope]) -> list[Block]:
    """The blocks of a load or a scatter model, which gives a name for each variable and a scope for each name."""
    return [Block(name, scopes[name], len(list(run))) for name, run in itertools.groupby(names)]


class Dependence(NamedTuple):
    """A triangular map from the independent variables in some ``columns`` to dependent ones in the same columns."""

    columns: np.ndarray
    map: Callable[[Array], Array]


@dataclass(frozen=True, eq=False)
class Variables:
    """The ``blocks`` in the order of their columns, and each ``dependence`` in the order in which it is applied."""

    blocks: tuple[Block, ...] = ()
    dependence: tuple[Dependence, ...] = ()

    def extended(self, owner: Hashable, blocks: Iterable[Block]) -> Self:
        """With further columns, which belong to this ``owner``."""
        return replace(self, blocks=(*self.blocks, *(one._replace(owner=owner) for one in blocks if one.size)))

    def widened(self, chosen: Callable[[Block], bool], scope: Scope) -> Self:
        """With some blocks in another scope."""
        return replace(self, blocks=tuple(one._replace(scope=scope) if chosen(one) else one for one in self.blocks))

    def depending(self, first: Dependence) -> Self:
        """With a dependence that acts before all the others."""
        return replace(self, dependence=(first, *self.dependence))

    @cached_property
    def dimension(self) -> int:
        """The number of variables."""
        return sum(one.size for one in self.blocks)

    @cached_property
    def names(self) -> list[str]:
        """That of each column."""
        return [one.name for one in self.blocks for _ in range(one.size)]

    @cached_property
    def leading(self) -> np.ndarray:
        """The columns that each stand for a quantity of their own, not for a share of a field or a posterior."""
        return self.columns(lambda one: one.size == 1)

    def columns(self, chosen: Callable[[Block], bool]) -> np.ndarray:
        """Those of the ``chosen`` blocks."""
        return np.flatnonzero([taken for one in self.blocks for taken in [chosen(one)] * one.size])

    def by_scope(self, chosen: Callable[[Block], bool]) -> np.ndarray:
        """The same `columns`, the widest scope first."""
        scopes = np.array([one.scope for one in self.blocks for _ in range(one.size)], int)
        columns = self.columns(chosen)
        return columns[np.argsort(scopes[columns], kind="stable")]

    def has(self, owner: Hashable) -> bool:
        """Whether an owner has any columns."""
        return owner in self._slices

    def of(self, owner: Hashable, u: Array) -> Array:
        """An owner's columns of some points. It may have none."""
        return u[:, self._slices.get(owner, slice(0))]

    def within(self, u: Array) -> Array:
        """These variables, from points of some that `extended` them."""
        return u[:, : self.dimension]

    def dependent(self, u: Array) -> Array:
        """Independent standard normal points, after each `Dependence`."""
        if not self.dependence:
            return u
        moved = np.array(u, float)
        for columns, function in self.dependence:
            moved[:, columns] = function(moved[:, columns])
        return moved

    @cached_property
    def _slices(self) -> dict[Hashable, slice]:
        found, first = dict[Hashable, slice](), 0
        for owner, blocks in itertools.groupby(self.blocks, lambda one: one.owner):
            found[owner] = slice(first, first := first + sum(one.size for one in blocks))
        return found
