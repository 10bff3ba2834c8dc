"""Failure probability of any limit state.

A limit state ``g`` maps an ``(n, d)`` array to ``(n,)`` and fails where ``g <= 0``. Every method works in
standard normal space and reaches the variables through a `StandardMap`.
"""

from bayesfcg.reliability.first_order import FormResult, form
from bayesfcg.reliability.importance import importance_sampling
from bayesfcg.reliability.joint import Joint, StandardMap, StandardNormal
from bayesfcg.reliability.line_sampling import conditional_pf
from bayesfcg.reliability.marginals import from_standard
from bayesfcg.reliability.moments import Moments
from bayesfcg.reliability.multistart import design_points
from bayesfcg.reliability.plain_sampling import monte_carlo
from bayesfcg.reliability.second_order import SormResult, sorm
from bayesfcg.reliability.sensitivity import SobolIndices, sobol_indices
from bayesfcg.reliability.simulation import SimulationResult
from bayesfcg.reliability.stochastic_collocation import CollocationResult, collocation
from bayesfcg.reliability.subset import SubsetResult, subset_simulation

__all__ = [
    "CollocationResult",
    "FormResult",
    "Joint",
    "Moments",
    "SimulationResult",
    "SobolIndices",
    "SormResult",
    "StandardMap",
    "StandardNormal",
    "SubsetResult",
    "collocation",
    "conditional_pf",
    "design_points",
    "form",
    "from_standard",
    "importance_sampling",
    "monte_carlo",
    "sobol_indices",
    "sorm",
    "subset_simulation",
]
