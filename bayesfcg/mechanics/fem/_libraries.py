"""Import the optional libraries, or say what to install."""

import importlib
from typing import Any

from bayesfcg.errors import InputError

_EXTRA = "the optional extra 'fem'; in the bayesfcg folder, run: pip install \".[fem]\""
_DEBIAN = "libglu1-mesa libgl1 libxrender1 libxcursor1 libxfixes3 libxft2 libxinerama1 libfontconfig1 libgomp1"


def library(name: str) -> Any:
    """The module ``gmsh``, ``skfem`` or ``joblib``."""
    try:
        return importlib.import_module(name)
    except ImportError as error:
        raise InputError(f"finite elements need {_EXTRA} ({error})") from None
    except OSError as error:
        raise InputError(
            f"Gmsh cannot load a system library ({error}); on Debian or Ubuntu, run: apt-get install {_DEBIAN}"
        ) from None


def missing() -> str | None:
    """What must be installed before a finite-element model can be solved; None if nothing."""
    try:
        for name in ("skfem", "gmsh", "joblib"):
            library(name)
    except InputError as error:
        return str(error)
    return None
