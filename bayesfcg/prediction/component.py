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

from bayesfcg._kernels import Array
from bayesfcg._parameters import Domain, Parametric, Value, is_random, median, parameter, setting
from bayesfcg._spread import Executor
from bayesfcg._variables import Variables
from bayesfcg.engine.belief import Belief
from bayesfcg.engine.crack_history import CrackHistory
from bayesfcg.engine.parts import Parts
from bayesfcg.engine.service_model import ServiceModel
from bayesfcg.errors import InputError, suggest
from bayesfcg.loads import ConstantLoad, Load
from bayesfcg.mechanics.criteria import YIELDING
from bayesfcg.mechanics.geometries import ConstantGeometry, Geometry
from bayesfcg.mechanics.laws import GrowthCurve, GrowthLaw
from bayesfcg.mechanics.laws.base import rates
from bayesfcg.mechanics.profiles import ResidualProfile
from bayesfcg.prediction.failure import FailureProbability
from bayesfcg.prediction.failure_curve import FailureCurve, failure_curve
from bayesfcg.prediction.forecasts import LifeDistribution, SizeForecast, check_cycles, mode_shares
from bayesfcg.prediction.inputs import Inputs
from bayesfcg.prediction.life_surface import LifeSurface, life_surface
from bayesfcg.prediction.methods import Effort, failure_probability
from bayesfcg.prediction.part_distribution import PartDistribution
from bayesfcg.prediction.population import Population
from bayesfcg.prediction.sensitivity import sensitivity
from bayesfcg.prediction.shared import Shared
from bayesfcg.prediction.validity import usual_points, warnings_about
from bayesfcg.reliability import SobolIndices
from bayesfcg.reliability.estimates import BOUND_BELOW
from bayesfcg.scatter import Scatter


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
    _shared: Shared | None = setting(default=None, repr=False)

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
            cracks = replace(typical.cracks, levels=levels, scales=np.ones((1, 1)))
            return cracks.cycles_at(typical.initial_state * size / start).growth[0, 0]

        if (tuned := self.load.tuned(damage)) is not self.load:
            object.__setattr__(self, "load", tuned)
            del vars(self)["distribution"]

    @property
    def population(self) -> Population | None:
        """What a calibration found, if the growth model is one."""
        return getattr(self.growth, "population", None)

    @cached_property
    def light(self) -> "Component":
        """The same component with only what it needs of a calibration, for sending to other processes."""
        if self.population is None:
            return self
        light = copy.copy(self)
        for cached in ("distribution", "belief"):  # they refer to the whole component
            vars(light).pop(cached, None)
        vars(light).update(growth=SimpleNamespace(population=self.population), light=light)
        return light

    @cached_property
    def distribution(self) -> PartDistribution:
        """The map from standard normal variables to parts, which the engine uses."""
        return PartDistribution.of(self, self._shared or Shared())

    @property
    def inputs(self) -> Inputs:
        """The parameters that are distributions. They take the first of the `variables`."""
        return self.distribution.inputs

    @property
    def layout(self) -> Variables:
        """The `variables` in blocks, with their scopes and their dependence."""
        return self.distribution.variables

    @property
    def variables(self) -> list[str]:
        """The name of each standard normal variable. The variables of a group, such as a field, share a name."""
        return self.layout.names

    @cached_property
    def belief(self) -> Belief:
        """The distribution of the parts that every forecast is made from."""
        return Belief(ServiceModel.of(self.light))

    @property
    def dimension(self) -> int:
        """The number of standard normal variables that describe one part."""
        return self.layout.dimension

    def realise(self, u: Array) -> Parts:
        """The parts at ``(n, dimension)`` standard normal points."""
        return self.distribution.parts(u)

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
        inherited = [warning for one in (self.population, self._shared) if one for warning in one.warnings]
        coverage, usual = self.population.coverage if self.population else None, usual_points(self.dimension)
        return (*inherited, *self.distribution.warnings(), *warnings_about(self.realise(usual), coverage))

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
        bound_below: float = BOUND_BELOW,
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
        bound_below
            A pf that subset simulation shows to lie below this may be given as this bound, with ``is_bound`` set.
        """
        effort = Effort(cov, samples, seed, progress, executor, bound_below=bound_below)
        return failure_probability(self, cycles, method, effort)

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
        return self.distribution.values(u)

    def importance(self, alpha: Array) -> Array:
        """Each variable's share of a unit direction, free of the order in which correlated inputs are listed.

        This is the square of Der Kiureghian's vector γ, the direction's gradient in the correlated normal variables.
        """
        gamma, own = np.array(alpha, float), self.layout.columns(lambda one: one.owner == "inputs")
        gamma[own] = self.inputs.correlated_gradient(alpha[own])
        return gamma**2 / np.sum(gamma**2)
