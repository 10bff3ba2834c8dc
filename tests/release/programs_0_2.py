"""Programs written against release 0.2.0. Never edit one to make it pass: each stands for a user's program.

Each returns its numbers by name, with the relative tolerance that another random stream needs. Findings are simulated.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import stats

import bayesfcg as fcg

EXACT = 1e-3
POD = fcg.LognormalPOD(a50=1.5, sigma=0.4)
PLATE = fcg.ConstantGeometry(1.12), fcg.ConstantLoad(80)


@dataclass(frozen=True)
class Pore(fcg.PartThroughCrack):
    aspect_ratio: float

    @staticmethod
    def tips(a, c, p):
        root_q = np.sqrt(1 + 1.464 * min(a / c, c / a) ** 1.65)
        return min(1, np.sqrt(c / a)) / root_q, min(1, np.sqrt(a / c)) / root_q


@dataclass(frozen=True)
class StartsAndRipple(fcg.Load):
    start: float

    def levels(self):
        return np.array([[[0.1 * one, 0.9, 0.99], [one, 0.0, 0.01]] for one in np.atleast_1d(self.start)])


def _life(law, geometry, load, **more):
    return float(fcg.Component(law, geometry, load, **more).life(64).quantile(0.5))


def _plate(**more):
    law, flaw = fcg.Paris(stats.lognorm(0.3, scale=1e-8), 3), stats.lognorm(0.5, scale=0.3)
    return fcg.Component(law, *PLATE, initial_size=flaw, critical_size=20, **more)


def cracks_and_loads():
    paris, walker, load = fcg.Paris(1e-8, 3), fcg.Walker(1e-8, 3, gamma=0.6), fcg.ConstantLoad(100, 0.1)
    sizes, breaking = {"initial_size": 1, "critical_size": 10}, {"initial_size": 1, "toughness": 60}
    pipe, pressure = fcg.CylinderCrack(150, 10, 0.4), fcg.ConstantLoad(pressure_range=8)
    return {
        "own crack": (_life(paris, Pore(0.5), load, **sizes), 0.01),
        "own load": (_life(paris, fcg.EdgeCrack(50), StartsAndRipple(150), **breaking), EXACT),
        "hole": (_life(paris, fcg.HoleCornerCrack(6, 100, 1.0, 4), load, **breaking), 0.01),
        "embedded": (_life(paris, fcg.EmbeddedCrack(20, 300, 0.5, centre_depth=5), load, **breaking), 0.01),
        "pipe": (_life(paris, pipe, pressure, **breaking), 0.01),
        "residual stress": (_life(walker, fcg.EdgeCrack(100), load, residual_stress=80, **sizes), EXACT),
        "two stages": (_life(fcg.Bilinear(2e-8, 3, 4, C_low=2e-9), *PLATE, **sizes), EXACT),
    }


def inputs_from_draws():
    z = np.random.default_rng(0).standard_normal((2, 4000))
    draws = fcg.Draws({"first": 0.3 * np.exp(0.5 * z[0]), "C": 1e-8 * np.exp(0.3 * (0.6 * z[0] + 0.8 * z[1]))})
    drawn = fcg.Component(fcg.Paris(draws["C"], 3), *PLATE, initial_size=draws["first"], critical_size=20)
    flaws = fcg.screened(stats.lognorm(0.8, scale=0.5), POD)
    return {
        "life": (drawn.life().quantile([0.05, 0.5, 0.95]), 0.03),
        "screened": (flaws.ppf([0.5, 0.99]), EXACT),
    }


def lengths_and_repairs():
    models = fcg.Paris(stats.lognorm(0.3, scale=1e-8), 3), fcg.SurfaceCrack(10, 200, 0.5), fcg.ConstantLoad(100)
    part = fcg.Component(*models, initial_size=stats.lognorm(0.3, scale=0.3), critical_size=8)
    seen = fcg.update(part, [fcg.Inspection(1.5e6, "sized", length=4.0, sizing_sd=0.4)], samples=4096)
    results = [fcg.Inspection(9e5, "found", size_range=(2, 5), sizing_sd=0.2), fcg.Inspection(9e5, "repaired")]
    repaired = fcg.update(_plate(), results, samples=8192)
    return {
        "length": (seen.length([1.5e6]).quantile(0.5), 0.03),
        "life": (seen.life().quantile([0.1, 0.5]), 0.06),
        "after a repair": (repaired.life().quantile([0.1, 0.5]), 0.05),
    }


def flights_and_costs():
    part = _plate(toughness=stats.norm(34, 2), peak_stress=stats.gumbel_r(130, 8), peak_period=100)
    costs = fcg.Costs(inspection=1, repair=20, failure=5000, discount_rate=0.04, cycles_per_year=80_000)
    plan = fcg.plan_inspections(part, POD, 1.3e6, inspections=[7e5, 1e6], costs=costs, action="replace")
    return {
        "interval pf": (np.asarray(plan.interval_pf), 0.35),
        "hazard": (plan.max_hazard, 0.6),
        "cost": (plan.expected_cost, 0.2),
    }


def fleet_that_learns():
    sizes = [1.1, 2.4, 1.6, 0.9, 3.2, 1.4]
    log = pd.DataFrame({"tail": list("ABCDEF"), "cycles": 8e5, "result": "sized", "size [mm]": sizes})
    fleet = fcg.update_fleet(_plate(), fcg.read_findings(log, sizing_sd=0.2), horizon=5e5, shared=["C"])
    return {
        "C": (fleet.shared.summary().loc["C", ["posterior_q05", "posterior_q95"]].to_numpy(float), 0.04),
        "expected failures": (fleet.expected_failures, 0.25),
    }


def findings_in_pymc():
    import pymc as pm

    from bayesfcg.pymc import observe_findings

    findings = {
        "A": [fcg.Inspection(6e5, "not-found", pod=POD), fcg.Inspection(1e6, "sized", size=1.5, sizing_sd=0.2)],
        "B": [fcg.Inspection(2.2e6, "failed")],
    }
    with pm.Model() as model:
        law = fcg.Paris(ln_C=pm.Normal("ln_C", -18.4, 0.3), m=3)
        observe_findings(findings, 0.3, law, *PLATE, critical_size=20)
    density = model.compile_logp()
    return {"log density": (np.array([float(density({"ln_C": one})) for one in (-18.5, -18.3)]), EXACT)}


QUICK = (cracks_and_loads, inputs_from_draws, lengths_and_repairs, flights_and_costs, fleet_that_learns)
SLOW = (findings_in_pymc,)
