"""A distribution in a study file, such as ``{ dist = "lognormal", mean = "0.2 mm", cov = 0.5 }``."""

import json
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from bayesfcg._lazy import stats
from bayesfcg._parameters import Value
from bayesfcg.errors import InputError
from bayesfcg.io.quantiles import read_quantiles
from bayesfcg.study import tables
from bayesfcg.study.section import Section

_UNITLESS = ("cov", "shape", "sigma")
_POSITIVE = ("sd", "cov", "scale", "shape", "sigma", "median")


def _lognormal(mean: float, sd: float) -> Value:
    variance = math.log1p((sd / mean) ** 2)
    return stats.lognorm(math.sqrt(variance), scale=mean * math.exp(-variance / 2))


def _gumbel(mean: float, sd: float) -> Value:
    scale = sd * math.sqrt(6) / math.pi
    return stats.gumbel_r(mean - np.euler_gamma * scale, scale)


def _beta(mean: float, sd: float, low: float, high: float) -> Value:
    total = (mean - low) * (high - mean) / sd**2 - 1
    if total <= 0:
        raise InputError("a beta distribution needs sd² below (mean − low) (high − mean)")
    return stats.beta(total * (mean - low) / (high - low), total * (high - mean) / (high - low), low, high - low)


# For each name, the sets of keys that define it. Wherever `sd` goes with `mean`, `cov` may stand in for it.
_FORMS: dict[str, dict[tuple[str, ...], Callable[..., Value]]] = {
    "normal": {
        ("mean", "sd"): lambda mean, sd: stats.norm(mean, sd),
        ("mean", "sd", "low", "high"): lambda m, s, low, high: stats.truncnorm((low - m) / s, (high - m) / s, m, s),
    },
    "lognormal": {("mean", "sd"): _lognormal, ("median", "sigma"): lambda m, sigma: stats.lognorm(sigma, scale=m)},
    "exponential": {("mean",): lambda mean: stats.expon(scale=mean)},
    "gumbel": {("loc", "scale"): lambda loc, scale: stats.gumbel_r(loc, scale), ("mean", "sd"): _gumbel},
    "weibull": {
        ("shape", "scale"): lambda shape, scale: stats.weibull_min(shape, scale=scale),
        ("shape", "loc", "scale"): lambda shape, loc, scale: stats.weibull_min(shape, loc, scale),
    },
    "gamma": {("mean", "sd"): lambda mean, sd: stats.gamma((mean / sd) ** 2, scale=sd**2 / mean)},
    "beta": {("mean", "sd", "low", "high"): _beta},
    "uniform": {("low", "high"): lambda low, high: stats.uniform(low, high - low)},
    "half-normal": {("scale",): lambda scale: stats.halfnorm(scale=scale)},
}


def read_distribution(section: Section, unit: str | None) -> Value:
    """The frozen SciPy distribution, in the standard unit."""
    name = section.choice("dist", (*_FORMS, "inferred", "table"))
    if name == "table":
        return _table(section, unit)
    if name == "inferred":
        return _inferred(section, unit)
    forms = _FORMS[name]
    section.allow("dist", *(key for keys in forms for key in keys), *(["cov"] if ("mean", "sd") in forms else []))
    given = {key: section.number(key, None if key in _UNITLESS else unit) for key in section.values if key != "dist"}
    for key, value in given.items():
        positive = key in _POSITIVE or (key == "mean" and name in ("lognormal", "exponential", "gamma"))
        if not math.isfinite(value) or (positive and value <= 0):
            raise section.error(f"must be a {'positive' if positive else 'finite'} number, not {value:g}", key)
    if given.get("low", -math.inf) >= given.get("high", math.inf):
        raise section.error("low must be below high")
    if "cov" in given and given.get("mean") and "sd" not in given:
        given["sd"] = abs(given["mean"]) * given.pop("cov")
    if name == "normal" and given.keys() & {"low", "high"}:
        given = {"low": -math.inf, "high": math.inf} | given
    for keys, build in forms.items():
        if given.keys() == set(keys):
            try:
                with section.blame():
                    return build(*(given[key] for key in keys))
            except ArithmeticError:
                raise section.error("these values are too far apart to compute with") from None
    wanted = "; or ".join(", ".join(keys).replace("sd", "sd (or cov)") for keys in forms)
    raise section.error(f"a {name} distribution takes {wanted}")


def _table(section: Section, unit: Any) -> Value:
    """Values with their cumulative probabilities, in the study or in a file."""
    from bayesfcg.prediction.table_distribution import table_distribution

    if "file" in section:
        section.allow("dist", "unit", *tables.KEYS)
        with section.blame("file"):
            own_unit = section.get("unit", str, None)
            given = read_quantiles(section.path("file"), unit, own_unit, tables.read_options(section))
    else:
        section.allow("dist", "file", "values", "probabilities", "exceedances")
        given = {key: section.numbers(key) for key in ("probabilities", "exceedances") if key in section}
        given["values"] = section.numbers("values", unit)
    with section.blame():
        return table_distribution(**given)


def _inferred(section: Section, unit: str | None) -> Value:
    """The initial flaws that an earlier run inferred."""
    from bayesfcg.prediction.tabulated import tabulated_size

    section.allow("dist", "file")
    if unit != "length":
        raise section.error("an inferred distribution is one of crack sizes")
    path = section.path("file")
    try:
        return tabulated_size(json.loads(path.read_bytes())["initial_flaw"]["quantiles"])
    except OSError as error:
        raise section.error(f"{path}: {error.strerror}", "file") from None
    except (ValueError, KeyError, TypeError, RecursionError):
        raise section.error(f"{path} is not the results.json of a study with [initial_flaw]", "file") from None
