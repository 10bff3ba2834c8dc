"""Compile Numba kernels once per machine, and run them on threads."""

import contextlib
import functools
import itertools
import sys
import zlib
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numba
import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

# Starting threads costs about as much as this many evaluations of a growth law.
_WORK_PER_THREAD = 20_000


def cached(compiler: Callable[..., Any], function: Callable[..., Any], *args: Any, **options: Any) -> Any:
    """Compile with a disk cache, or without one where the source has no file or no folder is writable."""
    try:
        return compiler(*args, cache=True, error_model="numpy", **options)(function)
    except RuntimeError:
        return compiler(*args, error_model="numpy", **options)(function)


def kernel(function: Callable[..., Any]) -> Any:
    """Compile a function that runs without the interpreter lock and follows IEEE rules on division by zero."""
    return _tracked(cached(numba.njit, function, nogil=True, fastmath={"reassoc", "contract"}))


def brief_kernel(function: Callable[..., Any]) -> Any:
    """A `kernel` that keeps the interpreter lock, since it ends sooner than another thread could take it over."""
    return _tracked(cached(numba.njit, function))


def _tracked(compiled: Any) -> Any:
    """Make the cache depend on the files of the kernels that this one may call; Numba watches only its own."""
    with contextlib.suppress(AttributeError):  # there is no cache
        index = compiled._cache._cache_file
        index._source_stamp = (index._source_stamp, sorted(_stamps(compiled.py_func.__module__)))
    return compiled


@functools.cache
def _stamps(name: str) -> frozenset[int]:
    module = sys.modules[name]
    compiled = [value for value in vars(module).values() if type(value).__module__.startswith("numba.")]
    others = {getattr(value, "__module__", name) for value in compiled} - {name}
    own = zlib.crc32(Path(str(module.__file__)).read_bytes())
    return frozenset([own]).union(*(_stamps(other) for other in others if other.startswith("bayesfcg.")))


def over_rows(function: Callable[..., None], rows: int, work_per_row: int, *args: Any) -> None:
    """Call ``function(first, stop, *args)`` on slices of ``range(rows)``, on up to NUMBA_NUM_THREADS threads."""
    threads = min(numba.config.NUMBA_NUM_THREADS, rows, rows * work_per_row // _WORK_PER_THREAD)
    if threads < 2:
        function(0, rows, *args)
        return
    edges = [rows * i // threads for i in range(threads + 1)]
    with ThreadPoolExecutor(threads - 1) as pool:
        jobs = [pool.submit(function, first, stop, *args) for first, stop in itertools.pairwise(edges[1:])]
        function(0, edges[1], *args)
        for job in jobs:
            job.result()


def column(values: Any, rows: int) -> Array:
    """Return a number or an array as a new contiguous array of ``rows`` floats."""
    filled = np.empty(rows)
    filled[:] = values
    return filled
