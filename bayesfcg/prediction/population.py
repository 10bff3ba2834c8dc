"""The growth of new parts according to a calibration."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from bayesfcg._bounds import bound, unbound
from bayesfcg._kernels import Array
from bayesfcg.errors import InputError
from bayesfcg.loads import Load
from bayesfcg.mechanics.cells import Cells
from bayesfcg.mechanics.laws import GrowthLaw
from bayesfcg.mechanics.laws.base import Coverage, rates
from bayesfcg.prediction.posterior_map import PosteriorMap
from bayesfcg.scatter import Scatter
from bayesfcg.scatter.departure import Alignment
from bayesfcg.scatter.resistance import Resistance


@dataclass(frozen=True, eq=False)
class Population:
    """Draws of the parameters that all parts of a material share.

    Attributes
    ----------
    law, scatter
        The models. Their parameters without draws are numbers.
    draws
        ``(draws,)`` values of each free parameter, with ``ln_rate`` in place of C, and ``(draws, k)`` shared effects.
    bounds
        The interval that each bounded parameter lies in.
    reference
        The ΔK, stress ratio and size at which ``ln_rate`` is the law's ln da/dN.
    constants
        What the scatter model keeps of the tests.
    warnings
        Warnings about the calibration, which every prediction from it inherits.
    unchosen
        The parameters that differed between the specimens, and have no value for a new part yet.
    dk_offset
        As `Experiment.dk_offset`.
    """

    law: GrowthLaw
    scatter: Scatter
    draws: Mapping[str, Array]
    bounds: Mapping[str, tuple[float, float]]
    reference: tuple[float, float, float]
    constants: Mapping[str, Array]
    coverage: Coverage
    warnings: tuple[str, ...] = ()
    unchosen: tuple[str, ...] = ()
    dk_offset: float = 0.0

    @cached_property
    def _columns(self) -> dict[str, slice]:
        """Where each varying quantity stands in the map: the scatter's parameters, the law's, then the effects."""
        varying = [name for name, values in self.draws.items() if np.ptp(values) > 0]
        varying.sort(key=lambda name: (self.draws[name].ndim, name not in self.scatter.domains(), name == "ln_rate"))
        ends = np.cumsum([self.draws[name][0].size for name in varying])
        return {name: slice(end - self.draws[name][0].size, end) for name, end in zip(varying, ends, strict=True)}

    @cached_property
    def _map(self) -> PosteriorMap:
        free = [unbound(self.draws[name], *self._bounds(name)) for name in self._columns]
        return PosteriorMap.fit(np.column_stack(free))

    def _bounds(self, name: str) -> tuple[float, float]:
        return self.bounds.get(name, (-np.inf, np.inf))

    @property
    def dimension(self) -> int:
        """The number of standard normal variables that stand for the posterior."""
        return self._map.dimension

    def values(self, u: Array) -> dict[str, Array]:
        """The shared parameters at standard normal points, shaped as `draws`."""
        if self.unchosen:
            raise InputError(
                f"{' and '.join(self.unchosen)} differed between the specimens of this calibration: choose the value "
                f"for this part, as in fit.given({self.unchosen[0]}=...)"
            )
        x = self._map.from_standard(u)
        values = {name: np.broadcast_to(draws[0], (len(u), *draws.shape[1:])) for name, draws in self.draws.items()}
        for name, columns in self._columns.items():
            values[name] = bound(x[:, columns], *self._bounds(name)).reshape(values[name].shape)
        return values

    def models(
        self, values: Mapping[str, Array], load: Load | None = None
    ) -> tuple[GrowthLaw, Scatter, dict[str, Array]]:
        """The sampled law and scatter model for `values` or `draws`, and the ``fit`` of `Scatter.realise`.

        The last is for the stress ratio of the ``load``, or else for the tests' mean.
        """
        law = self._unit_law.sampled({name: values[name] for name in self.law.shape_parameters() if name in values})
        law = law.sampled({"C": np.exp(values["ln_rate"]) / rates(law, *self.reference)})
        scatter = self.scatter.sampled({name: values[name] for name in self.scatter.domains() if name in values})
        fit = {**values, **self.constants, "centre": np.log(self.reference[0])}
        if load is None:
            return law, scatter, fit
        shift = self.dk_offset
        if "alignment" in fit:
            shifts, bends = self.alignment.of_levels(load.at_median().levels())
            shift, fit["bend"] = shift + shifts[0], bends[0]
        return law, scatter, fit | {name: fit[name] + shift for name in ("centre", "ln_dk") if name in fit}

    @property
    def alignment(self) -> Alignment:
        """How the departure moves with the stress ratio. It does so only after a calibration on rates."""
        return Alignment(*self.constants.get("alignment", ()))

    def ln_rates(self, chosen: np.ndarray, dk: Array, ratios: Array, size: float | Array, u: Array) -> Array:
        """``(parts, points)`` ln da/dN of a new part for each ``chosen`` draw, without the field along its path.

        ``u`` has each part's standard normal variables of the scatter model, which must be one with a `Resistance`.
        """
        law, scatter, fit = self.models({name: draws[chosen] for name, draws in self.draws.items()})
        resistance, nothing = scatter.realise(u, fit), np.zeros((len(chosen), len(dk) + 1))
        assert isinstance(resistance, Resistance)
        shifts, bends = self.alignment.at(ratios)
        ln_dk = nothing[:, 1:] + np.log(dk) - shifts
        with np.errstate(divide="ignore"):
            by_law = np.log(rates(law, dk[:, None], ratios[:, None], np.reshape(size, (-1, 1)))).T
        by_law = by_law + fit["departure"][:, -1:] * bends
        return by_law - resistance.ln_values(Cells(nothing, np.zeros(ln_dk.shape), ln_dk, np.zeros(ln_dk.shape)))

    @cached_property
    def _unit_law(self) -> GrowthLaw:
        return replace(self.law, C=1.0, ln_C=None, rate_unit="mm/cycle", k_unit="MPa*m^0.5")
