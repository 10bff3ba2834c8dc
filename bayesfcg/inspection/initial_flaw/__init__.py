"""Infer a population's equivalent initial flaws from what was found in service, together with their growth."""

from bayesfcg.inspection.initial_flaw.fit import InitialFlaw, fit_initial_flaw
from bayesfcg.inspection.initial_flaw.simulated import with_initial_size
from bayesfcg.prediction.inferred_flaw import FAMILIES

__all__ = ["FAMILIES", "InitialFlaw", "fit_initial_flaw", "with_initial_size"]
