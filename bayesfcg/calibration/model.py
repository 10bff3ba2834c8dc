"""The statistical model of a set of tests."""

from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass, field, fields, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.stats.distributions import rv_frozen

from bayesfcg._kernels import Array
from bayesfcg._lazy import pm, pt
from bayesfcg._parameters import Value, is_random, refuse_tensors
from bayesfcg.calibration.assemble import Sample, assemble, prior_population
from bayesfcg.calibration.curves import predictive_curves
from bayesfcg.calibration.density import Density
from bayesfcg.calibration.misfit import invalid_tests
from bayesfcg.calibration.result import Calibration
from bayesfcg.calibration.sampler import Progress, Settings, sample_density
from bayesfcg.calibration.selection import Range, Selection
from bayesfcg.calibration.unknowns import GAUGE, Unknowns
from bayesfcg.errors import InputError, announce, unsafe
from bayesfcg.loads import ConstantLoad, Load
from bayesfcg.mechanics.experiment import Experiment
from bayesfcg.mechanics.geometries import ConstantGeometry, Geometry
from bayesfcg.mechanics.laws import GrowthLaw
from bayesfcg.records import Record, Specimen, by_kind
from bayesfcg.reliability.simulation import whole_number
from bayesfcg.scatter import RandomField, RandomVariable, Scatter, rate_likelihood


@dataclass(frozen=True, eq=False)
class CalibrationModel:
    """Test records, with the law and the scatter model to calibrate on them. ``print`` shows every prior.

    In ``law`` and ``scatter``, a number is held fixed, a frozen ``scipy.stats`` distribution is the prior, and a
    parameter that is left out gets its default prior.

    Parameters
    ----------
    specimens
        The records, from `read_tests` or `load_dataset`: each a `Specimen` or a `RateCurve`, in any mix.
    geometry, load
        Those of the tests. A specimen's own dimensions and load replace these. Curves of rates need neither.
    gauge_sd
        The standard deviation of one size reading in mm: a number, a prior, or None for the default prior.
    max_readings
        A specimen with more readings, as from a data logger, is thinned evenly to this many, with a warning.
    size_range, dk_range
        Limit the fit to the growth between two sizes in mm, or between two ΔK in MPa·√m.
    screen
        Whether to leave out, with a warning, readings that do not belong, and to take a specimen that did not grow as
        evidence on the threshold.
    yield_stress
        That of the specimens in MPa, to check their ligaments by ASTM E647, and to tell how far an overload reaches.
    keep_delays
        Whether to fit the growth after an overload in a specimen's own loads too, as if it had not been delayed.
    """

    specimens: Sequence[Record] = field(repr=False)
    law: GrowthLaw
    geometry: Geometry | None = None
    load: Load | None = None
    _: KW_ONLY
    scatter: Scatter = field(default_factory=RandomField)
    gauge_sd: Value = None
    max_readings: int = 500
    size_range: Range | None = None
    dk_range: Range | None = None
    screen: bool = True
    yield_stress: float | None = None
    keep_delays: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "specimens", tuple(self.specimens))
        self._check_kinds()
        self._check_options()
        if isinstance(self.scatter, RandomField | RandomVariable):
            if not self.tests.specimens:
                object.__setattr__(self, "scatter", self.scatter.without_field())
        elif self.tests.load.variables():
            raise InputError(f"tests under a {self.tests.load.kind} load need random-field or random-variable scatter")
        elif self.tests.curves or any(specimen.changing for specimen in self.tests.specimens):
            raise InputError("rates against ΔK, and loads that change, need random-field or random-variable scatter")
        if not self.unknowns.priors:
            raise InputError("every parameter is fixed, so there is nothing to calibrate")
        for specimen in self.tests.specimens if self.gauge_sd == 0 else ():
            if np.any(np.diff(specimen.sizes) <= 0):
                raise InputError(f"gauge_sd is 0, but a reading of specimen '{specimen.name}' repeats or falls")

    def _check_kinds(self) -> None:
        for name, kind in (("law", GrowthLaw), ("geometry", Geometry), ("load", Load), ("scatter", Scatter)):
            value = getattr(self, name)
            if not isinstance(value, kind) and (value is not None or name in ("law", "scatter")):
                raise InputError(f"{name} must be an instance of a {kind.__name__} class, not {value!r}")
        models = filter(None, (self.law, self.geometry, self.load, self.scatter))
        refuse_tensors(*models, advice="give it to observe() by name")
        for record in self.specimens:
            if not isinstance(record, Record):
                raise InputError(f"each record must be a Specimen or a RateCurve, not a {type(record).__name__}")
            if isinstance(record, Specimen) and self.geometry is None:
                raise InputError("records of size against cycles need the geometry of the tests")
            if isinstance(record, Specimen) and self.load is None and record.ratio is None:
                raise InputError(f"specimen '{record.name}' has no stress ratio of its own, so give the tests' load")

    def _check_options(self) -> None:
        for name in ("size_range", "dk_range"):
            if (ends := getattr(self, name)) is not None:
                if np.shape(ends) != (2,) or not 0 <= ends[0] < ends[1]:
                    raise InputError(f"{name} must be two values that rise from 0 or more, not {ends!r}")
                object.__setattr__(self, name, (float(ends[0]), float(ends[1])))
        if self.gauge_sd is not None:
            GAUGE.check("gauge_sd", self.gauge_sd)
        if self.yield_stress is not None and not 0 < self.yield_stress < np.inf:
            raise InputError(f"yield_stress must be positive, not {self.yield_stress:g}")
        if not any(isinstance(record, Specimen) for record in self.specimens):
            for name in ("gauge_sd", "size_range", "yield_stress"):
                if getattr(self, name) is not None:
                    raise InputError(f"{name} has no use for rates against ΔK, which come without sizes")

    def __getstate__(self) -> dict[str, object]:
        """Leave out the density, which is large and can be found again."""
        return {name: value for name, value in vars(self).items() if name != "density"}

    @cached_property
    def _selection(self) -> Selection:
        specimens, curves = by_kind(self.specimens)
        usable = tuple(specimen for specimen in specimens if np.ptp(specimen.cycles) > 0)
        warnings = tuple(
            unsafe(
                "single-reading",
                f"Specimen '{specimen.name}' has readings at one cycle count only, so it says nothing about growth.",
            )
            for specimen in specimens
            if specimen not in usable
        )
        tests = Experiment(usable, self.geometry or ConstantGeometry(), self.load or ConstantLoad(), tuple(curves))
        chosen = Selection(tests, warnings)
        chosen = chosen.without_delays(self.yield_stress, self.keep_delays)
        chosen = (chosen.screened() if self.screen else chosen).within(self.size_range, self.dk_range)
        resists = isinstance(self.scatter, RandomField | RandomVariable)
        chosen = chosen.with_arrests(resists and _has_threshold(self.law), self.screen)
        return chosen.thinned(whole_number(self.max_readings, "max_readings", least=2))

    @property
    def tests(self) -> Experiment:
        """The records as they are fitted: screened, limited to the ranges, and thinned to ``max_readings``."""
        return self._selection.tests

    @property
    def warnings(self) -> tuple[str, ...]:
        """The warnings about the tests that need no fit."""
        return (*self._selection.warnings, *invalid_tests(self.tests, self.yield_stress))

    @cached_property
    def unknowns(self) -> Unknowns:
        """The parameters, in the order that the likelihood takes them."""
        return Unknowns.of(self.tests, self.law, self.scatter, self.gauge_sd)

    @cached_property
    def density(self) -> Density:
        """The log posterior that `fit` samples, with its likelihood."""
        return Density.of(self.tests, self.unknowns, self.scatter)

    @property
    def names(self) -> list[str]:
        """The names of the records that are used: the specimens, and then the curves."""
        return self.tests.names

    @property
    def common_load(self) -> Load | None:
        """The load of every specimen, but for a load cell's jitter; or None if it differs between them or changes."""
        tests = self.tests
        if not tests.specimens or any(specimen.changing for specimen in tests.specimens):
            return None
        return tests.loads[0] if np.allclose(tests.levels, tests.levels[0], rtol=2e-3, atol=1e-9) else None

    @property
    def common_geometry(self) -> Geometry | None:
        """The geometry of every specimen, or None if it differs between them."""
        each = [self.tests.body_of(specimen) for specimen in self.tests.specimens]
        return each[0] if each and all(one is each[0] or one == each[0] for one in each) else None

    @property
    def priors(self) -> dict[str, rv_frozen]:
        """The prior of each free parameter, as a frozen ``scipy.stats`` distribution."""
        return {name: prior.distribution for name, prior in self.unknowns.priors.items()}

    @property
    def unused(self) -> set[str]:
        """The terms of the likelihood that mean nothing for this scatter model or these records."""
        names = {*rate_likelihood.DOMAINS, *self.scatter.terms().keys() - self.scatter.domains().keys()}
        names |= set() if self.tests.specimens else {"gauge_sd", "correlation_length"}
        return names - self.priors.keys()

    def __str__(self) -> str:
        tests = self.tests
        increments, points = sum(len(one.cycles) - 1 for one in tests.specimens), sum(len(c.dk) for c in tests.curves)
        records = [f"{len(tests.specimens)} specimens and {increments:,} increments"] if tests.specimens else []
        if tests.curves:
            records.append(f"{len(tests.curves)} curves and {points:,} rates")
        lines = [
            f"{type(self.law).__name__} law with {self.scatter.kind} scatter, for {', and '.join(records)}",
            f"ln_rate is ln da/dN (mm/cycle) at ΔK = {self.unknowns.reference[0]:.4g} MPa·√m",
        ]
        for name, given in self.unknowns.given.items():
            if name not in self.unused:
                lines.append(f"  {name:<20}" + (f"= {given:g}" if isinstance(given, float) else f"~ {given}"))
        return "\n".join(lines)

    def fit(
        self,
        draws: int | None = None,
        *,
        tune: int = Settings.tune,
        chains: int = Settings.chains,
        target_accept: float = Settings.target_accept,
        seed: int = 1,
        pymc_model: "pm.Model | None" = None,
        progress: Progress | None = None,
    ) -> Calibration:
        """Sample the posterior with NUTS.

        Parameters
        ----------
        draws, tune, chains, target_accept
            Draws and tuning steps per chain, the number of chains, and the acceptance rate that tuning aims for.
            Without ``draws`` there are 1,000, and chains that fail their diagnostics are run again, twice as long
            and with smaller steps; and five times as long if they then only mix slowly.
        pymc_model
            A ``pm.Model`` in which this model's `observe` was called, to sample instead. By default the posterior of
            `to_pymc` is sampled without its graph, which saves compiling it.
        progress
            Called with the fraction done.
        """
        if not 0 < target_accept < 1:
            raise InputError(f"target_accept must lie between 0 and 1, not {target_accept:g}")
        settings = Settings(Settings.draws if draws is None else draws, tune, chains, target_accept, seed)
        sample = self._sampler(pymc_model, progress)
        fit = assemble(self, sample(settings), seed)
        if draws is None and fit.diagnostics.warnings:
            fit = assemble(self, sample(settings.longer()), seed)
            if fit.diagnostics.warnings and not fit.diagnostics.divergences:  # more draws will mend this
                fit = assemble(self, sample(replace(settings.longer(), draws=5 * settings.draws)), seed)
        announce(fit.warnings)
        return fit

    def _sampler(self, pymc_model: "pm.Model | None", progress: Progress | None) -> Callable[[Settings], Sample]:
        if pymc_model is not None:
            from bayesfcg.calibration.graph import GraphSampler

            return GraphSampler(self, pymc_model)

        def sample(settings: Settings) -> Sample:
            points, statistics = sample_density(self.density, len(self.density.mode), settings, progress)
            return Sample(np.apply_along_axis(self.density.values, -1, points), statistics)

        return sample

    def to_pymc(self) -> "pm.Model":
        """This model as a ``pm.Model``, with one observed variable that has a likelihood term for each specimen."""
        import pymc as pm

        with pm.Model() as model:
            self.observe()
        return model

    def observe(self, **variables: "pt.TensorVariable | ArrayLike") -> "pt.TensorVariable":
        """Add the tests to the ``pm.Model`` in context as the observed ``crack_growth_records``, and return that.

        Each keyword gives a free parameter as a PyMC variable or expression: one value, or one for each specimen in
        the order of `names`. The others get this model's priors. The coefficient is one of ``ln_rate``, ``ln_C`` and
        ``C``, the last two in the law's units. The likelihood's argument is recorded as ``crack_growth``. To observe
        two sets of tests, nest a named ``pm.Model`` for each.
        """
        from bayesfcg.calibration.graph import observe

        if "batch_share" in self.priors:
            raise InputError("curves of one batch are not independent; leave the batches out, and model them in PyMC")
        return observe(self, variables)

    def prior_predictive(self, specimen: str | None = None, curves: int = 200, seed: int = 1) -> tuple[Array, Array]:
        """Cycles and sizes, each ``(curves, points)``, of parts drawn from the priors and tested as ``specimen``."""
        return predictive_curves(self.tests, prior_population(self, curves, seed), specimen, curves, seed)


def _has_threshold(law: GrowthLaw) -> bool:
    """One that is left out has a default prior, and one of a user's own shows only in a law that is not smooth."""
    threshold = law.shape_parameters().get("threshold", not law.smooth and "threshold" not in law.domains())
    return threshold is None or is_random(threshold) or threshold > 0


def calibrate(
    specimens: Sequence[Record],
    law: GrowthLaw,
    geometry: Geometry | None = None,
    load: Load | None = None,
    *,
    scatter: Scatter | None = None,
    gauge_sd: Value = None,
    max_readings: int = CalibrationModel.max_readings,
    **options: Any,
) -> Calibration:
    """Build a `CalibrationModel` and fit it. Keywords that it lacks, such as ``seed``, go to `CalibrationModel.fit`."""
    own = {one.name: options.pop(one.name) for one in fields(CalibrationModel) if one.name in options}
    scatter = scatter or RandomField()
    model = CalibrationModel(
        specimens, law, geometry, load, scatter=scatter, gauge_sd=gauge_sd, max_readings=max_readings, **own
    )
    return model.fit(**options)
