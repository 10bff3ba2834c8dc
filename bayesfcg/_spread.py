"""Run independent tasks here, on a `concurrent.futures` executor, or on a Dask cluster, with the same results."""

import functools
import pickle
from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, TypeAlias, TypeVar

from threadpoolctl import ThreadpoolController

from bayesfcg._dask import ClusterWatch
from bayesfcg._version import code_digest
from bayesfcg.errors import InputError

Executor: TypeAlias = Any
"""A `concurrent.futures.Executor`, a Dask ``Client``, or None for this process."""

Item = TypeVar("Item")
Result = TypeVar("Result")
_MOST_AHEAD = 256


def spread(
    task: Callable[[Item], Result], items: Iterable[Item], executor: Executor, ahead: int = _MOST_AHEAD
) -> Generator[Result, None, None]:
    """Yield ``task(item)`` for each item in order. The task may be a closure, and must hold its own random seeds.

    ``ahead`` tasks are submitted at first, and one more stays ahead for each result that is taken. So a small number
    wastes little where the caller may stop early.
    """
    if executor is None:
        yield from (_run(task, item) for item in items)
        return
    result: Callable[[Future[Result]], Result] = Future.result
    if hasattr(executor, "get_executor"):
        executor = ClusterWatch(executor)
        result = executor.result
    if not hasattr(executor, "submit"):
        raise InputError(f"executor must be a concurrent.futures executor or a Dask client, not {executor!r}")
    call = functools.partial(task) if isinstance(executor, ThreadPoolExecutor) else _packed(task)
    waiting = deque[Future[Result]]()
    try:
        with _libraries().limit(limits=1, user_api="blas"):
            for item in items:
                waiting.append(executor.submit(call, item))
                if len(waiting) >= ahead:
                    yield result(waiting.popleft())
                    ahead = min(ahead + 1, _MOST_AHEAD)
            while waiting:
                yield result(waiting.popleft())
    finally:
        for future in waiting:
            future.cancel()


def _run(task: Callable[[Item], Result], item: Item) -> Result:
    # Threads inside BLAS would change the order of its sums from one machine to the next.
    with _libraries().limit(limits=1, user_api="blas"):
        return task(item)


def _packed(task: Callable[[Item], Result]) -> Any:
    """The task as bytes that travel with every item, so that no worker holds anything that another lacks."""
    import cloudpickle

    return functools.partial(_run_packed, cloudpickle.dumps(task), code_digest())


def _run_packed(packed: bytes, digest: str, item: Any) -> Any:
    if digest != code_digest():
        raise InputError("a worker runs other code of bayesfcg than this process; install the same, and restart it")
    return _run(_unpacked(packed), item)


@functools.lru_cache(maxsize=2)
def _unpacked(packed: bytes) -> Any:
    return pickle.loads(packed)


@functools.cache
def _libraries() -> Any:
    import scipy.linalg  # noqa: F401 (its BLAS must be loaded to be found)

    return ThreadpoolController()
