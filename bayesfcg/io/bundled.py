"""Where the studies and data that ship with the package are."""

from pathlib import Path
from typing import Literal


def bundled_folder(name: Literal["models", "datasets"]) -> Path:
    """Return the folder of bundled studies or data: inside an installed package, or beside it in a checkout."""
    package = Path(__file__).resolve().parents[1]
    return package / name if (package / name).is_dir() else package.parent / name
