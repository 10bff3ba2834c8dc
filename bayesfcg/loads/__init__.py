"""Loads: what stress ranges a crack sees."""

from bayesfcg.loads.base import Load
from bayesfcg.loads.constant import ConstantLoad
from bayesfcg.loads.markov import MarkovLoad
from bayesfcg.loads.program import BlockLoad, HistoryLoad
from bayesfcg.loads.retardation import Retardation, Wheeler, Willenborg
from bayesfcg.loads.switching import SwitchingLoad

__all__ = [
    "BlockLoad",
    "ConstantLoad",
    "HistoryLoad",
    "Load",
    "MarkovLoad",
    "Retardation",
    "SwitchingLoad",
    "Wheeler",
    "Willenborg",
]
