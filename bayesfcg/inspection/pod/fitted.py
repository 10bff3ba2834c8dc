"""A POD curve that is known by its posterior draws."""

import copy
import json
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import Self

import numpy as np
import xarray as xr
from scipy.special import expit, logit

from bayesfcg._display import Shown
from bayesfcg._kernels import Array
from bayesfcg._parameters import median, setting
from bayesfcg.calibration.sampler import Diagnostics
from bayesfcg.calibration.stored_warnings import restored
from bayesfcg.errors import kind_of
from bayesfcg.inspection.pod.curves import LINKS, POD
from bayesfcg.prediction.posterior_map import PosteriorMap


@dataclass(frozen=True, eq=False)
class FittedPOD(Shown, POD):
    """The posterior of link((x − location) / spread), where x is the size in mm or its logarithm.

    As the ``pod`` of an inspection it brings its uncertainty along. After trials in groups, it is the curve of a new
    group. ``ceilings`` are the draws of a fitted ceiling, whose median is ``ceiling``. ``group_sd`` is the median
    standard deviation of the location between groups.
    """

    location: Array = field(repr=False, metadata={"setting": True})
    spread: Array = field(repr=False, metadata={"setting": True})
    link: str = setting()
    log_size: bool = setting()
    diagnostics: Diagnostics = setting()
    warnings: tuple[str, ...] = setting(default=())
    ceilings: Array | None = setting(default=None, repr=False, kw_only=True)
    group_sd: float | None = setting(default=None, kw_only=True)

    __eq__, __hash__ = object.__eq__, object.__hash__

    def sizes_at(self, probability: float) -> Array:
        """Posterior draws of the size in mm that is found with this probability; infinite above the ceiling."""
        ceiling = median(self.ceiling) if self.ceilings is None else self.ceilings
        x = self.location + self.spread * LINKS[self.link][1](np.minimum(probability / ceiling, 1))
        with np.errstate(over="ignore"):
            return np.exp(x) if self.log_size else x

    def _size_quantile(self, probability: float, share: float) -> float:
        sizes = self.sizes_at(probability)
        return float(np.quantile(sizes, share, method="linear" if np.isfinite(sizes).all() else "higher"))

    @property
    def a50(self) -> float:
        """The posterior median of the size found half of the time, mm."""
        return self._size_quantile(0.5, 0.5)

    @property
    def a90(self) -> float:
        """The posterior median of the size found nine times in ten, mm."""
        return self._size_quantile(0.9, 0.5)

    @property
    def a90_95(self) -> float:
        """The 95 % posterior quantile of that size, mm."""
        return self._size_quantile(0.9, 0.95)

    @cached_property
    def _map(self) -> PosteriorMap:
        fitted_ceiling = [] if self.ceilings is None else [logit(self.ceilings)]
        return PosteriorMap.fit(np.column_stack([np.log(self.spread), self.location, *fitted_ceiling]))

    @property
    def dimension(self) -> int:
        return super().dimension + self._map.dimension

    def _drawn(self, u: Array) -> POD:
        x = self._map.from_standard(u[:, -self._map.dimension :])
        curve = copy.copy(super()._drawn(u))  # which may be this very curve
        vars(curve).update(spread=np.exp(x[:, :1]), location=x[:, 1:2])
        if self.ceilings is not None:
            vars(curve).update(ceiling=expit(x[:, 2:]))
        return curve

    def _ln_shares(self, sizes: Array) -> tuple[Array, Array]:
        score = ((np.log(sizes) if self.log_size else sizes) - self.location) / self.spread
        return LINKS[self.link][0](score), LINKS[self.link][0](-score)

    def to_dataset(self) -> xr.Dataset:
        """The draws and all else that `from_dataset` needs, as pod.nc holds them."""
        draws = {"location": self.location, "spread": self.spread, "ceilings": self.ceilings}
        attributes = {
            "bayesfcg_format": 1,
            "fit": json.dumps([self.link, self.log_size, asdict(self.diagnostics), self.warnings]),
            "options": json.dumps({"ceiling": self.ceiling, "group_sd": self.group_sd}),
            "warning_kinds": json.dumps([kind_of(warning) for warning in self.warnings]),
        }
        return xr.Dataset({name: ("draw", one) for name, one in draws.items() if one is not None}, attrs=attributes)

    @classmethod
    def from_dataset(cls, saved: xr.Dataset) -> Self:
        """The curve that `to_dataset` stored."""
        link, log_size, diagnostics, warnings = json.loads(saved.attrs["fit"])
        fields = json.loads(saved.attrs.get("options", "{}"))
        fields |= {str(name): draws.to_numpy() for name, draws in saved.items()}
        return cls(
            **fields,
            link=link,
            log_size=log_size,
            diagnostics=Diagnostics(**diagnostics),
            warnings=restored(warnings, json.loads(saved.attrs.get("warning_kinds", "null"))),
        )

    def __str__(self) -> str:
        sizes = f"a50 = {self.a50:.4g} mm, a90 = {self.a90:.4g} mm, a90/95 = {self.a90_95:.4g} mm"
        ceiling = "" if self.ceilings is None else f", ceiling = {self.ceiling:.3f}"
        return f"{sizes}{ceiling}; {self.diagnostics}"
