"""The command's connection to a Dask scheduler."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from bayesfcg._spread import Executor
from bayesfcg._version import __version__, code_digest
from bayesfcg.errors import InputError


@contextmanager
def connected(address: str | None) -> Iterator[Executor]:
    """A client of the scheduler at ``address``, whose workers run this code of bayesfcg; None without one."""
    if address is None:
        yield None
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError('--scheduler needs Dask: install the extra, with pip install ".[dask]"') from None
    try:
        client = Client(address, timeout=15, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"--scheduler {address}: cannot connect ({error})") from None
    try:
        _check_workers(client, address)
        yield client
    finally:
        with suppress(OSError):  # a scheduler that is lost cannot be told
            client.close(timeout=2)


def _check_workers(client: Any, address: str) -> None:
    try:
        client.wait_for_workers(1, timeout=60)
    except TimeoutError:
        raise InputError(f"--scheduler {address}: no worker joined within a minute") from None

    def installed() -> tuple[str, str]:  # a closure, which travels by value to a worker that lacks the package
        try:
            own = __import__("bayesfcg._version", fromlist=["code_digest"])
        except ImportError:
            return "no version", ""
        return own.__version__, own.code_digest() if hasattr(own, "code_digest") else ""

    for worker, (version, digest) in client.run(installed).items():
        if version != __version__:
            raise InputError(f"--scheduler {address}: {worker} has {version} of bayesfcg, but this is {__version__}")
        if digest != code_digest():
            raise InputError(
                f"--scheduler {address}: {worker} has bayesfcg {version} too, but with other code; install the same "
                "there, and restart the worker"
            )
