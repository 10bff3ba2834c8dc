"""A compiled function that returns a value and its gradient, as a differentiable PyTensor operation."""

from collections.abc import Callable
from typing import Any

import numba
import numpy as np
import pytensor.tensor as pt
from pytensor.graph import Apply, Op
from pytensor.link.numba.dispatch import numba_funcify

from bayesfcg._kernels import Array


class ValueAndGradient(Op):
    """Maps a vector to a scalar and its gradient, in one call. The scalar is minus infinity where undefined."""

    default_output = 0

    def __init__(self, function: Callable[[Array], tuple[float, Array]]) -> None:
        self.function = function

    def evaluate(self, vector: Array) -> tuple[Array, Array]:
        """Call the function on a copy, since PyMC may hand over an array that is not contiguous."""
        with np.errstate(all="ignore"):
            value, gradient = self.function(np.array(vector, float))
            defined = np.isfinite(value + gradient.sum())
        return (np.array(value), np.array(gradient)) if defined else (np.array(-np.inf), np.zeros(len(vector)))

    def make_node(self, vector: Any) -> Any:
        return Apply(self, [pt.as_tensor(vector).astype("float64")], [pt.dscalar(), pt.dvector()])

    def perform(self, node: Any, inputs: Any, outputs: Any) -> None:
        outputs[0][0], outputs[1][0] = self.evaluate(inputs[0])

    def pullback(self, inputs: Any, outputs: Any, cotangents: Any) -> list[Any]:
        return [cotangents[0] * outputs[1]]

    if not hasattr(Op, "pullback"):  # its name before PyTensor 3
        L_op = pullback


@numba_funcify.register(ValueAndGradient)
def _for_numba(op: ValueAndGradient, **_: Any) -> Any:
    def evaluate(vector: Array) -> tuple[Array, Array]:
        return op.evaluate(vector)

    @numba.njit
    def call(vector: Array) -> tuple[Array, Array]:
        with numba.objmode(value=_SCALAR, gradient="float64[::1]"):
            value, gradient = evaluate(vector)
        return value, gradient

    return call


_SCALAR = numba.types.Array(numba.float64, 0, "C")
