"""The command's connection to a Dask scheduler."""

from collections.abc import Iterator
from contextlib import contextmanager

from bayesfcg._spread import Executor
from bayesfcg._version import __version__
from bayesfcg.errors import InputError


@contextmanager
def connected(address: str | None) -> Iterator[Executor]:
    """A client of the scheduler at ``address``, whose workers have this version of bayesfcg; None without one."""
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
    with client:
        try:
            client.wait_for_workers(1, timeout=60)
        except TimeoutError:
            raise InputError(f"--scheduler {address}: no worker joined within a minute") from None

        def installed() -> str:  # a closure, which travels by value to a worker that lacks the package
            try:
                return str(__import__("bayesfcg").__version__)
            except ImportError:
                return "no version"

        for worker, found in client.run(installed).items():
            if found != __version__:
                raise InputError(f"--scheduler {address}: {worker} has {found} of bayesfcg, but this is {__version__}")
        yield client
