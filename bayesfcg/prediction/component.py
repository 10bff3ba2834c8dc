"""A cracked component: everything that its life depends on."""

import copy
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from numbers import Real
from types import SimpleNamespace
from typing import Any, ClassVar

import numpy as np

from bayesfcg._kernels import Array, column
from bayesfcg._parameters import Domain, Parametric, Value, is_random, median, parameter, setting
from bayesfcg._spread import Executor
from bayesfcg.engine.crack_history import CrackHistory
from bayesfcg.engine.parts import Parts
from bayesfcg.engine.peaks import FlightPeaks
from bayesfcg.errors import InputError, suggest
from bayesfcg.loads import ConstantLoad, Load
from bayesfcg.mechanics.criteria import YIELDING
from bayesfcg.mechanics.geometries import ConstantGeometry, Geometry
from bayesfcg.mechanics.laws import GrowthCurve, GrowthLaw
from bayesfcg.mechanics.laws.base import rates
from bayesfcg.mechanics.profiles import ResidualProfile
from bayesfcg.prediction.belief import Belief, Prior
from bayesfcg.prediction.failure import FailureProbability
from bayesfcg.prediction.failure_curve import FailureCurve, failure_curve
from bayesfcg.prediction.forecasts import LifeDistribution, SizeForecast, check_cycles, mode_shares
from bayesfcg.prediction.inferred_flaw import OTHER_GROWTH, OWN, FlawPosterior, faster, origin_of
from bayesfcg.prediction.inputs import Inputs
from bayesfcg.prediction.life_surface import LifeSurface, life_surface
from bayesfcg.prediction.methods import Effort, failure_probability
from bayesfcg.prediction.population import Population
from bayesfcg.prediction.scopes import Scope, scatter_scopes
from bayesfcg.prediction.sensitivity import sensitivity
from bayesfcg.prediction.validity import usual_points, warnings_about
from bayesfcg.reliability import SobolIndices
from bayesfcg.reliability.quasi_random import over_samples
from bayesfcg.scatter import RandomVariable, Scatter


