"""Draw a problem from a seed: a pair of features in turn, mostly a third, and a few of those that concern service."""

import functools
import itertools
from dataclasses import dataclass, field, replace

import numpy as np
from scipy import stats

import bayesfcg as fcg
from bayesfcg.engine.crack_history import CrackHistory
from bayesfcg.inspection.findings import RESTARTS, RESULTS

from .features import C_SIGMA, CRITICAL, FLAW, FLAW_SIGMA, OPTIONS, POSTERIORS, all_features, typical, typical_load

BACKGROUND, COSTLY_BACKGROUND = 0.1, 0.015
"""The chance of each further feature of service, so that 500 problems hold nearly every pair of the cheap ones."""
COSTLY = {
    "many-levels",
    "peaks",
    "failed",
    "ordered",
    "threshold",
    "residual-stress",
    "length",
    "pod-of-length",
    "breakthrough",
}
_OF_SERVICE = (*RESULTS, *OPTIONS, "dependence=correlations", "dependence=draws", "scatter=random-field")
_NEEDS_A_LENGTH = {"length", "pod-of-length", "breakthrough"}


@dataclass(frozen=True)
class Problem:
    """What the package is given, and what the simulation needs to know of it.

    ``plain`` is the ``part`` with independent inputs and no screening. The normal scores of its flaw and its C have the
    correlation ``rho``. A fleet has two ``records``, and the plan's ``options`` lack its times.
    """

    seed: int
    features: tuple[str, ...]
    question: str
    part: fcg.Component
    plain: fcg.Component
    rho: float
    screening: fcg.LognormalPOD | None
    records: tuple[tuple[fcg.Inspection, ...], ...] = ((),)
    shared: tuple[str, ...] = ()
    options: dict = field(default_factory=dict)


def _family(feature):
    return feature.split("=")[0]


@functools.cache
def _pairs():
    pairs = [pair for pair in itertools.combinations(all_features(), 2) if len({*map(_family, pair)}) == 2]
    return [pairs[i] for i in np.random.default_rng(0).permutation(len(pairs))]


def features_of(seed):
    rng = np.random.default_rng([seed, 0])
    drawn = [*_pairs()[seed % len(_pairs())], *rng.choice(all_features(), int(seed % 4 > 0))]
    drawn += [one for one in _OF_SERVICE if rng.random() < (COSTLY_BACKGROUND if one in COSTLY else BACKGROUND)]
    by_family = {_family(one): str(one) for one in reversed(drawn)}
    return tuple(reversed(by_family.values()))


def generate(seed, features=None):
    """Raises `InputError` where the package refuses the combination."""
    features, rng = features or features_of(seed), np.random.default_rng([seed, 1])
    chosen = dict(one.split("=") if "=" in one else (one, True) for one in features)
    plain = _plain_part(chosen)
    rho = float(rng.choice([-0.7, 0.7])) if "dependence" in chosen and "C" in plain.variables else 0.0
    screening = fcg.LognormalPOD(1.2 * plain.initial_size.median(), 0.3) if "screening" in chosen else None
    part = _dependent(plain, chosen.get("dependence"), rho, screening)
    problem = Problem(seed, features, _question(chosen, rng), part, plain, rho, screening)
    return _with_service(problem, chosen, _Findings(plain, chosen, rng))


def _question(chosen, rng):
    if "failed" in chosen:
        return "learning-fleet"
    planned = "action" in chosen or "repair-above" in chosen
    usual = rng.choice(["part", "fleet", "learning-fleet", "plan"], p=[0.4, 0.27, 0.05, 0.28])
    return chosen.get("question", "plan" if planned else str(usual))


