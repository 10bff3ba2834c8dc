"""Bayesian fatigue crack growth: calibration, inspection updating and reliability.

Plain numbers are in mm, MPa, kN, MPa·√m and mm/cycle. Each name is imported when it is first used, from the list in
``__init__.pyi``, so that importing the package is quick.
"""

import lazy_loader

from bayesfcg._display import use_views
from bayesfcg._home import use_writable_caches
from bayesfcg._version import __version__ as __version__

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)


def _view_of(result: object) -> object:
    from bayesfcg.report.views import view_of  # it imports Matplotlib and pandas, so it waits for its first use

    return view_of(result)


use_views(_view_of)
use_writable_caches()
