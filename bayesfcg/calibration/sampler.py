"""Run nutpie's NUTS on a log density or on a PyMC model, and judge the chains."""

import itertools
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Self

import numpy as np
import xarray as xr

from bayesfcg._kernels import Array
from bayesfcg.calibration import _versions
from bayesfcg.errors import unsafe
from bayesfcg.reliability.simulation import child_generator, whole_number

if TYPE_CHECKING:
    from nutpie.sample import CompiledModel

Progress = Callable[[float], None]


@dataclass(frozen=True)
class Settings:
    """How long to sample."""

    draws: int = 1000
    tune: int = 300
    chains: int = 4
    target_accept: float = 0.9
    seed: int = 1

    def longer(self) -> Self:
        """Settings for a second attempt: twice as long, with smaller steps."""
        return replace(self, draws=2 * self.draws, tune=2 * self.tune, target_accept=1 - (1 - self.target_accept) / 4)

    def run(self, compiled: "CompiledModel") -> tuple[xr.Dataset, xr.Dataset]:
        """Return the posterior and the sampler's statistics."""
        import nutpie
        from threadpoolctl import threadpool_limits

        counts = {name: whole_number(getattr(self, name), name, least) for name, least in _LEAST.items()}
        seed = int(child_generator(self.seed, 0).integers(2**31))
        # The matrices are small: threads inside BLAS would only take cores from the chains.
        with threadpool_limits(1, "blas"):
            options = {"target_accept": self.target_accept, "seed": seed, "progress_bar": False, "save_warmup": False}
            # A blocking call would swallow an interrupt, and hand back the draws so far as if they were all.
            sampler = nutpie.sample(compiled, **counts, **options, blocking=False)
            try:
                trace = sampler.wait()
            except KeyboardInterrupt:
                sampler.cancel()
                raise
        statistics = _versions.group(trace, "sample_stats")
        kept = [name for name in ("diverging", "energy", "logp", "n_steps", "step_size", "depth") if name in statistics]
        return _versions.group(trace, "posterior"), statistics[kept].drop_attrs()


_LEAST = {"draws": 20, "tune": 20, "chains": 2}


def sample_density(
    density: Callable[[Array], tuple[float, Array]], dimension: int, settings: Settings, progress: Progress | None
) -> tuple[Array, xr.Dataset]:
    """``(chains, draws, dimension)`` points of a roughly standard normal log density, and the sampler's statistics."""
    from nutpie.compiled_pyfunc import from_pyfunc

    done, total = itertools.count(1), settings.chains * (settings.tune + settings.draws)

    def record(y: Array) -> dict[str, Array]:
        if progress:
            progress(next(done) / total)
        return {"y": y.copy()}

    def start(seed: int) -> Array:
        return np.random.default_rng(seed).uniform(-2, 2, dimension)

    layout = [np.dtype(float)], [(dimension,)], ["y"]
    compiled = from_pyfunc(dimension, lambda: density, lambda *_: record, *layout, make_initial_point_fn=start)
    posterior, statistics = settings.run(compiled)
    return posterior["y"].to_numpy(), statistics


@dataclass(frozen=True)
class Diagnostics:
    """The largest rank-normalised R-hat, the smallest bulk or tail effective sample size, and the divergences."""

    max_rhat: float
    min_ess: float
    divergences: int

    @classmethod
    def of(cls, posterior: xr.Dataset, statistics: xr.Dataset) -> Self:
        """Judge every variable of ``posterior``."""
        rhat, ess = _versions.rhat_and_ess(posterior)
        return cls(rhat, ess, int(statistics["diverging"].sum()))

    @property
    def warnings(self) -> list[str]:
        """What is wrong with the chains, by the limits of Vehtari and others (2021)."""
        checks = {
            f"the chains disagree (R-hat {self.max_rhat:.3f}, above 1.01)": not self.max_rhat <= 1.01,
            f"the effective sample size is {self.min_ess:.0f}, below 400": not self.min_ess >= 400,
            f"{self.divergences} transitions diverged": self.divergences > 0,
        }
        faults = " and ".join(text for text, failed in checks.items() if failed)
        advice = "Raise draws, tune or target_accept, or give narrower priors."
        return [unsafe("chains-not-converged", f"The posterior may be wrong: {faults}. {advice}")] if faults else []

    def __str__(self) -> str:
        return f"R-hat at most {self.max_rhat:.3f}, ESS at least {self.min_ess:.0f}, {self.divergences} divergences"
