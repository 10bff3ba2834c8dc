"""Loads: what stress ranges a crack sees."""

from bayesfcg.loads.base import Load
from bayesfcg.loads.constant import ConstantLoad

__all__ = ["ConstantLoad", "Load"]
