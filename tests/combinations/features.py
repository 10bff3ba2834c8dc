"""The features to combine, taken from the package's own lists, and a typical model of each kind.

A new kind of law, geometry, scatter or POD joins by itself if `TYPICAL` knows its fields. For anything else that is
new, `test_combinations` fails until it is given a typical value here.
"""

import dataclasses
import functools
from pathlib import Path

import numpy as np
from scipy import stats

import bayesfcg as fcg
from bayesfcg.inspection.findings import RESULTS
from bayesfcg.inspection.planning.policy import ACTIONS
from bayesfcg.inspection.pod import POD
from bayesfcg.loads import Retardation
from bayesfcg.mechanics import fem
from bayesfcg.mechanics.fem._libraries import missing
from bayesfcg.scatter import Scatter

BASES = {
    "law": fcg.GrowthLaw,
    "geometry": fcg.Geometry,
    "load": fcg.Load,
    "retardation": Retardation,
    "scatter": Scatter,
    "pod": POD,
}
POSTERIORS = Path(__file__).parents[1] / "release/0.2.0"
FLAW, FLAW_SIGMA, C_SIGMA, CRITICAL = 0.5, 0.4, 0.3, 8.0

TYPICAL = {
    **{"m": 3.0, "gamma": 0.6, "K_c": 90.0, "p": 0.25, "q": 0.5, "C_th": 1.0, "m_low": 4.5},
    **{"width": 100.0, "thickness": 12.0, "aspect_ratio": 0.5, "radius": 8.0, "inner_radius": 100.0},
    **{"resistance_cov": 0.25, "correlation_length": 0.5, "process_sd": 0.3, "correlation_cycles": 3e4},
    **{"xi": 0.05, "Qc": 0.02, "yield_stress": 500.0, "exponent": 1.2, "sigma": 0.4},
}
"""A value for a field of this name, in whichever class."""

OWN_VALUES = {
    "law=bilinear": {"C_low": stats.lognorm(0.2, scale=6e-10), "threshold": 2.0},
    "law=forman": {"C": stats.lognorm(C_SIGMA, scale=7e-7)},
    "law=forman-mettu": {"C": stats.lognorm(C_SIGMA, scale=3e-8), "threshold": 2.0, "C_th_negative": 0.1},
    "law=table": {"C": stats.lognorm(C_SIGMA), "dk": [1, 8, 20, 200], "rates": [3e-9, 6e-6, 7e-5, 0.2]},
    "law=curve": {"C": stats.lognorm(C_SIGMA), "cycles": [0, 6e5, 9e5, 1e6], "sizes": [0.05, 0.7, 3, 12]},
    "geometry=table": {"sizes": [0.05, 1, 2, 3, 12], "factors": [1.3, 1.2, 1.5, 0.9, 1.1]},
    "geometry=intensity-table": {
        "sizes": [0.05, 1, 3, 3.1, 12],
        "intensities": [1.3, 6, 16, 10, 22],
        "reference_stress": 100,
    },
    "geometry=embedded-crack": {"thickness": 24.0},
    "scatter=ldcl": {"residual_sd": 0.02},
}
"""Where a name means something else, or the typical value does not suit."""

OPTIONS = {
    "toughness": ("toughness",),
    "plasticity": ("yield_stress", "tensile_strength", "modulus"),
    "plateau": ("yielding",),
    "residual-stress": ("residual_stress",),
    "peaks": ("peak_stress", "peak_period"),
    "precise-reading": (),
    "sizing-bias": ("sizing_bias",),
    "size-range": ("size_range",),
    "length": ("length", "length_sd"),
    "new-size": ("new_size",),
    "screening": (),
    "uncertain-pod": (),
    "pod-limits": ("ceiling", "false_call"),
    "pod-of-length": ("measure",),
    "repair-above": ("repair_above",),
    "uncertain-load": (),
    "ordered": (),
    "many-levels": (),
    "threshold": (),
    "breakthrough": (),
}
"""What any problem may have, with the fields of `Component`, `Inspection`, `POD` and `Policy` that they set."""

