"""Compile Numba kernels, and run them on threads."""

import threading
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any, TypeVar

import numba
import numpy as np
from numba.extending import register_jitable
from numpy.typing import NDArray

from bayesfcg._cache import HELPERS, with_cache
from bayesfcg._linking import HelperPipeline

Array = NDArray[np.float64]
Function = TypeVar("Function", bound=Callable[..., Any])
Item = TypeVar("Item")
Result = TypeVar("Result")

_OPTIONS = {"error_model": "numpy", "fastmath": {"reassoc", "contract"}}

# Starting threads costs about as much as this many evaluations of a growth law.
_WORK_PER_THREAD = 20_000
_SECONDS = 0.05  # for a slice of rows
_THREAD = threading.local()


def kernel(function: Callable[..., Any]) -> Any:
    """Compile a function that runs without the interpreter lock and follows IEEE rules on division by zero."""
    return with_cache(numba.njit(function, nogil=True, no_cfunc_wrapper=True, **_OPTIONS), function.__module__)


def brief_kernel(function: Callable[..., Any]) -> Any:
    """A `kernel` that keeps the interpreter lock, since it ends sooner than another thread could take it over."""
    return with_cache(numba.njit(function, error_model="numpy", no_cfunc_wrapper=True), function.__module__)


def helper(function: Function) -> Function:
    """Let kernels call a plain function. It is compiled with them, which is quicker than a kernel of its own."""
    HELPERS.add(function)
    return register_jitable(no_cfunc_wrapper=True, pipeline_class=HelperPipeline, **_OPTIONS)(function)


def inlined(function: Function) -> Function:
    """A `helper` of an innermost loop, whose code is always copied into its caller."""
    HELPERS.add(function)
    return register_jitable(no_cfunc_wrapper=True, pipeline_class=HelperPipeline, forceinline=True, **_OPTIONS)(
        function
    )


def over_rows(function: Callable[..., None], rows: int, work_per_row: int, *args: Any) -> None:
    """Call ``function(first, stop, *args)`` on slices of ``range(rows)``, on up to NUMBA_NUM_THREADS threads.

    Compiled code cannot be interrupted, so each slice is sized to take a fraction of a second.
    """
    threads = max(min(_free_threads(), rows, rows * work_per_row // _WORK_PER_THREAD), 1)
    slices = _Slices(rows, max(_WORK_PER_THREAD // max(work_per_row, 1), 1), threads)
    if threads == 1:
        slices.work_through(function, args, getattr(_THREAD, "stopped", None))
        return
    with _stoppable_pool(threads - 1) as (pool, stopped):
        jobs = [pool.submit(slices.work_through, function, args, stopped) for _ in range(threads - 1)]
        slices.work_through(function, args, None)
        for job in jobs:
            job.result()


class _Slices:
    """Hands out ``rows`` to some ``threads``, the ``fewest`` at first and toward the end."""

    def __init__(self, rows: int, fewest: int, threads: int) -> None:
        self._rows, self._fewest, self._threads = rows, fewest, threads
        self._taken, self._lock = 0, threading.Lock()

    def work_through(
        self, function: Callable[..., None], args: tuple[Any, ...], stopped: threading.Event | None
    ) -> None:
        size = self._fewest
        while True:
            if stopped and stopped.is_set():
                raise CancelledError
            with self._lock:
                first, share = self._taken, (self._rows - self._taken) // self._threads
                stop = self._taken = min(first + min(size, max(share, self._fewest)), self._rows)
            if first == stop:
                return
            started = time.perf_counter()
            function(first, stop, *args)
            size = max(int(size * _SECONDS / max(time.perf_counter() - started, _SECONDS / 100)), 1)


def on_threads(task: Callable[[Item], Result], items: Sequence[Item]) -> list[Result]:
    """``task(item)`` for each item, side by side. This pays for work on large arrays, which needs no interpreter lock.

    The tasks must hold their own random seeds. They warn of no overflow, as is right for points that lie far out.
    """

    def run(item: Item) -> Result:
        with np.errstate(all="ignore"):
            return task(item)

    if (threads := min(_free_threads(), len(items))) < 2:
        return [run(item) for item in items]
    # The filters of warnings are common to all threads, so they are set here and not by a task.
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning), _stoppable_pool(threads) as (pool, _):
        return list(pool.map(run, items))


@contextmanager
def _stoppable_pool(threads: int) -> Iterator[tuple[ThreadPoolExecutor, threading.Event]]:
    """Threads that give up at their next slice of rows once their caller has left, as on Ctrl-C."""
    stopped = threading.Event()
    with ThreadPoolExecutor(threads, initializer=lambda: setattr(_THREAD, "stopped", stopped)) as pool:
        try:
            yield pool, stopped
        finally:
            stopped.set()


def _free_threads() -> int:
    return 1 if hasattr(_THREAD, "stopped") else int(numba.config.NUMBA_NUM_THREADS)


def column(values: Any, rows: int) -> Array:
    """Return a number or an array as a new contiguous array of ``rows`` floats."""
    filled = np.empty(rows)
    filled[:] = values
    return filled
