"""Rank the scatter models on held-out Virkler and Hudak specimens.

python benchmarks/rank_scatter_models.py [--data hudak|virkler] [--folder FOLDER holding virkler.csv]
"""

import argparse
import warnings

import numpy as np

import bayesfcg as fcg
from bayesfcg.scatter import LDCL, YangManning
from bayesfcg.validation import hold_out, rank

MODELS = {
    "random-field": fcg.RandomField(),
    "random-variable": fcg.RandomVariable(),
    "yang-manning": YangManning(),
    "ldcl": LDCL(),
}


def setting(data, folder):
    """The specimens, their geometry and load, and the cuts in mm."""
    if data == "hudak":
        return fcg.load_dataset(data), fcg.ConstantGeometry(), fcg.ConstantLoad(100.0, 0.0), [25.4, 27.94]
    kept = np.r_[0:163:5, 163]  # about one reading per mm, for every model alike
    panels = [fcg.Specimen(s.name, s.cycles[kept], s.sizes[kept]) for s in fcg.load_dataset(data, folder=folder)]
    return panels, fcg.CenterCrack(152.4), fcg.ConstantLoad(48.28, 0.2), [15.0, 30.0]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", choices=["hudak", "virkler"], action="append")
    parser.add_argument("--folder")
    options = parser.parse_args()
    warnings.simplefilter("ignore", fcg.ResultWarning)  # they are printed with each result
    for data in options.data or ["hudak", "virkler"]:
        specimens, geometry, load, cuts = setting(data, options.folder)
        results = {}
        for name, scatter in MODELS.items():
            model = fcg.CalibrationModel(specimens, fcg.Paris(), geometry, load, scatter=scatter)
            results[name] = hold_out(model, cuts=cuts, draws=500, tune=200, chains=2)
            print(f"\n{data}, {name}\n{results[name]}", flush=True)
        print(f"\n{data}\n{rank(results).to_string(float_format='{:.4g}'.format)}", flush=True)