ALWAYS_SET = (
    *("growth", "geometry", "load", "initial_size", "critical_size", "scatter", "correlations"),
    *("cycles", "result", "size", "sizing_sd", "pod", "methods", "action"),
)
CHOICES = {
    "dependence": ("correlations", "draws"),
    "question": ("part", "fleet", "learning-fleet", "plan"),
    "action": tuple(ACTIONS),
    "calibration": tuple(sorted(path.stem for path in POSTERIORS.glob("*.nc") if path.stem != "pod")),
}


def kinds(family):
    """The package's own classes of a family, by their names in a study file."""
    own = {name: cls for name, cls in BASES[family].kinds().items() if cls.__module__.startswith("bayesfcg.")}
    return dict(sorted(own.items()))


def all_features():
    """Of those that are written ``family=kind``, a problem has one from a family at most."""
    found = [f"{family}={kind}" for family in BASES for kind in kinds(family)]
    found += [f"{family}={choice}" for family, choices in CHOICES.items() for choice in choices]
    return [*found, *OPTIONS, *RESULTS]


def typical(family, kind, **given):
    """A model of this kind. Those of the ``given`` values for which it has no field are left out."""
    if (family, kind) == ("geometry", "finite-element"):
        return _finite_elements()
    cls = kinds(family)[kind]
    values = TYPICAL | given | OWN_VALUES.get(f"{family}={kind}", {})
    return cls(**{one.name: values[one.name] for one in dataclasses.fields(cls) if one.name in values})


@functools.cache
def _finite_elements():
    if reason := missing():
        raise fcg.InputError(reason)
    ends = [fem.Traction((0, side), along=[(0, side * 50), (20, side * 50)]) for side in (1, -1)]
    supports = [fem.Support(at=(0, -50)), fem.Support("y", at=(20, -50))]
    outline = [(0, -50), (20, -50), (20, 50), (0, 50)]
    plate = fem.Plate(outline=outline, crack=[(0, 0), (0.4, 0)], supports=supports, tractions=ends)
    return fem.FiniteElementGeometry(plate, 1, reference_stress=1, max_length=10)


def typical_load(kind, level, quantity, factor, ordered, retardation, many=False):
    """A load whose cycles do about the damage of a constant range of ``level``. ``factor`` may be uncertain."""
    program = {"multiplier": factor, "ordered": ordered, "retardation": retardation}
    plural = {"stress": "stresses", "force": "forces", "pressure": "pressures"}[quantity]
    random, scale = {"pressure": quantity == "pressure"}, stats.lognorm(0.08, scale=level) if factor != 1 else level
    ranges, counts, series = [0.9, 1.5], [76_000, 4000], [0, 1.2, 0.3, 1.0, 0.1, 1.1]
    if many:  # so that the mean rate is tabulated
        ranges, counts = np.linspace(0.5, 1.5, 30), np.geomspace(4000, 800, 30).round()
        series = np.random.default_rng(0).uniform([0, 0.8], [0.3, 1.3], (20, 2)).ravel()
    build = {
        "constant": lambda: fcg.ConstantLoad(**{f"{quantity}_range": scale}, ratio=0.1),
        "blocks": lambda: fcg.BlockLoad(**{f"{quantity}_ranges": level * np.array(ranges)}, cycles=counts, **program),
        "history": lambda: fcg.HistoryLoad(**{plural: level * np.array(series)}, **program),
        "markov": lambda: fcg.MarkovLoad(
            stats.weibull_min(5, scale=level), 2e5, multiplier=factor, resolution=6, **random
        ),
        "switching": lambda: fcg.SwitchingLoad(
            [fcg.ConstantLoad(**{f"{quantity}_range": one * level}) for one in (0.8, 1.2)],
            [2e5, 1e5],
            multiplier=factor,
            visits=50,
        ),
        "spectral": lambda: fcg.SpectralLoad([2, 6], [1, 1], mean=level, sd=level / 3, terms=24, **random),
    }
    return build[kind]()
