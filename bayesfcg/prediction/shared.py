"""What the parts of a fleet have in common, and what their findings have shown of it."""

from collections.abc import Hashable
from dataclasses import dataclass

from bayesfcg._variables import Block, Dependence, Scope, Variables
from bayesfcg.engine.terms import Curve, curve_blocks
from bayesfcg.prediction.posterior_map import PosteriorMap


@dataclass(frozen=True, eq=False)
class Shared:
    """The ``names`` of the inputs that are the same in every part, and the uncertain POD ``curves`` that are.

    Attributes
    ----------
    posterior
        Once the fleet has learnt: the map from independent variables to the `columns` that it gives.
    priors
        What that posterior was learnt from, as `Component` tells it. It holds for no other priors.
    """

    names: tuple[str, ...] = ()
    curves: tuple[Curve, ...] = ()
    posterior: PosteriorMap | None = None
    priors: Hashable = None
    warnings: tuple[str, ...] = ()

    def widened(self, variables: Variables) -> Variables:
        """A component's variables with those of the curves, and with all that is shared in the fleet's scope."""
        material = "posterior" in self.names
        variables = variables.widened(lambda one: material and one.scope == Scope.MATERIAL, Scope.FLEET)
        for curve in self.curves:
            blocks = [one._replace(scope=Scope.FLEET) for one in curve_blocks(curve)]
            variables = variables.extended(curve.identity, blocks)
        return variables

    def learnt(self, variables: Variables) -> Variables:
        """The same variables under the posterior, if there is one."""
        if self.posterior is None:
            return variables
        return variables.depending(Dependence(variables.columns(is_shared), self.posterior.from_standard))


def is_shared(block: Block) -> bool:
    """Whether all of a fleet's parts have the same values of these variables."""
    return block.scope == Scope.FLEET
