"""Bayesian fatigue crack growth: calibration, inspection updating and reliability.

Plain numbers are in mm, MPa, kN, MPa·√m and mm/cycle. Each name is imported when it is first used, from the list in
``__init__.pyi``, so that importing the package is quick.
"""

import lazy_loader

__version__ = "0.3.0"
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