def _plain_part(chosen):
    two_dimensions = "surface-crack" if _NEEDS_A_LENGTH & chosen.keys() else "constant"
    geometry = typical("geometry", chosen.get("geometry", two_dimensions))
    level = 5.5 / float(geometry.intensity(FLAW))  # the range at which the median flaw starts with this ΔK
    growth, scatter = _growth(chosen)
    if "calibration" in chosen:
        level *= 4 if chosen["calibration"] != "rates" else 1.3
    retardation = typical("retardation", chosen["retardation"]) if "retardation" in chosen else None
    ordered = "ordered" in chosen or bool(retardation)
    factor = stats.lognorm(0.08) if "uncertain-load" in chosen else 1
    load_kind = chosen.get("load", "blocks" if ordered or "many-levels" in chosen else "constant")
    load = typical_load(load_kind, level, geometry.driven_by, factor, ordered, retardation, "many-levels" in chosen)
    flaw = stats.lognorm(FLAW_SIGMA, scale=FLAW)
    return fcg.Component(growth, geometry, load, initial_size=flaw, scatter=scatter, **_ends(chosen, geometry, level))


def _growth(chosen):
    if "calibration" in chosen:
        return fcg.load_calibration(POSTERIORS / f"{chosen['calibration']}.nc"), None
    threshold = {"threshold": stats.lognorm(0.1, scale=3.5)} if "threshold" in chosen else {}
    kind = chosen.get("law", "walker" if "residual-stress" in chosen else "paris")
    law = typical("law", kind, C=stats.lognorm(C_SIGMA, scale=1e-8), **threshold)
    scatter = chosen.get("scatter")
    return law, typical("scatter", scatter) if scatter and scatter != "random-variable" else None


def _ends(chosen, geometry, level):
    """What ends the life."""
    ends, peak = {"critical_size": None if "breakthrough" in chosen else CRITICAL}, 1.7 * level
    if {"toughness", "peaks", "breakthrough"} & chosen.keys():
        breaking = float(geometry.intensity(6.0, peak)) * (2.5 if "breakthrough" in chosen else 1)
        ends["toughness"] = stats.lognorm(0.2, scale=breaking)
    if {"plasticity", "plateau"} & chosen.keys():
        ends |= {"yield_stress": stats.lognorm(0.05, scale=700), "tensile_strength": 900, "modulus": 2e5}
        ends["yielding"] = "plateau" if "plateau" in chosen else "continuous"
    if "peaks" in chosen:
        ends |= {"peak_stress": stats.gumbel_r(peak, 0.05 * peak), "peak_period": 500}
    if "residual-stress" in chosen:
        ends["residual_stress"] = stats.norm(30, 6)
    return ends


def _dependent(plain, dependence, rho, screening):
    """The same part as a user would write it."""
    growth, flaw, correlations = plain.growth, plain.initial_size, []
    if rho and dependence == "draws":
        first, second = np.random.default_rng(0).standard_normal((2, 100_000))
        scores = stats.norm.cdf([first, rho * first + np.sqrt(1 - rho**2) * second])
        draws = fcg.Draws({"flaw": flaw.ppf(scores[0]), "C": growth.C.ppf(scores[1])})
        growth, flaw = replace(growth, C=draws["C"]), draws["flaw"]
    elif rho:
        pearson = np.expm1(rho * FLAW_SIGMA * C_SIGMA) / np.sqrt(np.expm1(FLAW_SIGMA**2) * np.expm1(C_SIGMA**2))
        correlations = [("initial_size", "C", pearson)]
    flaw = fcg.screened(flaw, screening) if screening else flaw
    return replace(plain, growth=growth, initial_size=flaw, correlations=correlations)


