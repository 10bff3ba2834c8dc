"""Pin a release: run `python -m release.record` once in tests/, with that release installed from its checkout."""

import inspect
import json
import pkgutil
import shutil
import tempfile
from pathlib import Path

import numpy as np
from release.stored import RELEASES, SCATTER, at, stored_numbers
from release.surface import commands, members, public_names, signature

import bayesfcg as fcg

HERE = Path(__file__).parent

# The hooks by which the package's own layers call each other. They take or give objects that are not public.
HOOKS = {
    *("arguments", "realise", "schedule", "tuned", "peaks", "memoryless", "sequential", "doubts", "sampled"),
    *("likelihood", "terms", "competing", "smooth", "rising", "extra_k_power", "check_against", "scores"),
    *("belief", "inputs", "scopes", "light", "check_depth_only"),
}


def surface() -> dict:
    """Every public function and class. Users get the result classes from functions, so do not construct them."""
    found = {}
    for name in public_names(Path(fcg.__file__).parents[1] / "docs/api.md"):
        thing = pkgutil.resolve_name(name)
        if not callable(thing):
            found[name] = {}
        elif not inspect.isclass(thing):
            found[name] = {"call": signature(thing)}
        elif issubclass(thing, Exception):
            found[name] = {}
        else:
            result = name.count(".") > 2 and ".fem." not in name
            kept = {key: one for key, one in members(thing).items() if key not in HOOKS and (key != "of" or not result)}
            found[name] = {"members": kept} | ({} if result else {"call": signature(thing)})
    return found


def store_posteriors(folder: Path) -> None:
    tests = fcg.load_dataset("hudak")[:8]
    for scatter in SCATTER:
        models = fcg.Paris(), fcg.ConstantGeometry(), fcg.ConstantLoad(100)
        fit = fcg.calibrate(tests, *models, scatter=scatter(), draws=100, chains=2)
        fit.save(folder / f"{scatter.kind}.nc")
    fcg.calibrate(fcg.load_dataset("rates-simulated"), fcg.Walker(), draws=100, chains=2).save(folder / "rates.nc")


def run_studies(folder: Path, scratch: Path) -> dict:
    """Store what two studies of the first release write now, and then run those of this release."""
    for name, written, kept in (("initial-flaw", "results.json", "initial-flaw.json"), ("pod", "pod.nc", "pod.nc")):
        fcg.run_study(HERE / "studies_0_1" / f"{name}.toml", scratch / name)
        shutil.copy(scratch / name / written, folder / kept)
    numbers = {}
    for study, places in RELEASES[fcg.__version__].studies.items():
        results = fcg.run_study(study, scratch / study.stem)
        numbers[study.stem] = {"keys": sorted(results), "numbers": {place: at(results, place) for place in places}}
    return numbers


def write(path: Path, entries: dict) -> None:
    """JSON with an entry on each line."""
    lines = (f"{json.dumps(key)}: {json.dumps(value, default=np.ndarray.tolist)}" for key, value in entries.items())
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n", "utf-8")


if __name__ == "__main__":
    folder = HERE / fcg.__version__
    folder.mkdir()
    write(folder / "surface.json", surface())
    write(folder / "commands.json", commands())
    store_posteriors(folder)
    write(folder / "posteriors.json", {path.name: stored_numbers(path) for path in sorted(folder.glob("*.nc"))})
    programs = (*RELEASES[fcg.__version__].programs.QUICK, *RELEASES[fcg.__version__].programs.SLOW)
    write(folder / "programs.json", {one.__name__: {k: v[0] for k, v in one().items()} for one in programs})
    with tempfile.TemporaryDirectory() as scratch:
        write(folder / "studies.json", run_studies(folder, Path(scratch)))
