"""Geometries: the factor Y in K = Y σ √(π a)."""

from bayesfcg.mechanics.geometries.base import Geometry
from bayesfcg.mechanics.geometries.center_crack import CenterCrack
from bayesfcg.mechanics.geometries.constant import ConstantGeometry
from bayesfcg.mechanics.geometries.table import TableGeometry

__all__ = ["CenterCrack", "ConstantGeometry", "Geometry", "TableGeometry"]
