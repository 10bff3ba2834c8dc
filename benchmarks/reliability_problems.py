"""FORM and subset simulation on the 26 reliability problems of otbenchmark, beside OpenTURNS.

In an environment of its own, from the project's root:

    pip install otbenchmark==0.2.1 openturns==1.24 scipy
    PYTHONPATH=. python benchmarks/reliability_problems.py [--seeds 20] [--only RP110 ...] [--design]

Columns: the mean pf of the first five seeds over the reference; the mean reported coefficient of variation over the
spread between seeds; the work (squared relative spread times evaluations, lower is better) here and in OpenTURNS,
at its 2,000 points a level; and FORM's beta here and in OpenTURNS. With --design: the two betas, the number of
design points, and pf over the reference for FORM, SORM and importance sampling, marked ? where it has not converged.
"""

import argparse
from functools import partial

import numpy as np
import openturns as ot
import otbenchmark
from scipy import stats

from bayesfcg.reliability import Joint, design_points, form, importance_sampling, sorm, subset_simulation


def to_scipy(marginal):
    """Return the same distribution from SciPy, matched by its family and two moments."""
    mean, sd = marginal.getMean()[0], marginal.getStandardDeviation()[0]
    shape = np.sqrt(np.log1p((sd / mean) ** 2)) if mean > 0 else 1.0
    for family in (stats.norm, stats.uniform, stats.gumbel_r, stats.expon, partial(stats.lognorm, shape)):
        scale = sd / family().std()
        candidate = family(loc=mean - scale * family().mean(), scale=scale)
        if all(abs(marginal.computeCDF(candidate.ppf(p)) - p) < 1e-8 for p in (0.01, 0.3, 0.9)):
            return candidate
    raise ValueError(f"no SciPy match for {marginal}")


def translate(event):
    """Return an OpenTURNS event as a limit state and its variables."""
    distribution, function = event.getAntecedent().getDistribution(), event.getFunction()
    assert distribution.hasIndependentCopula()
    sign = 1 if event.getOperator()(0, 1) else -1

    def g(x):
        return sign * (np.asarray(function(x))[:, 0] - event.getThreshold()) if len(x) else np.empty(0)

    return g, Joint([to_scipy(distribution.getMarginal(i)) for i in range(distribution.getDimension())])


def peer_subset(event, seed):
    ot.RandomGenerator.SetSeed(seed)
    algorithm = ot.SubsetSampling(event)
    algorithm.setMaximumOuterSampling(20)
    algorithm.setBlockSize(100)
    try:
        algorithm.run()
    except (RuntimeError, TypeError):  # a run that OpenTURNS gives up is left out
        return np.nan, np.nan
    return algorithm.getResult().getProbabilityEstimate(), 2000 * algorithm.getStepsNumber()


def peer_beta(event):
    solver = ot.AbdoRackwitz()
    solver.setMaximumIterationNumber(1000)
    try:
        algorithm = ot.FORM(solver, event, event.getAntecedent().getDistribution().getMean())
        algorithm.run()
    except (RuntimeError, TypeError):
        return np.nan
    return algorithm.getResult().getGeneralisedReliabilityIndex()


def work(pf, evaluations):
    return np.nanvar(pf, ddof=1) / np.nanmean(pf) ** 2 * np.nanmean(evaluations)


def design_methods(problems):
    print(f"{'problem':22}{'beta':>9}{'peer':>9}{'points':>7}{'form':>9}{'sorm':>9}{'sampled':>9}")
    for problem in problems:
        g, variables = translate(problem.getEvent())
        first, points = form(g, variables), design_points(g, variables)
        sampled = importance_sampling(g, variables, centres=points, max_evaluations=100_000)
        ratios = "".join(
            f"{one.pf / problem.getProbability():9.2f}" for one in (first, sorm(g, variables, first), sampled)
        )
        start = f"{problem.getName():22.21}{first.beta:9.4f}{peer_beta(problem.getEvent()):9.4f}{len(points):7}"
        print(start + ratios + "?" * (not sampled.converged), flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--seeds", type=int, default=20)
    parser.add_argument("--only", nargs="*")
    parser.add_argument("--design", action="store_true")
    options = parser.parse_args()
    ot.Log.Show(ot.Log.NONE)
    problems = otbenchmark.ReliabilityBenchmarkProblemList()
    problems = [problem for problem in problems if not options.only or problem.getName() in options.only]
    if options.design:
        design_methods(problems)
        return
    seeds, rows = range(1, options.seeds + 1), []
    print(f"{'problem':22}{'reference':>10}{'pf/ref':>8}{'cov/sd':>8}{'work':>9}{'peer':>9}{'beta':>9}{'peer':>9}")
    for problem in problems:
        event = problem.getEvent()
        g, variables = translate(event)
        results = [subset_simulation(g, variables, cov=0.1, seed=seed) for seed in seeds]
        pf = np.array([result.pf for result in results])
        row = (
            pf[:5].mean() / problem.getProbability(),
            np.mean([result.cov for result in results]) * pf.mean() / pf.std(ddof=1),
            work(pf, [result.evaluations for result in results]),
            work(*zip(*[peer_subset(event, seed) for seed in seeds], strict=True)),
            form(g, variables).beta,
            peer_beta(event),
        )
        rows.append(row)
        line = "{:22.21}{:10.2e}{:8.2f}{:8.2f}{:9.0f}{:9.0f}{:9.4f}{:9.4f}"
        print(line.format(problem.getName(), problem.getProbability(), *row), flush=True)
    accuracy, honesty, ours, theirs, _, _ = np.array(rows).T
    print(f"Within 20 % of the reference: {np.sum(np.abs(accuracy - 1) <= 0.2)} of {len(rows)}")
    print(f"Reported cov over spread: {honesty.min():.2f} to {honesty.max():.2f}")
    print(f"Work over OpenTURNS's, geometric mean: {stats.gmean(ours / theirs, nan_policy='omit'):.2f}")


if __name__ == "__main__":
    main()
