"""Programs written against release 0.1.0. Never edit one to make it pass: each stands for a user's program.

Each returns its numbers by name, with the relative tolerance that another random stream needs.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import stats

import bayesfcg as fcg

EXACT = 1e-3
POD = fcg.LognormalPOD(a50=1.5, a90=2.5)


@dataclass(frozen=True)
class ClosureLaw(fcg.GrowthLaw):
    m: float | None = None

    @staticmethod
    def formula(dk, ratio, size, p):
        C, m = p[0], p[1]
        return C * ((0.5 + 0.4 * ratio) * dk) ** m


@dataclass(frozen=True)
class TaperedStrip(fcg.Geometry):
    length: float

    @staticmethod
    def formula(size, p):
        return 1.12 + size / p[0]


def _life(law, geometry, load, **sizes):
    return float(fcg.Component(law, geometry, load, **sizes).life(64).quantile(0.5))


def _bracket():
    law, load = fcg.Paris(C=stats.lognorm(0.3, scale=1e-8), m=3), fcg.ConstantLoad(stress_range=80, ratio=0.1)
    flaw = stats.lognorm(0.6, scale=0.4)
    return fcg.Component(law, fcg.EdgeCrack(width=100), load, initial_size=flaw, critical_size=20)


def plain_lives():
    paris, panel, load = fcg.Paris(1e-8, 3), fcg.CenterCrack(100), fcg.ConstantLoad(90, 0.1)
    sizes = {"initial_size": 2, "critical_size": 30}
    overloads = fcg.BlockLoad([160, 80], [1, 1000], retardation=fcg.Willenborg(yield_stress=400, shutoff=2.5))
    surface = fcg.SurfaceCrack(thickness=20, width=200, aspect_ratio=0.5)
    specimen, force = fcg.CompactTension(width=50, thickness=10), fcg.ConstantLoad(force_range=5, ratio=0.1)
    return {
        "walker": (_life(fcg.Walker(1e-8, 3, gamma=0.6), fcg.EdgeCrack(100), load, **sizes), EXACT),
        "forman": (_life(fcg.Forman(5e-7, 3, K_c=70), panel, load, **sizes), EXACT),
        "own classes": (_life(ClosureLaw(3e-7, 3.2), TaperedStrip(80), load, initial_size=1, toughness=60), EXACT),
        "history": (_life(paris, panel, fcg.HistoryLoad([10, 120, 40, 90, -20, 100]), **sizes), EXACT),
        "retarded blocks": (_life(paris, panel, overloads, **sizes), 0.01),
        "surface crack": (_life(paris, surface, load, initial_size=1, critical_size=15), 0.01),
        "compact specimen": (_life(paris, specimen, force, initial_size=12, critical_size=35), EXACT),
        "rate": (float(ClosureLaw(3e-7, 3.2).rate(12.0, 0.1)), EXACT),
        "intensity": (float(TaperedStrip(80).intensity(5.0, 100.0)), EXACT),
    }


def new_part():
    part = _bracket()
    wandering = fcg.MarkovLoad(stats.weibull_min(2, scale=70), correlation_length=1e5)
    random = fcg.Component(fcg.Paris(1e-8, 3), fcg.CenterCrack(100), wandering, initial_size=2, critical_size=30)
    return {
        "life": (part.life().quantile([0.05, 0.5, 0.95]), 0.02),
        "size": (part.size([300_000]).quantile(0.5), 0.02),
        "form": (part.failure_probability(300_000, method="form").pf, 0.01),
        "subset": (part.failure_probability(300_000, method="subset").pf, 0.25),
        "markov life": (random.life(4096).quantile([0.1, 0.5, 0.9]), 0.04),
    }


def updated_part():
    results = [fcg.Inspection(400_000, "not-found", pod=POD), fcg.Inspection(800_000, "sized", size=2.1, sizing_sd=0.2)]
    seen = fcg.update(_bracket(), results)
    return {
        "sizes": (seen.size([0, 800_000]).quantile(0.5), 0.05),
        "life": (seen.life().quantile([0.05, 0.5, 0.95]), 0.06),
        "pf": (seen.failure_probability(1_150_000, cov=0.1).pf, 0.4),
        "cycles": (seen.cycles, EXACT),
    }


def fleet_and_plan():
    table = {"part": ["A", "B"], "cycles": 8e5, "result": ["not-found", "sized"], "size [mm]": [None, 1.9]}
    findings = fcg.read_findings(pd.DataFrame(table), pod=POD, sizing_sd=0.1)
    fleet = fcg.update_fleet(_bracket(), findings, horizon=600_000)
    plan = fcg.plan_inspections(_bracket(), POD, 1_200_000, inspections=[600_000])
    return {
        "riskiest": (fleet.table["pf"].iloc[0], 0.3),
        "short lives": (fleet.table["remaining_life_q05"].to_numpy(), 0.15),
        "expected failures": (fleet.expected_failures, 0.3),
        "interval pf": (np.asarray(plan.interval_pf), 0.35),
        "repairs": (plan.expected_repairs, 0.15),
    }


def calibrated_part():
    fit = fcg.calibrate(fcg.load_dataset("hudak"), fcg.Paris(), fcg.ConstantGeometry(), fcg.ConstantLoad(100))
    part = fcg.Component(fit, initial_size=22.86, critical_size=40.64)
    seen = fcg.update(part, [fcg.Inspection(50_000, "sized", size=28.4, sizing_sd=0.1)])
    return {
        "m": (fit.summary().at["m", "mean"], 0.02),
        "ln_rate_sd": (fit.summary().at["ln_rate_sd", "mean"], 0.06),
        "life": (part.life().quantile([0.05, 0.5, 0.95]), 0.03),
        "updated life": (seen.life().quantile(0.5), 0.03),
    }


def own_pymc_model():
    import pymc as pm

    tests = fcg.load_dataset("hudak")[:8]
    model = fcg.CalibrationModel(tests, fcg.Paris(), fcg.ConstantGeometry(), fcg.ConstantLoad(100))
    with pm.Model() as own:
        model.observe(m=pm.Normal("m", 5, 0.2))
    return {"m": (model.fit(500, chains=2, pymc_model=own).summary().at["m", "mean"], 0.02)}


QUICK = (plain_lives, new_part, updated_part, fleet_and_plan)
SLOW = (calibrated_part, own_pymc_model)
