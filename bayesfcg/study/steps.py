"""How a run tells its caller what it is doing."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext

from bayesfcg.reliability.simulation import Progress

Steps = Callable[[str], AbstractContextManager[Progress | None]]
"""Opens a named step of the work, and may give a function that takes the fraction done."""

OpenStep = Callable[[str], AbstractContextManager[Progress]]
"""`Steps` that always give that function."""

_FIRST_ATTEMPT = 0.9  # of a step's progress. The rest is for a sampler or a search that has to start again.


def silent(_: str) -> AbstractContextManager[Progress]:
    """`Steps` that show nothing."""
    return nullcontext(lambda _: None)


def steady(steps: Steps) -> OpenStep:
    """The same steps, with progress that never falls."""

    @contextmanager
    def step(name: str) -> Iterator[Progress]:
        with steps(name) as show:
            show = show or (lambda _: None)
            yield _SteadyProgress(show)
            show(1.0)

    return step


class _SteadyProgress:
    """Work that starts again goes on in what is left of the whole."""

    def __init__(self, show: Progress) -> None:
        self._show, self._start, self._done, self._shown = show, 0.0, 0.0, 0.0

    def __call__(self, done: float) -> None:
        if done < self._done / 2:
            self._start, self._done = self._shown, 0.0
        self._done = min(max(done, self._done), 1.0)
        self._shown = self._start + (1 - self._start) * _FIRST_ATTEMPT * self._done
        self._show(self._shown)
