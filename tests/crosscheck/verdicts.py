"""Compare the package's answers with the quadrature's."""

import time
from dataclasses import dataclass

import numpy as np

from .answers import Estimate, answer
from .flights import FlightQuadrature
from .problems import last_cycles
from .quadrature import NEGLIGIBLE, converged
from .shared import true_shared

Z_LIMIT = 4.0
"""The stated errors by which a result may be off. An honest error is exceeded so once in 16,000 results."""
RESOLVED = 1e-8
"""Down to here a pf must be estimated, to a cov of `LARGEST_COV`, without a warning. Below, a bound will do."""
LARGEST_COV = 0.35
AIM, SEARCH_COV = 0.88, 0.06
"""The share of its limit that the manual says a search aims at, and the error of that search."""
INTERVALS = 7
"""How many of a plan's intervals are checked, since the quadrature's cost grows as their cube."""


@dataclass(frozen=True)
class Verdict:
    """One result beside the truth. ``error`` is the truth's own, and ``excused`` says that a warning is in order.

    A result ``may_bound`` the truth by a thousandth of its plan's limit.
    """

    seed: int
    kind: str
    label: str
    truth: float
    error: float
    estimate: Estimate
    warnings: tuple[str, ...]
    excused: bool
    seconds: float
    may_bound: bool = False

    @property
    def z(self):
        """The error in stated errors, positive on the safe side. NaN for a bound, or a truth too small to know."""
        if self.estimate.is_bound or self.truth < NEGLIGIBLE or not self.estimate.pf > 0:
            return np.nan
        variance = np.log1p(self.estimate.cov**2) + max(self.error, 0.003) ** 2
        return float(np.log(self.estimate.pf / self.truth) / np.sqrt(variance))

    @property
    def wrong(self):
        if self.estimate.is_bound:
            return not self.estimate.pf >= max(self.truth * (1 - self.error) - NEGLIGIBLE, 1e-300)
        if self.truth < NEGLIGIBLE:
            return not 0 < self.estimate.pf < 10 * NEGLIGIBLE
        return not abs(self.z) <= Z_LIMIT

    @property
    def fault(self):
        """What is amiss, or an empty string."""
        if self.wrong and not self.warnings:
            return "SILENTLY-WRONG"
        if (
            self.truth >= RESOLVED
            and (self.estimate.is_bound or self.estimate.cov > LARGEST_COV)
            and not self.may_bound
        ):
            return "UNRESOLVED"
        if self.wrong and self.truth >= RESOLVED:
            return "WRONG"
        return "NEEDLESS-WARNING" if self.warnings and not self.excused else ""

    def __str__(self):
        estimate = f"{'<' if self.estimate.is_bound else ' '}{self.estimate.pf:9.3e} cov {self.estimate.cov:5.3f}"
        return (
            f"{self.seed:5} {self.kind:8}{self.label:11} truth {self.truth:9.3e} ±{self.error:5.1%} got {estimate} "
            f"z {self.z:+5.1f} {self.seconds:5.1f} s {self.fault} {' | '.join(self.warnings)}"
        ).rstrip()


def true_values(problem, estimates):
    """The truth of each estimate, and its relative error."""
    if problem.kind == "shared":
        return true_shared(problem)
    if problem.flights:
        return converged(problem, FlightQuadrature.answers, grids=FlightQuadrature)
    if problem.plan:
        history, ends = problem.histories[0], estimates[-1].ends
        return converged(problem.part, lambda grid: grid.interval_pf(history, problem.plan, ends))
    horizon = [problem.horizon]
    return converged(problem.part, lambda grid: np.concatenate([grid.pf(each, horizon) for each in problem.histories]))


def check(problem):
    """A verdict on each pf of the problem. A schedule that was searched for must also use up its risk, and no more."""
    started = time.process_time()
    estimates, raised = answer(problem)
    seconds = time.process_time() - started
    risk, until = problem.plan and problem.plan.risk, last_cycles(problem.histories[0]) + problem.horizon
    unworkable = bool(risk) and estimates[-1].pf > risk and bool(raised)
    estimates = estimates[:INTERVALS]
    truths, errors = true_values(problem, estimates)
    excused, verdicts = unworkable or truths.min() < RESOLVED, []
    for i, (estimate, truth, error) in enumerate(zip(estimates, truths, errors, strict=True)):
        claims = {estimate.label or f"{'interval' if problem.plan else 'part'} {i + 1}": estimate}
        if risk and (estimate.ends[-1] < until or (truth > risk and not unworkable)):
            claims[f"target {i + 1}"] = Estimate(AIM * risk, SEARCH_COV)
        for label, claim in claims.items():
            warnings = (*raised, *claim.warnings)
            slight = bool(risk) and claim.is_bound and claim.pf <= 1.1 * risk / 1000  # it is given survival
            verdicts.append(
                Verdict(problem.seed, problem.kind, label, truth, error, claim, warnings, excused, seconds, slight)
            )
    return verdicts
