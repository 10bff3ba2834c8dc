"""Mixed-mode crack growth in plane parts, by finite elements. Solving needs the optional extra ``fem``."""

from bayesfcg.mechanics.fem.features import Force, Hole, Support, Traction
from bayesfcg.mechanics.fem.geometry import FiniteElementGeometry
from bayesfcg.mechanics.fem.path import CrackPath, grow
from bayesfcg.mechanics.fem.plate import Plate
from bayesfcg.mechanics.fem.solution import Solution, solve

__all__ = [
    "CrackPath",
    "FiniteElementGeometry",
    "Force",
    "Hole",
    "Plate",
    "Solution",
    "Support",
    "Traction",
    "grow",
    "solve",
]
