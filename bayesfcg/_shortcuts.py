"""The quicker ways that the package takes where they apply. Tests switch them off, to compare with the general way."""

from collections.abc import Iterator
from contextlib import contextmanager
from enum import Enum


class Shortcut(Enum):
    """Each has a general way behind it, which also takes over where the shortcut finds that it has failed."""

    POWER_LAW_TABLE = "lives under a plain power law come from one table, and not from an integral for each crack"
    RATE_TABLE = "the mean rate under many levels of load comes from a table against K, and not from their sum"
    PATH_TABLE = "a march keeps its path, so that a size is looked up and the crack is not grown again"
    KALMAN_FILTER = "precise readings of a crack in a resistance field are filtered, and not sampled"
    COMMON_SAMPLE = "similar records of a fleet are judged on one sample"
    PILOT_SAMPLE = "the first round for each part of a fleet comes from one wide sample of new parts"

    @property
    def on(self) -> bool:
        """Whether it may be taken."""
        return self not in _OFF


_OFF: set[Shortcut] = set()


@contextmanager
def without(*shortcuts: Shortcut) -> Iterator[None]:
    """Switch some shortcuts off, for all threads of this process."""
    added = set(shortcuts) - _OFF
    _OFF.update(added)
    try:
        yield
    finally:
        _OFF.difference_update(added)
