"""Simulation-based calibration (Talts and others, 2018) of the default model, on simulated panels.

python benchmarks/simulation_based_calibration.py [--replicates 120] [--case NAME] [--ranks FOLDER]

Each replicate draws parameters from fixed priors, simulates tests by brute force without the package's simulator, and
fits them. If likelihood and sampler are right, each true value's rank among the posterior draws is uniform. The exit
status is 0 if the right cases pass and the wrong one fails.
"""

import argparse
import sys
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import stats
from simulate_panels import Material, matern_departure

import bayesfcg as fcg

PRIORS = {
    "ln_C": stats.norm(-8.6, 0.2),
    "m": stats.norm(3.0, 0.3),
    "ln_rate_sd": stats.lognorm(0.4, scale=0.1),
    "m_sd": stats.lognorm(0.4, scale=0.2),
    "scatter_correlation": stats.beta(2, 2, loc=-1, scale=2),
    "departure_sd": stats.lognorm(0.4, scale=0.08),
    "resistance_cov": stats.lognorm(0.4, scale=0.14),
    "correlation_length": stats.lognorm(0.4, scale=1.5),
    "roughness": stats.lognorm(0.4, scale=0.06),
    "gauge_sd": stats.lognorm(0.4, scale=0.04),
}
# Each case is a kind of record, the priors that differ, and what the fitted model wrongly holds fixed.
CASES = {
    "fixed-sizes": ("sizes", {}, {}),
    "fixed-cycles": ("cycles", {}, {}),
    "noisy-gauge": ("cycles", {"gauge_sd": stats.lognorm(0.3, scale=0.3)}, {}),
    "wrong-likelihood": ("sizes", {}, {"resistance_cov": 0.0, "correlation_length": 1.0}),
}
PANELS, SIZES, EVERY, LEVEL = 8, np.linspace(9, 30, 22), 6000, 0.05
# This stress puts ΔK = 1 amid the tests, so that independent priors on ln C and m give tests of a similar length.
GEOMETRY, STRESS = fcg.CenterCrack(152.4), 4.2


def ln_dk(specimens):
    """ln ΔK of every increment."""
    middles = np.concatenate([np.sqrt(one.sizes[1:] * one.sizes[:-1]) for one in specimens])
    return np.log(STRESS * np.sqrt(np.pi * middles / 1000 / np.cos(np.pi * middles / 152.4)))


def records(truth, kind, departure, centre, seed):
    """Panels read at fixed sizes, or at fixed cycles until a reading passes the last size."""
    rng, specimens = np.random.default_rng(seed), []
    own = {name: value for name, value in truth.items() if name not in ("ln_C", "departure_sd", "gauge_sd")}
    material = Material(ln_rate=truth["ln_C"] + truth["m"] * centre, reference_dk=np.exp(centre), **own)
    for i in range(PANELS):
        sizes, cycles = material.curve(rng, STRESS, start=8.0, end=60.0, departure=departure)
        errors = truth["gauge_sd"] * rng.standard_normal(500)
        if kind == "sizes":
            read, counts = SIZES, np.interp(SIZES + errors[: len(SIZES)], sizes, cycles)
        else:
            counts = np.interp(SIZES[0], sizes, cycles) + EVERY * np.arange(500)
            read = np.interp(counts, cycles, sizes) + errors
            last = np.argmax(read > SIZES[-1] - 3) + 1
            read, counts = read[:last], counts[:last]
        specimens.append(fcg.Specimen(f"P{i}", counts - counts[0], read))
    return specimens


def simulate(truth, kind, rng):
    """The model centres its scatter and its departure on the increments, so pilot runs find where those lie."""
    path, seed = matern_departure(rng, truth["departure_sd"], -1.0, 1.5), rng.integers(2**32)
    specimens = records(truth, kind, None, 0.0, seed)
    for _ in range(2):
        x = ln_dk(specimens)
        line = np.polyfit(x, path(x), 1)
        specimens = records(truth, kind, lambda at, line=line: path(at) - np.polyval(line, at), x.mean(), seed)
    return specimens


def replicate(case, number):
    """The rank of each true value among 100 thinned draws, spread evenly over 0 to 1."""
    kind, changed, fixed = CASES[case]
    rng, priors = np.random.default_rng([number, len(kind)]), PRIORS | changed
    truth = {name: prior.rvs(random_state=rng) for name, prior in priors.items()}
    given = priors | fixed
    law, gauge_sd = fcg.Paris(ln_C=given.pop("ln_C"), m=given.pop("m")), given.pop("gauge_sd")
    load, scatter = fcg.ConstantLoad(STRESS, 0.2), fcg.RandomField(**given)
    model = fcg.CalibrationModel(simulate(truth, kind, rng), law, GEOMETRY, load, scatter=scatter, gauge_sd=gauge_sd)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", fcg.ResultWarning)  # the chains are short on purpose
        draws = model.fit(200, tune=120, chains=2, target_accept=0.8, seed=number).posterior
    below = {name: int((draws[name][:, ::4] < truth[name]).sum()) for name in truth if name not in fixed}
    return {name: (count + rng.uniform()) / 101 for name, count in below.items()}


def judge(ranks):
    """Kolmogorov–Smirnov p-values of the ranks (bias) and of their distances from the middle (width)."""
    folded = 2 * (ranks - 0.5).abs()
    table = pd.DataFrame({"mean rank": ranks.mean(), "in 90 %": (folded < 0.9).mean()})
    for name, values in (("p bias", ranks), ("p width", folded)):
        table[name] = [stats.kstest(values[column], "uniform").pvalue for column in values]
    return table, min(2 * len(table) * table[["p bias", "p width"]].min(axis=None), 1.0)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replicates", type=int, default=120)
    parser.add_argument("--case", choices=CASES, action="append")
    parser.add_argument("--ranks", type=Path, help="a folder for the ranks, as CSV")
    options, as_expected = parser.parse_args(), True
    for case in options.case or CASES:
        ranks = pd.DataFrame([replicate(case, number) for number in range(options.replicates)])
        if options.ranks:
            ranks.to_csv(options.ranks / f"{case}.csv", index=False)
        table, p = judge(ranks)
        print(f"\n{case}: {'passes' if p > LEVEL else 'fails'}, Bonferroni p = {p:.2g}")
        print(table.to_string(float_format="{:.3g}".format), flush=True)
        as_expected &= (p > LEVEL) != bool(CASES[case][2])
    return not as_expected


if __name__ == "__main__":
    sys.exit(main())