@dataclass(frozen=True, eq=False)
class Component(Parametric):
    """A part with a crack. Any number in it may be a frozen ``scipy.stats`` distribution, or come from `Draws`.

    Parameters
    ----------
    growth
        A `Calibration`, or a growth law with all its parameters.
    geometry, load
        With a calibration, those of its tests unless given.
    initial_size
        The crack size when new, mm.
    critical_size, toughness
        The part fails when the crack reaches this size (mm), when K_max reaches this toughness (MPa·√m), or when the
        crack severs it, whichever comes first. At least one of the two is needed.
    yield_stress, tensile_strength, modulus
        In MPa. Given together, they add plastic collapse, and correct K_max for plasticity through the J-integral.
    peak_stress, peak_period
        The largest stress (MPa) in each period of so many cycles, such as a flight. It is drawn anew for each period,
        and can break the part but grows no crack.
    yielding
        Which curve makes that correction: ``"continuous"``, or ``"plateau"`` for a steel with a yield plateau.
    residual_stress
        Stress on the crack's plane that does not cycle: one value in MPa, or a `ResidualProfile`. It moves K_max and
        the stress ratio, and counts toward fracture but not collapse.
    scatter
        With a law, how growth varies about it. A calibration brings its own.
    correlations
        Triples such as ``("ln_C", "m", -0.9)``: two uncertain parameters and their Pearson correlation.
    """

    kind: ClassVar[str] = "component"
    growth: Any = setting()
    geometry: Geometry = setting(default=None)
    load: Load = setting(default=None)
    _: KW_ONLY
    initial_size: Value = parameter("length", low=0)
    critical_size: Value = parameter("length", low=0, default=None)
    toughness: Value = parameter("intensity", low=0, default=None)
    yield_stress: Value = parameter("stress", low=0, default=None)
    tensile_strength: Value = parameter("stress", low=0, default=None)
    modulus: Value = parameter("stress", low=0, default=None)
    peak_stress: Value = setting("stress", default=None)
    peak_period: float | None = setting("cycles", default=None)
    yielding: str = setting(default="continuous")
    residual_stress: Value = parameter("stress", default=None)
    scatter: Scatter | None = setting(default=None)
    correlations: Sequence[tuple[str, str, float]] = setting(default=())

    __eq__, __hash__ = object.__eq__, object.__hash__

    def __post_init__(self) -> None:
        if isinstance(self.residual_stress, Mapping):
            vars(self)["residual_stress"] = ResidualProfile.of("residual_stress", self.residual_stress)
        super().__post_init__()
        if isinstance(self.growth, GrowthCurve):
            self._complete_for_curve()
        if not isinstance(self.growth, GrowthLaw) and self.population is None:
            raise InputError(f"growth must be a growth law or a calibration, not {type(self.growth).__name__}")
        if self.population is not None and self.scatter is not None:
            raise InputError("a calibration brings its own scatter model")
        for name, kind in (("geometry", Geometry), ("load", Load)):
            if getattr(self, name) is None and self.population is not None:
                object.__setattr__(self, name, getattr(self.growth, name))
            if not isinstance(getattr(self, name), kind):
                raise InputError(f"the component needs a {name}")
        if self.initial_size is None:
            raise InputError("the component needs an initial_size")
        if self.critical_size is None and self.toughness is None:
            raise InputError("nothing ends the life: give critical_size, toughness or both")
        self.geometry.check_fits("initial_size", median(self.initial_size))
        if self.critical_size is not None:
            self.geometry.check_fits("critical_size", median(self.critical_size) * (1 - 1e-12))
        self.geometry.check_driven_by(self.load.quantity)
        self._check_strength()
        self._check_peaks()
        self._tune_load()
        self.realise(np.zeros((1, self.dimension))).check()

    def parameters(self) -> dict[str, Value]:
        profile = isinstance(self.residual_stress, ResidualProfile)  # it has parameters of its own
        return super().parameters() | ({"residual_stress": None} if profile else {})

    def _complete_for_curve(self) -> None:
        """A curve needs a geometry and a load only for fracture, and the least peak of a flight can be that load."""
        breakable, peak = self.toughness is not None or self.modulus is not None, self.peak_stress
        if self.geometry is None and not breakable:
            vars(self)["geometry"] = ConstantGeometry()
        if self.load is None and (peak is not None or not breakable):
            Domain(low=0).check("peak_stress", 1.0 if peak is None else peak)
            always = 1.0 if peak is None else float(peak.ppf(1e-12)) if is_random(peak) else peak
            quantity = getattr(self.geometry, "driven_by", "stress")
            vars(self)["load"] = ConstantLoad(**{f"{quantity}_range": max(always, 1e-6)})

    def _check_strength(self) -> None:
        if self.yielding not in YIELDING:
            raise InputError(f"unknown yielding '{self.yielding}'; {suggest(str(self.yielding), YIELDING)}")
        given = [value is not None for value in (self.yield_stress, self.tensile_strength, self.modulus)]
        if not any(given) and self.yielding == "continuous":
            return
        if not all(given):
            raise InputError("the plastic criteria need all of yield_stress, tensile_strength and modulus")
        if not median(self.yield_stress) <= median(self.tensile_strength) < median(self.modulus):
            raise InputError("tensile_strength must be at least yield_stress, and below modulus")

    def _check_peaks(self) -> None:
        if self.peak_stress is None:
            if self.peak_period is not None:
                raise InputError("peak_period needs a peak_stress")
            return
        Domain(low=0).check("peak_stress", self.peak_stress)
        if not (isinstance(self.peak_period, Real) and 0 < float(self.peak_period) < math.inf):
            raise InputError("peak_stress needs peak_period, the positive number of cycles in a flight")
        if self.toughness is None and self.modulus is None:
            raise InputError("a peak_stress can break the part only if it has a toughness, or the plastic criteria")
        if self.load.quantity != "stress":
            raise InputError("peak_stress needs a geometry that is loaded by a stress, not by a force or a pressure")

    def _tune_load(self) -> None:
        """Let the load suit its levels and blocks to the median part, early in its life."""
        typical = self.realise(np.zeros((1, self.dimension)))
        start = float(typical.initial_size[0])
        size = min(1.5 * start, (start + float(np.min(typical.geometry.max_size()))) / 2)

        def damage(ranges: Array, ratios: Array) -> Array:
            if self.residual_stress is None:
                return rates(typical.law, self.geometry.intensity(size, ranges), ratios, size)
            levels = np.stack(np.broadcast_arrays(ranges, ratios, 1.0), axis=-1)[None]
            return replace(typical.cracks, levels=levels).cycles_at(typical.initial_state * size / start).growth[0, 0]

        if (tuned := self.load.tuned(damage)) is not self.load:
            object.__setattr__(self, "load", tuned)
            for cached in ("inputs", "_layout", "variables"):
                vars(self).pop(cached, None)

    @property
    def population(self) -> Population | None:
        """What a calibration found, if the growth model is one."""
        return getattr(self.growth, "population", None)

    @property
    def _flaw(self) -> FlawPosterior | None:
        """The joint posterior of the flaws and of this growth model, if the initial size comes from one."""
        origin = origin_of(self.initial_size)
        return origin if origin and origin.growth == (self.population or self.growth) else None

    @cached_property
    def light(self) -> "Component":
        """The same component with only what it needs of a calibration, for sending to other processes."""
        if self.population is None:
            return self
        light = copy.copy(self)
        for cached in ("inputs", "belief"):  # they refer to the whole component
            vars(light).pop(cached, None)
        vars(light).update(growth=SimpleNamespace(population=self.population), light=light)
        return light

    @cached_property
    def inputs(self) -> Inputs:
        """The parameters that are distributions. They take the first of the `variables`."""
        load = self.load if self.residual_stress is None else self.load.with_compression()
        owners: dict[str, Parametric] = {"geometry": self.geometry, "load": load, "component": self}
        if retardation := getattr(self.load, "retardation", None):
            owners["retardation"] = retardation
        if isinstance(self.residual_stress, ResidualProfile):
            owners["residual_stress"] = self.residual_stress
        if self.population is None:
            owners = {"law": self.growth, "scatter": self.scatter or RandomVariable(), **owners}
        return Inputs.of(owners, self.correlations)

    @cached_property
    def _layout(self) -> list[tuple[str, Scope]]:
        """The name and the scope of each variable: the inputs, a posterior, the scatter, peaks, and the load's own."""
        inputs, population = self.inputs, self.population
        scatter = population.scatter if population else self.scatter or RandomVariable()
        varying = scatter.variables(calibrated=population is not None)
        owned = [Scope.SERVICE if owner == "load" else Scope.PART for owner, _ in inputs.places]
        return [
            *zip(inputs.names, owned, strict=True),
            *[("posterior", Scope.MATERIAL)] * ((population.dimension if population else 0) + OWN * bool(self._flaw)),
            *zip(varying, scatter_scopes(varying), strict=True),
            *[("peak stress", Scope.CRACK)] * (self.peak_stress is not None),
            *((name, Scope.CRACK if name in self.load.memoryless else Scope.SERVICE) for name in self.load.variables()),
        ]

    @cached_property
    def variables(self) -> list[str]:
        """The name of each standard normal variable. The variables of a group, such as a field, share a name."""
        return [name for name, _ in self._layout]

    @cached_property
    def scopes(self) -> np.ndarray:
        """The `Scope` of each of the `variables`."""
        return np.array([scope for _, scope in self._layout], int)

    @cached_property
    def belief(self) -> Belief:
        """The distribution of the parts that every forecast is made from."""
        return Prior(self.light.realise, self.dimension)

    @property
    def dimension(self) -> int:
        """The number of standard normal variables that describe one part."""
        return len(self.variables)

    def realise(self, u: Array) -> Parts:
        """The parts at ``(n, dimension)`` standard normal points."""
        return self._parts(self.inputs, u)

    def _after_findings(self, u: Array) -> Array:
        """The points with the material's variables moved to the posterior of `_flaw`, if there is one."""
        if (flaw := self._flaw) is None:
            return u
        moved, material = np.array(u, float), self.scopes == Scope.MATERIAL
        moved[:, material] = flaw.map.from_standard(u[:, material])
        return moved

    def _parts(self, inputs: Inputs, u: Array) -> Parts:
        first, u = len(inputs.names), self._after_findings(u)
        owners, fit = inputs.realise(u[:, :first]), None
        if self.population is not None:
            shared = self.population.values(u[:, first : first + self.population.dimension])
            owners["law"], owners["scatter"], fit = self.population.models(shared, self.load)
            first += self.population.dimension
        own = owners["component"]
        if flaw := self._flaw:
            scores = u[:, : len(inputs.names)] @ inputs.joint.normal_factor[inputs.names.index("initial_size")]
            own = own.sampled({"initial_size": flaw.sizes(u[:, first : first + OWN], scores)})
            owners["law"], first = faster(owners["law"], u[:, first + OWN - 1]), first + OWN
        size, toughness = (math.inf if value is None else value for value in (own.critical_size, own.toughness))
        last = self.dimension - len(self.load.variables())
        variation = owners["scatter"].realise(u[:, first : last - (self.peak_stress is not None)], fit)
        strength = None if own.modulus is None else (own.yield_stress, own.tensile_strength, own.modulus)
        models = owners["law"], owners["geometry"], owners["load"].realise(u[:, last:]), variation
        parts = Parts(
            *models,
            column(own.initial_size, len(u)),
            size,
            toughness,
            strength,
            owners.get("retardation"),
            residual_stress=owners.get("residual_stress", own.residual_stress),
            plateau=self.yielding == "plateau",
        )
        if self.peak_period is None:
            return parts
        return replace(parts, peaks=FlightPeaks.at(self.peak_stress, self.peak_period, u[:, last - 1]))

    def lives(self, u: Array) -> Array:
        """Cycles to failure at ``(n, dimension)`` standard normal points."""
        return CrackHistory.of(self.realise(u), with_sizes=False).life

    def limit_state(self, cycles: float) -> Callable[[Array], Array]:
        """g(u) = ln(life / cycles), for the methods of `bayesfcg.reliability` with ``StandardNormal(dimension)``.

        Near and below a threshold it is changed, though never in sign, so that it stays finite and sloping.
        """
        count = float(check_cycles(cycles)[0])
        return lambda u: CrackHistory.of(self.realise(u), with_sizes=False).limit_state(count)

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """Reasons not to trust any prediction for this component, such as extrapolation beyond the tests."""
        inherited = self.population.warnings if self.population else ()
        coverage = self.population.coverage if self.population else None
        return (
            *inherited,
            *self._input_warnings(),
            *warnings_about(self.realise(usual_points(self.dimension)), coverage),
        )

    def _input_warnings(self) -> list[str]:
        found = self.inputs.warnings() + [OTHER_GROWTH] * bool(origin_of(self.initial_size) and not self._flaw)
        if drawn := self.inputs.joint.drawn:
            from bayesfcg.prediction.draws import lost_dependence, map_warnings  # SciPy's distributions import slowly

            def lives(own: bool) -> Array:
                inputs = replace(self.inputs, smooth=not own)
                return over_samples(
                    lambda u: CrackHistory.of(self._parts(inputs, u), with_sizes=False).life,
                    self.dimension,
                    8192,
                    seed=0,
                )

            found += map_warnings(min(len(group.draws) for _, group in drawn), lives)
            found += lost_dependence([([self.inputs.names[i] for i in own], group.draws) for own, group in drawn])
        return found

    def life(self, samples: int = 65_536, seed: int = 1) -> LifeDistribution:
        """The predictive distribution of the cycles that remain: from new, or after the last inspection."""
        return LifeDistribution.of(self.belief.over_samples(self.belief.remaining_lives, samples, seed), self.warnings)

    def failure_modes(self, within: float = math.inf, samples: int = 4096, seed: int = 1) -> dict[str, float]:
        """The share of each mode, such as ``"fracture"``, among the parts that fail ``within`` cycles from new."""
        return mode_shares(self.belief.over_samples(self.belief.ends, samples, seed), within - self.belief.now)

    def size(self, cycles: Sequence[float] | Array, samples: int = 4096, seed: int = 1) -> SizeForecast:
        """The predictive distribution of the crack size at each of the cycle counts from new."""
        counts = np.sort(check_cycles(cycles))
        sizes = self.belief.over_samples(lambda u: self.belief.sizes(u, counts), samples, seed)
        measure = "size" if len(self.geometry.dimensions) == 1 else "depth"
        return replace(SizeForecast.of(counts, sizes, self.warnings), measure=measure)

    def length(self, cycles: Sequence[float] | Array, samples: int = 4096, seed: int = 1) -> SizeForecast:
        """`size` for the whole length on the surface of a crack with two dimensions."""
        self.geometry.check_length(0.0)
        counts = np.sort(check_cycles(cycles))
        lengths = self.belief.over_samples(lambda u: self.belief.sizes(u, counts, length=True), samples, seed)
        return replace(SizeForecast.of(counts, lengths, self.warnings), measure="length")

    def failure_probability(
        self,
        cycles: float,
        method: str = "subset",
        *,
        cov: float = 0.05,
        samples: int | None = None,
        seed: int = 1,
        progress: Callable[[float], None] | None = None,
        executor: Executor = None,
    ) -> FailureProbability:
        """The probability of failure within ``cycles`` from new.

        Parameters
        ----------
        method
            ``"subset"``, ``"monte-carlo"``, ``"importance-sampling"``, ``"form"``, ``"sorm"``, or ``"collocation"``
            with the defaults of `collocation`.
        cov
            A simulation runs until its estimate has this coefficient of variation.
        samples
            A fixed size for Monte Carlo instead.
        progress
            Called with the fraction done.
        executor
            A `concurrent.futures` executor or a Dask client, to run the chunks of Monte Carlo.
        """
        return failure_probability(self, cycles, method, Effort(cov, samples, seed, progress, executor))

    def failure_curve(
        self,
        down_to: float = 1e-6,
        *,
        cov: float = 0.05,
        seed: int = 1,
        progress: Callable[[float], None] | None = None,
    ) -> FailureCurve:
        """pf against cycles from ``down_to`` up to 1, and the life at any pf in that range, from one simulation."""
        return failure_curve(self, down_to, cov=cov, seed=seed, progress=progress)

    def sensitivity(self, samples: int = 8192, seed: int = 1) -> SobolIndices:
        """The Sobol indices of ln(life), with correlated inputs grouped."""
        return sensitivity(self, samples, seed)

    def collocation(
        self, points: int | Sequence[int] = 4, *, sparse: bool = False, executor: Executor = None
    ) -> LifeSurface:
        """The life as a response surface through a Gauss–Hermite grid; see `bayesfcg.reliability.collocation`."""
        return life_surface(self, points, sparse, executor)

    def inputs_at(self, u: Array) -> dict[str, float]:
        """The value of each uncertain input, and of a calibration's shared parameters, at one standard normal point."""
        return {name: float(values[0]) for name, values in self.values_at(u[None]).items()}

    def values_at(self, u: Array) -> dict[str, Array]:
        """`inputs_at` for ``(n, dimension)`` points. An inferred flaw adds the parameters of its distribution."""
        first, u = len(self.inputs.names), self._after_findings(u)
        values = dict(zip(self.inputs.names, self.inputs.joint.from_standard(u[:, :first]).T, strict=True))
        if self.population is not None:
            shared = self.population.values(u[:, first : first + self.population.dimension])
            values |= {name: value for name, value in shared.items() if value.ndim == 1}
            first += self.population.dimension
        if self._flaw:
            median, sigma, shift = u[:, first : first + OWN].T
            values |= {"flaw.median": np.exp(median), "flaw.sigma": np.exp(sigma), "ln_rate_shift": shift}
        return values

    def importance(self, alpha: Array) -> Array:
        """Each variable's share of a unit direction, free of the order in which correlated inputs are listed.

        This is the square of Der Kiureghian's vector γ, the direction's gradient in the correlated normal variables.
        """
        first = len(self.inputs.names)
        gamma = np.concatenate([self.inputs.correlated_gradient(alpha[:first]), alpha[first:]])
        return gamma**2 / np.sum(gamma**2)
