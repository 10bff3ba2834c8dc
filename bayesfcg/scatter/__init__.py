"""How growth varies. Each model has a likelihood and a simulator."""

from bayesfcg.scatter.base import Scatter
from bayesfcg.scatter.karhunen_loeve import karhunen_loeve
from bayesfcg.scatter.ldcl import LDCL
from bayesfcg.scatter.random_field import RandomField, RandomVariable
from bayesfcg.scatter.yang_manning import YangManning

__all__ = ["LDCL", "RandomField", "RandomVariable", "Scatter", "YangManning", "karhunen_loeve"]
