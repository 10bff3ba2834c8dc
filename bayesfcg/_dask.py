"""Wait for a task on a Dask cluster, and notice when its result can no longer come."""

import time
from collections.abc import Callable
from concurrent.futures import CancelledError, Future, wait
from typing import Any, TypeVar

Result = TypeVar("Result")

PATIENCE = 20.0
"""The seconds for which a scheduler may be silent, or without workers. A worker that restarts needs a few."""


class ClusterWatch:
    """Submits tasks through a client, and watches its cluster while they run."""

    def __init__(self, client: Any) -> None:
        self._client, self._address = client, client.scheduler.address if client.scheduler else "its address"
        self._executor = client.get_executor(pure=False)
        # A cluster that the user has just asked for may still stand in a queue for its first worker.
        self._starting = client.cluster is not None

    def submit(self, task: Callable[[Any], Result], item: Any) -> Future[Result]:
        """As an executor does."""
        self._check_connected()
        return self._executor.submit(task, item)

    def result(self, future: Future[Result]) -> Result:
        """The task's result, or a `ConnectionError` that says what was lost."""
        from distributed import KilledWorker

        last_worker = time.monotonic()
        while not wait([future], timeout=1).done and not future.done():
            if self._has_workers():
                self._starting, last_worker = False, time.monotonic()
            elif not self._starting and time.monotonic() > last_worker + PATIENCE:
                raise self._error(f"has had no worker for {PATIENCE:.0f} s")
        self._starting = False
        try:
            return future.result()
        except KilledWorker:
            raise self._error("gave up a task whose workers died, perhaps for lack of memory") from None
        except CancelledError:
            raise self._error("was lost or restarted") from None

    def _check_connected(self) -> None:
        if self._client.status != "running":
            raise self._error("cannot be reached any more")

    def _has_workers(self) -> bool:
        self._check_connected()
        try:
            return bool(self._client.nthreads(callback_timeout=PATIENCE))
        except (OSError, AttributeError, RuntimeError):  # the last two come from a client that closes meanwhile
            raise self._error("cannot be reached any more") from None

    def _error(self, what: str) -> ConnectionError:
        return ConnectionError(f"the Dask scheduler at {self._address} {what}. Restore the cluster and run again")
