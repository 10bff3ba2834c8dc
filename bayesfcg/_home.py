"""Let the libraries start where the user's home cannot be written, as in a container or on a compute node."""

import atexit
import os
import sys
from pathlib import Path


def use_writable_caches() -> None:
    """Point ArviZ, Numba and PyTensor to a temporary folder if they cannot make their own. It lasts for this run."""
    if sys.platform == "win32":
        return
    home, flags = os.path.expanduser("~"), os.environ.get("PYTENSOR_FLAGS", "")
    if not _can_be_written(Path(os.environ.get("XDG_CACHE_HOME") or f"{home}/.cache")):
        os.environ["XDG_CACHE_HOME"] = _temporary_folder()
    chosen = "compiledir" in flags or "PYTENSORRC" in os.environ or os.path.isfile(f"{home}/.pytensorrc")
    if not chosen and not _can_be_written(Path(home, ".pytensor")):
        os.environ["PYTENSOR_FLAGS"] = f"base_compiledir={_temporary_folder()},{flags}".rstrip(",")


def _can_be_written(folder: Path) -> bool:
    nearest = next(path for path in (folder.absolute(), *folder.absolute().parents) if os.path.exists(path))
    return os.path.isdir(nearest) and os.access(nearest, os.W_OK | os.X_OK)


def _temporary_folder() -> str:
    import shutil
    import tempfile

    folder = tempfile.mkdtemp(prefix="bayesfcg-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder
