"""The ``[assess]`` section, and the failure probabilities that it asks for."""

from dataclasses import dataclass, replace
from itertools import product
from typing import Self

from bayesfcg.errors import InputError, announce, imprecise
from bayesfcg.prediction.agreement import headline
from bayesfcg.prediction.component import Component
from bayesfcg.prediction.failure import METHODS, FailureProbability, check_method
from bayesfcg.prediction.failure_curve import check_target, curve_of
from bayesfcg.prediction.forecasts import LifeDistribution, check_cycles
from bayesfcg.prediction.life_surface import LifeSurface, life_surface
from bayesfcg.prediction.methods import SIMULATIONS, Effort, failure_probability
from bayesfcg.prediction.sensitivity import indices_of
from bayesfcg.reliability.estimates import BOUND_BELOW
from bayesfcg.reliability.simulation import check_cov
from bayesfcg.reliability.stochastic_collocation import plan_grids
from bayesfcg.study.collocation import add_sampled_moments, describe_surface, predict_from_surface
from bayesfcg.study.estimates import add_curve, add_design_load, add_plots, add_sensitivity, row_of
from bayesfcg.study.objects import read_bound_below
from bayesfcg.study.outcome import Outcome
from bayesfcg.study.section import Section

_MOST_VALUES = 1000


