"""Crack size against cycles, and its inverse, as tensors."""

import math
from typing import TypeAlias

import numpy as np
import pytensor.tensor as pt
from numpy.typing import ArrayLike
from pytensor.tensor import TensorVariable

from bayesfcg._parameters import is_random
from bayesfcg.errors import InputError
from bayesfcg.loads import BlockLoad, ConstantLoad, HistoryLoad, Load
from bayesfcg.mechanics.geometries import ConstantGeometry, Geometry
from bayesfcg.mechanics.laws import GrowthLaw
from bayesfcg.tensors.grown import LARGEST, NEVER, Grown
from bayesfcg.tensors.operation import Evaluate

TensorLike: TypeAlias = TensorVariable | ArrayLike


def crack_size(
    cycles: TensorLike, initial_size: TensorLike, law: GrowthLaw, geometry: Geometry, load: Load
) -> TensorVariable:
    """The size in mm of a crack after ``cycles``. The first two arguments and all tensor parameters broadcast.

    A crack below its threshold keeps its size. The life N_f ends at the size a_f where the crack severs the body, the
    law is unstable, or 10,000 mm is reached. From then on the value is a_f (N + 1) / (N_f + 1), which is finite and
    leads a sampler back. A parameter outside its domain gives NaN.
    """
    _check(initial_size, law, geometry, load)
    counts, start = pt.maximum(_floats(cycles), 0), _floats(initial_size)
    if (closed := _power_law(start, law, geometry, load)) is None:
        return _integrated(counts, start, Grown.of(law, geometry, load, gives_sizes=True), law, geometry, load)
    power, speed = closed
    life = pt.expm1(power * pt.log(LARGEST / start)) / (power * speed)
    whole = counts < life
    grown = start * pt.exp(pt.log1p(power * speed * pt.switch(whole, counts, 0)) / power)
    return pt.switch(counts >= life, (counts + 1) * (LARGEST / (life + 1)), grown)


def cycles_to(
    size: TensorLike, initial_size: TensorLike, law: GrowthLaw, geometry: Geometry, load: Load
) -> TensorVariable:
    """The cycles that a crack takes to reach ``size`` in mm: the inverse of `crack_size`.

    They are 0 for a size that it already has, the life for one beyond failure, and 1e20 for one that it never reaches.
    """
    _check(initial_size, law, geometry, load)
    start = _floats(initial_size)
    end = pt.maximum(pt.minimum(_floats(size), LARGEST), start)
    if (closed := _power_law(start, law, geometry, load)) is None:
        return _integrated(end, start, Grown.of(law, geometry, load, gives_sizes=False), law, geometry, load)
    power, speed = closed
    return pt.minimum(pt.expm1(power * pt.log(end / start)) / (power * speed), NEVER)


def _floats(value: TensorLike) -> TensorVariable:
    return pt.as_tensor(value).astype("float64")


def _check(initial_size: TensorLike, law: GrowthLaw, geometry: Geometry, load: Load) -> None:
    for name, model, kind in (("law", law, GrowthLaw), ("geometry", geometry, Geometry), ("load", load, Load)):
        if not isinstance(model, kind):
            raise InputError(f"{name} must be an instance of a {kind.__name__} class, not {model!r}")
    if load.variables():
        raise InputError(
            f"under a {load.kind} load the size is random, so it is no function of the parameters; "
            "CalibrationModel.observe and fit_initial_flaw take such a load"
        )
    uncertain = [name for model in Grown.models_of(law, geometry, load) for name in model.uncertain()]
    for name in uncertain + (["initial_size"] if is_random(initial_size) else []):
        raise InputError(f"{name} is a SciPy distribution; here give a number or a PyMC variable")
    geometry.check_driven_by(load.quantity)
    Grown.of(law, geometry, load, gives_sizes=True).check()


def _integrated(
    points: TensorVariable, start: TensorVariable, grown: Grown, law: GrowthLaw, geometry: Geometry, load: Load
) -> TensorVariable:
    """Each crack, a start with its parameters, is integrated once through all the points that it broadcasts to."""
    columns = pt.broadcast_arrays(start, *map(_floats, Grown.tensors_of(law, geometry, load)))
    numbers = pt.arange(columns[0].size).reshape(columns[0].shape, ndim=columns[0].ndim)
    points, numbers = pt.broadcast_arrays(points, pt.specify_shape(numbers, columns[0].type.shape))
    vector = pt.concatenate([one.ravel() for one in (points, *columns)])
    values = Evaluate(grown.values, grown.gradient)(vector, numbers)
    return pt.specify_shape(values.reshape(points.shape, ndim=points.ndim), points.type.shape)


def _power_law(
    start: TensorVariable, law: GrowthLaw, geometry: Geometry, load: Load
) -> tuple[TensorVariable, TensorVariable] | None:
    """1 − m/2, and d ln a / dN at the start, where Paris's closed form holds."""
    plain = type(geometry) is ConstantGeometry and type(load) in (ConstantLoad, BlockLoad, HistoryLoad)
    if not plain or load.sequential or law.plain_exponent() is None:
        return None
    m, (offset, slope) = _floats(law.plain_exponent()), law.unit_shift()
    if isinstance(load, ConstantLoad):
        ln_load = m * pt.log(_floats(load.stress_range))
    else:
        ranges, _, shares = load.sampled({"multiplier": 1.0}).levels()[0].T
        mean = pt.sum(shares[ranges > 0] * (ranges[ranges > 0] / ranges.max()) ** m[..., None], axis=-1)
        ln_load = pt.log(mean) + m * pt.log(ranges.max() * _floats(load.parameters()["multiplier"]))
    ln_c = pt.log(_floats(law.C)) if law.ln_C is None else _floats(law.ln_C)
    ln_unit = pt.log(_floats(geometry.parameters()["factor"])) + math.log(math.pi / 1000) / 2 + slope
    power = 1 - m / 2
    ln_speed = ln_c + offset + m * ln_unit + ln_load - power * pt.log(start) + pt.switch(m > 0, 0, np.nan)
    # At m = 2 the form is a limit. Moving by a constant keeps the gradient.
    return power + pt.switch(pt.abs(power) < 1e-8, 2e-8, 0), pt.exp(pt.maximum(ln_speed, -200))
