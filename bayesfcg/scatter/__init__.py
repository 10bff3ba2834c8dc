"""How growth varies. Each model has a likelihood and a simulator."""

from bayesfcg.scatter.base import Scatter
from bayesfcg.scatter.random_field import RandomField, RandomVariable

__all__ = ["RandomField", "RandomVariable", "Scatter"]
