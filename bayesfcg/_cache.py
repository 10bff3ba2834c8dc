"""Keep compiled code on disk, so that it is compiled once per machine.

Numba chooses the folder: beside the source, or in the user's cache if the installation is read-only. Its own index of
that folder has two faults. It misses a change in a kernel that another file's kernel calls, and two processes that
start together can number different signatures alike, and later load each other's code. So here each entry has a file
that is named by a digest of all that it depends on. It starts with a checksum, since damaged machine code would crash
the process that loaded it.
"""

import contextlib
import functools
import hashlib
import pickle
import sys
import zlib
from collections.abc import Callable
from pathlib import Path
from types import FunctionType
from typing import Any

import numba

HELPERS: set[Callable[..., object]] = set()
"""The plain functions that kernels call."""


def with_cache(compiled: Any, *modules: str) -> Any:
    """Give a cache to a dispatcher that is yet to compile, if it has a folder. Its code comes from the ``modules``."""
    with contextlib.suppress(RuntimeError):
        compiled.enable_caching()
        with contextlib.suppress(AttributeError):  # a Numba with other internals keeps its own index
            compiled._cache._cache_file = _Entries(compiled._cache._cache_file, modules)
    return compiled


class _Entries:
    """Takes the place of Numba's ``IndexDataCacheFile``."""

    def __init__(self, index: Any, modules: tuple[str, ...]) -> None:
        self._path, self._stem = index._data_path, index._index_name.removesuffix(".nbi")
        self._dump, self._open = index._dump, index._open_for_write
        self._source = numba.__version__, _stamps(*modules)

    def _file(self, key: Any) -> str:
        return self._path(f"{self._stem}.{hashlib.sha256(repr((key, self._source)).encode()).hexdigest()[:24]}.nbc")

    def load(self, key: Any) -> Any:
        with contextlib.suppress(OSError):
            content = Path(self._file(key)).read_bytes()
            if content[:4] == _checksum(content[4:]):
                return pickle.loads(content[4:])

    def save(self, key: Any, data: Any) -> None:
        content = self._dump(data)
        with contextlib.suppress(OSError), self._open(self._file(key)) as file:  # a full disk costs only time
            file.write(_checksum(content) + content)


def _checksum(content: bytes) -> bytes:
    return zlib.crc32(content, 1).to_bytes(4)  # it starts from 1, so that a file of zeros does not pass


@functools.cache
def _stamps(*names: str) -> list[int]:
    """Checksums of some of the package's modules, and of all whose compiled code they use."""
    found, waiting = set(names), list(names)
    while waiting:
        used = {value.__module__ for value in vars(sys.modules[waiting.pop()]).values() if _may_be_compiled(value)}
        waiting += used - found
        found |= used
    return sorted(zlib.crc32(Path(str(sys.modules[name].__file__)).read_bytes()) for name in found)


def _may_be_compiled(value: object) -> bool:
    """Whether this is one of the package's kernels or helpers, or a function that a formula may call."""
    if isinstance(value, FunctionType):
        return value in HELPERS or value.__module__.startswith("bayesfcg.mechanics.")
    return type(value).__module__.startswith("numba.") and getattr(value, "__module__", "").startswith("bayesfcg.")
