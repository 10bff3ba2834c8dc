"""Keep compiled code on disk, so that it is compiled once per machine.

Numba chooses the folder: beside the source, or in the user's cache if the installation is read-only. Its own index of
that folder has two faults. It misses a change in a kernel that another file's kernel calls, and two processes that
start together can number different signatures alike, and later load each other's code. So here each entry has a file
that is named by a digest of all that it depends on.
"""

import contextlib
import functools
import hashlib
import pickle
import sys
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba


def with_cache(compiled: Any, function: Callable[..., Any]) -> Any:
    """Give a cache to a dispatcher or a C function that is yet to compile, if it has a source file and a folder."""
    with contextlib.suppress(RuntimeError):
        compiled.enable_caching()
        with contextlib.suppress(AttributeError):  # a Numba with other internals keeps its own index
            compiled._cache._cache_file = _Entries(compiled._cache._cache_file, function.__module__)
    return compiled


class _Entries:
    """Takes the place of Numba's ``IndexDataCacheFile``."""

    def __init__(self, index: Any, module: str) -> None:
        self._load, self._save, self._stem = index._load_data, index._save_data, index._index_name.removesuffix(".nbi")
        self._source = numba.__version__, sorted(_stamps(module)) or index._source_stamp

    def _name(self, key: Any) -> str:
        return f"{self._stem}.{hashlib.sha256(repr((key, self._source)).encode()).hexdigest()[:20]}.nbc"

    def load(self, key: Any) -> Any:
        with contextlib.suppress(OSError, EOFError, pickle.UnpicklingError):
            return self._load(self._name(key))

    def save(self, key: Any, data: Any) -> None:
        with contextlib.suppress(OSError):  # a full disk costs only time
            self._save(self._name(key), data)


@functools.cache
def _stamps(name: str) -> frozenset[int]:
    """Checksums of one of the package's modules, and of those whose kernels it uses. A user's module has none."""
    if not name.startswith("bayesfcg."):
        return frozenset()
    module = sys.modules[name]
    compiled = [value for value in vars(module).values() if type(value).__module__.startswith("numba.")]
    others = {getattr(value, "__module__", name) for value in compiled} - {name}
    return frozenset([zlib.crc32(Path(str(module.__file__)).read_bytes())]).union(*map(_stamps, others))
