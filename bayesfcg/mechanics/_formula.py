"""Compile the formula of a law or a geometry to a C function, and call it from a kernel by its address.

The kernels take addresses, not functions. So they compile once, stay in the disk cache, and serve a user's own
class as they do the built-in ones.
"""

import functools
import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core.ccallback import CFunc
from numba.core.errors import NumbaError
from numba.extending import intrinsic, lower_builtin, overload

from bayesfcg._cache import with_cache
from bayesfcg.errors import InputError

_REAL, _COMPLEX = types.float64, types.complex128
LAW = _REAL(_REAL, _REAL, _REAL, types.CPointer(_REAL))
COMPLEX_LAW = _COMPLEX(_REAL, _REAL, _REAL, types.CPointer(_COMPLEX))
GEOMETRY = _REAL(_REAL, types.CPointer(_REAL))


@functools.cache
def _compiled(formula: Callable[..., Any], signature: Any) -> Any:
    try:
        compiled = with_cache(
            CFunc(formula, (signature.args, signature.return_type), {}, {"error_model": "numpy"}), formula
        )
        compiled.compile()
    except (NumbaError, NotImplementedError) as error:
        cause = next((line for line in str(error).splitlines()[1:] if line.strip()), str(error))
        raise InputError(
            f"{formula.__qualname__} cannot be compiled ({cause.strip()}); "
            "write it with arithmetic, comparisons and NumPy functions of single numbers"
        ) from error
    return compiled


def address(formula: Callable[..., Any], signature: Any) -> int:
    """The address of the compiled formula, which stays valid for the life of the process."""
    return int(_compiled(formula, signature).address)


def _call(signature: Any) -> Callable[..., Any]:
    def generate(context: Any, builder: Any, _: Any, args: Any) -> Any:
        kinds = [context.get_value_type(kind) for kind in signature.args]
        function = ir.FunctionType(context.get_value_type(signature.return_type), kinds)
        pointer = builder.inttoptr(args[-1], kinds[-1])
        return builder.call(builder.inttoptr(args[0], function.as_pointer()), [*args[1:-1], pointer])

    return generate


@intrinsic
def call_law(_: Any, law: Any, dk: Any, ratio: Any, size: Any, parameters: Any) -> Any:
    """da/dN from the addresses of a law and of its parameters."""
    return _REAL(types.intp, _REAL, _REAL, _REAL, types.intp), _call(LAW)


@intrinsic
def call_complex_law(_: Any, law: Any, dk: Any, ratio: Any, size: Any, parameters: Any) -> Any:
    """da/dN for complex parameters, whose imaginary part carries a derivative."""
    return _COMPLEX(types.intp, _REAL, _REAL, _REAL, types.intp), _call(COMPLEX_LAW)


@intrinsic
def call_geometry(_: Any, geometry: Any, size: Any, parameters: Any) -> Any:
    """Y from the addresses of a geometry and of its parameters."""
    return _REAL(types.intp, _REAL, types.intp), _call(GEOMETRY)


@intrinsic
def read(_: Any, start: Any, index: Any) -> Any:
    """The float at ``index`` of the array at address ``start``."""

    def generate(context: Any, builder: Any, _: Any, args: Any) -> Any:
        return builder.load(builder.gep(builder.inttoptr(args[0], ir.DoubleType().as_pointer()), [args[1]]))

    return _REAL(types.intp, types.intp), generate


def _order_by_real_part(compare: Callable[..., Any]) -> None:
    """Let a formula with branches, ``max`` or ``min`` take the same branch for a complex step as for a real number."""

    def on_real_parts(a: Any, b: Any) -> Any:
        return compare(a.real, b.real)

    @overload(compare)
    def _(a: Any, b: Any) -> Any:
        numbers = isinstance(a, types.Number) and isinstance(b, types.Number)
        return on_real_parts if numbers and (a in types.complex_domain or b in types.complex_domain) else None

    @lower_builtin(compare, _COMPLEX, _COMPLEX)
    def _(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return context.compile_internal(builder, on_real_parts, signature, args)


for _compare in (operator.lt, operator.le, operator.gt, operator.ge):
    _order_by_real_part(_compare)