class _Findings:
    """Simulated results that are usual for the part, at shares of its median life."""

    def __init__(self, plain, chosen, rng):
        self.chosen, self.rng = chosen, rng
        if {"length", "pod-of-length"} & chosen.keys():
            plain.geometry.check_length(0.0)
        self.history = CrackHistory.of(plain.realise(rng.standard_normal((500, plain.dimension))))
        self.life = float(np.quantile(self.history.life[np.isfinite(self.history.life)], 0.5))
        if not self.life > 1000:
            raise fcg.InputError("the typical part of this combination has no life to speak of")

    def usual(self, share, length=False, quantile=0.6):
        values = (self.history.length_at if length else self.history.size_at)(np.array([share * self.life]))
        return float(np.quantile(values[np.isfinite(values)], quantile))

    def pod(self):
        """Written anew each time, as a study would."""
        length = "pod-of-length" in self.chosen
        size = 1.3 * self.usual(0.4, length)
        given = {"measure": "length" if length else ""}
        if "pod-limits" in self.chosen:
            given |= {"ceiling": 0.9, "false_call": 0.05}
        middle = stats.lognorm(0.5, scale=size) if "uncertain-pod" in self.chosen else size
        table = {"sizes": size * np.array([0.2, 1, 3]), "probabilities": [0.02, 0.5, 0.98]}
        return typical("pod", self.chosen.get("pod", "lognormal"), a50=middle, scale=middle, **table, **given)

    def new_size(self):
        return stats.lognorm(0.3, scale=1.6 * FLAW) if "new-size" in self.chosen else None

    def reading(self, share):
        size, chosen = self.usual(share), self.chosen
        sd = size * (0.019 if "precise-reading" in chosen else 0.15)
        given = {"sizing_sd": sd, "sizing_bias": 2 * sd * ("sizing-bias" in chosen)}
        given["pod"] = self.pod() if self.rng.random() < 0.6 else None
        if "length" in chosen:
            length = self.usual(share, length=True)
            given |= {"length": length, "length_sd": 0.15 * length}
        return fcg.Inspection(share * self.life, "sized", size=size + given["sizing_bias"], **given)

    def record(self):
        chosen, life, events = self.chosen.keys(), self.life, []
        if {"not-found", "uncertain-pod", "pod", "pod-limits", "pod-of-length"} & chosen:
            events += [fcg.Inspection(share * life, "not-found", pod=self.pod()) for share in (0.2, 0.3)]
        if "size-range" in chosen:
            ends = self.usual(0.35, quantile=0.3), self.usual(0.35, quantile=0.9)
            events.append(fcg.Inspection(0.35 * life, "found", size_range=ends, sizing_sd=0.1 * ends[0]))
        if {"sized", "precise-reading", "sizing-bias", "length"} & chosen:
            events.append(self.reading(0.4))
        if "found" in chosen:
            events.append(fcg.Inspection(0.45 * life, "found", pod=self.pod()))
        for number, result in enumerate(one for one in RESTARTS if one in chosen):
            events.append(fcg.Inspection((0.45 + 0.1 * number) * life, result, new_size=self.new_size()))
        if chosen & {*RESTARTS} and self.rng.random() < 0.6:
            events.append(fcg.Inspection(0.8 * life, "not-found", pod=self.pod()))
        if "survived" in chosen:
            events.append(fcg.Inspection(max([0.5 * life, *(one.cycles for one in events)]) + 0.1 * life, "survived"))
        return tuple(events)


def _with_service(problem, chosen, findings):
    record = findings.record()
    if problem.question == "plan":
        action = chosen.get("action", "repair")
        options = {
            "pod": findings.pod(),
            "action": action,
            "new_size": None if action == "retire" else findings.new_size(),
        }
        if "repair-above" in chosen:
            options["repair_above"] = findings.usual(0.5, length="pod-of-length" in chosen)
        return replace(problem, records=(record,), options=options)
    if problem.question == "part":
        return replace(problem, records=(record,))
    other = [fcg.Inspection(0.4 * findings.life, "not-found", pod=findings.pod())]
    if "failed" in chosen:
        other.append(fcg.Inspection(0.8 * findings.life, "failed"))
    problem = replace(problem, records=(record, tuple(other)))
    if problem.question == "fleet":
        return problem
    shared = [name for name in ("C", "posterior", "stress_range", "multiplier") if name in problem.plain.variables][:1]
    return replace(problem, shared=(*shared, *["pod"] * bool(other[0].pod.dimension)))
