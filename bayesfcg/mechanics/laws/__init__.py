"""Growth laws: da/dN against ΔK."""

from bayesfcg.mechanics.laws.base import GrowthLaw
from bayesfcg.mechanics.laws.forman import Forman
from bayesfcg.mechanics.laws.paris import Paris

__all__ = ["Forman", "GrowthLaw", "Paris"]