@dataclass(frozen=True)
class Assessment:
    """At which cycles to find pf, and how."""

    section: Section
    cycles: tuple[float, ...]
    methods: tuple[str, ...]
    cov: float
    samples: int | None
    points: tuple[int, ...]
    grid: str
    target_pf: tuple[float, ...]
    sensitivity: bool
    bound_below: float

    @classmethod
    def read(cls, study: Section) -> Self:
        """Read the section, which may be absent."""
        section = study.table("assess", {})
        section.allow(
            "cycles", "methods", "cov", "samples", "points", "grid", "target_pf", "sensitivity", "bound_below"
        )
        samples = section.count("samples", None, most=1e10)
        methods = section.get("methods", list, ["monte-carlo" if samples else "subset"])
        with section.blame("points"):
            grids = plan_grids(0, section.numbers("points", default=(4,)), sparse=False)
        plan = cls(
            section,
            section.numbers("cycles", "cycles", ()),
            tuple(dict.fromkeys(map(str, methods))),
            section.number("cov", default=0.05),
            samples,
            tuple(grid.points for grid in grids),
            section.choice("grid", ("tensor", "sparse"), "tensor"),
            section.numbers("target_pf", default=()),
            section.get("sensitivity", bool, False),
            read_bound_below(section) or BOUND_BELOW,
        )
        for key in (key for key in ("cycles", "target_pf") if len(getattr(plan, key)) > _MOST_VALUES):
            raise section.error(f"give at most {_MOST_VALUES:,} values; target_pf gives a whole curve", key)
        with section.blame("cycles"):
            check_cycles(plan.cycles)
        with section.blame("target_pf"):
            for pf in plan.target_pf:
                check_target(pf)
        with section.blame("cov"):
            check_cov(plan.cov)
        with section.blame("methods"):
            for method in plan.methods:
                check_method(method)
        idle = set(plan.methods) - ({"collocation", "monte-carlo"} if "collocation" in plan.methods else set())
        if "methods" in section and idle and not plan.cycles:
            raise section.error("the key 'cycles' is missing: a failure probability needs a number of cycles")
        if "bound_below" in section and not (plan.cycles and "subset" in plan.methods):
            raise section.error('belongs to a pf at some cycles by the method "subset"', "bound_below")
        for key in ("points", "grid"):
            if key in section and "methods" not in section:
                raise section.error('belongs to methods = ["collocation"]', key)
        return plan

    @property
    def only_collocation(self) -> bool:
        """Whether the model is to be run on the grid alone. `run` then also reports the initial size and the life."""
        return self.methods == ("collocation",)

    def check_updated(self) -> None:
        """Refuse what cannot be done for a part that inspections have updated."""
        for method in (method for method in self.methods if method not in SIMULATIONS):
            raise self.section.error(
                f"'{method}' cannot be used after inspections: it needs independent standard normal variables, "
                "and the updated part is known only by simulation; use 'subset' or 'monte-carlo'",
                "methods",
            )
        if self.sensitivity:
            raise self.section.error(
                "cannot be used after inspections: it needs independent standard normal variables, and the updated "
                "part is known only by simulation",
                "sensitivity",
            )

    def run(self, part: Component, seed: int, outcome: Outcome, life: LifeDistribution | None = None) -> None:
        """Do all that the section asks, for a new or an updated part. Its ``life`` is for the plot."""
        if part.belief.posterior:
            self.check_updated()
        surface = self._collocate(part, seed, outcome) if "collocation" in self.methods else None
        found = self._estimates(part, surface, seed, outcome)
        for cycles in self.cycles if found else ():
            best = headline(*(one for one in found if one.cycles == cycles))
            outcome.results.setdefault("failure_probability", []).append({"method": best.method} | row_of(best))
        add_plots(found, life, outcome)
        add_design_load(part, found, outcome)
        source = surface if surface and self.only_collocation else part
        if self.target_pf:
            with outcome.step("pf against cycles") as progress, self.section.blame("target_pf"):
                lowest = min(self.target_pf)
                if isinstance(source, LifeSurface):
                    curve = curve_of(source.lives, part.dimension, source.warnings, lowest, self.cov, seed, progress)
                else:
                    curve = part.failure_curve(lowest, cov=self.cov, seed=seed, progress=progress)
                add_curve(curve, self.target_pf, outcome)
        if self.sensitivity:
            try:
                with outcome.step("Sobol indices") as progress:
                    add_sensitivity(indices_of(source.lives, part, 8192, seed, progress), outcome)
            except InputError as error:
                announce([imprecise("no-sobol-indices", f"There are no Sobol indices: {error}.")])

    def _estimates(
        self, part: Component, surface: LifeSurface | None, seed: int, outcome: Outcome
    ) -> list[FailureProbability]:
        """pf by each method at each number of cycles. The method that assumes least finds the credible interval."""
        direct = [method for method in METHODS if method in self.methods and method != "collocation"]
        found: dict[tuple[str, float], FailureProbability] = {}
        for method, cycles in product(self.methods, self.cycles):
            with outcome.step(f"pf at {self.section.usage.words(cycles)} by {method}") as progress:
                if surface and method == "collocation":
                    result = surface.failure_probability(cycles, cov=self.cov, seed=seed, progress=progress)
                else:
                    effort = Effort(
                        self.cov, self.samples, seed, progress, outcome.executor, method in direct[:1], self.bound_below
                    )
                    result = failure_probability(part, cycles, method, effort)
            found[method, cycles] = result
        for method, cycles in product(direct[1:], self.cycles):
            interval = found[method, cycles].credible_interval or found[direct[0], cycles].credible_interval
            found[method, cycles] = replace(found[method, cycles], credible_interval=interval)
        for method, cycles in product(self.methods, self.cycles):
            extras = {"form_beta": surface.form(cycles, seed).beta} if surface and method == "collocation" else {}
            rows = outcome.results.setdefault("reliability", {}).setdefault(method, [])
            rows.append(row_of(found[method, cycles]) | extras)
        return list(found.values())

    def _collocate(self, part: Component, seed: int, outcome: Outcome) -> LifeSurface:
        with self.section.blame("points"):
            plan_grids(part.dimension, self.points, self.grid == "sparse")
        with outcome.step("Collocation"):
            surface = life_surface(part, self.points, self.grid == "sparse", outcome.executor)
            describe_surface(surface, self.grid, outcome)
            if self.only_collocation:
                predict_from_surface(surface, seed, outcome)
        if "monte-carlo" in self.methods:
            with outcome.step("Moments by monte-carlo"):
                add_sampled_moments(part, self.samples, seed, outcome)
        return surface
