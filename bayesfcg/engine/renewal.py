"""The new crack after a repair or a replacement."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Protocol

import numpy as np

from bayesfcg._kernels import Array, column
from bayesfcg._parameters import Value, is_random
from bayesfcg._variables import Block, Scope, Variables
from bayesfcg.engine.parts import Parts
from bayesfcg.engine.terms import Restart
from bayesfcg.reliability import from_standard


class PartModel(Protocol):
    """A `Component`, as the engine uses it."""

    @property
    def layout(self) -> Variables:
        """Its standard normal variables."""

    @property
    def initial_size(self) -> Value:
        """The flaw of a new part."""

    def realise(self, u: Array) -> Parts:
        """The parts at points of those variables."""


@dataclass(frozen=True, eq=False)
class Renewal:
    """What a ``restart`` does to a ``part``.

    Without a new size, the flaw is one of the variables that are drawn anew. So it keeps its dependence on those that
    stay, such as C. A new size depends on nothing.
    """

    part: PartModel
    restart: Restart

    @property
    def new_size(self) -> Value:
        """None if the crack starts as in a new part."""
        return None if self.restart.new_size is self.part.initial_size else self.restart.new_size

    def _renews(self, block: Block) -> bool:
        return block.scope >= self.restart.scope and (self.new_size is None or block.name != "initial_size")

    @cached_property
    def variables(self) -> Variables:
        """The new ones."""
        size = [Block("new size", Scope.CRACK)] if is_random(self.new_size) else []
        return Variables().extended("size", size).extended("renewed", filter(self._renews, self.part.layout.blocks))

    def renewed(self, old: Array, new: Array) -> Array:
        """The part's variables after the restart, from its ``old`` ones and the ``new`` ones."""
        u = old.copy()
        u[:, self.part.layout.columns(self._renews)] = self.variables.of("renewed", new)
        return u

    def realise(self, renewed: Array, new: Array, cycles: float) -> Parts:
        """The parts at `renewed` points, whose cracks start so many cycles from new."""
        parts, size = replace(self.part.realise(renewed), since=cycles), self.new_size
        if size is None:
            return parts
        size = from_standard(size, self.variables.of("size", new)[:, 0]) if is_random(size) else size
        return replace(parts, initial_size=column(np.maximum(size, 0), len(renewed)))
