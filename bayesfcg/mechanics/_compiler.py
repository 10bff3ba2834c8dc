"""Compile a formula with Numba, along with the plain functions that it calls.

For complex steps, the formula's comparisons are rewritten to look at real parts, and some of its functions are
exchanged. That happens in a pipeline of its own, so nobody else's compiled code changes.
"""

import contextlib
import functools
import operator
from collections.abc import Callable, Hashable, Iterator
from types import CodeType, FunctionType, ModuleType
from typing import Any, NamedTuple

import numba
import numpy as np
from numba.core import ir
from numba.core.compiler import CompilerBase, DefaultPassBuilder
from numba.core.compiler_machinery import FunctionPass, register_pass
from numba.core.ir_utils import build_definitions
from numba.core.registry import cpu_target
from numba.core.untyped_passes import InlineClosureLikes
from numba.extending import is_jitted

from bayesfcg._cache import HELPERS, with_cache
from bayesfcg._parameters import Parametric
from bayesfcg.mechanics._complex_step import real_part, stand_ins

_COMPARISONS = {operator.lt, operator.le, operator.gt, operator.ge, operator.eq, operator.ne}
_LIBRARIES = ("bayesfcg.", "numba.", "numpy.", "scipy.", "math.")


def is_built_in(function: Callable[..., Any]) -> bool:
    """Whether a formula is one of the package's own."""
    return function.__module__.startswith("bayesfcg.")


class EntryPoint(NamedTuple):
    """Where a compiled formula is in this process, and what keeps it there."""

    address: int
    owner: object


def entry_point(function: Callable[..., Any], signature: Any, stepped: bool) -> EntryPoint:
    """Compile a formula. Only a built-in one is kept on disk."""
    if stepped:
        stand_ins()  # Numba must know them before it starts
    compiled = _dispatcher.__wrapped__(function, stepped, None)
    if is_built_in(function):
        with_cache(compiled, function.__module__, __name__, "bayesfcg.mechanics._rows")
    compiled.compile(signature)
    result = compiled.overloads[signature.args]
    return EntryPoint(int(result.library.get_pointer_to_function(result.fndesc.llvm_func_name)), compiled)


def outside_values(function: Callable[..., Any], depth: int = 8) -> Hashable:
    """All that a user's function reads from outside itself. Compiling freezes it, so a change needs a new compile."""
    if is_built_in(function) or not depth:
        return None
    names = _names_in(function.__code__)
    values = [function.__globals__[name] for name in names if name in function.__globals__]
    for cell in function.__closure__ or ():
        with contextlib.suppress(ValueError):  # not assigned yet
            values.append(cell.cell_contents)
    return function.__code__, tuple(_frozen(value, names, depth) for value in values)


@functools.lru_cache(maxsize=256)
def _names_in(code: CodeType) -> tuple[str, ...]:
    inner = [_names_in(constant) for constant in code.co_consts if isinstance(constant, CodeType)]
    return sum(inner, code.co_names)


def _frozen(value: Any, names: tuple[str, ...], depth: int) -> Hashable:
    value = value.py_func if is_jitted(value) else value
    if isinstance(value, FunctionType):
        return value if f"{value.__module__}.".startswith(_LIBRARIES) else (value, outside_values(value, depth - 1))
    if isinstance(value, ModuleType | type) and depth and not f"{value.__name__}.".startswith(_LIBRARIES):
        return tuple(_frozen(getattr(value, name, None), names, depth // 2) for name in names)
    if isinstance(value, tuple):
        return tuple(_frozen(item, names, depth) for item in value)
    if isinstance(value, np.ndarray):
        return value.shape, value.tobytes()
    return (type(value), value) if isinstance(value, Hashable) else None


@functools.cache
def _dispatcher(function: Callable[..., Any], stepped: bool, outside: Hashable) -> Any:
    options = {"error_model": "numpy", "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    pipeline = _SteppedPipeline if stepped else _Pipeline
    return numba.njit(function, pipeline_class=pipeline, boundscheck=not is_built_in(function), **options)


def _is_plain(value: object) -> bool:
    """Whether this is a Python function that Numba does not know by itself."""
    if not isinstance(value, FunctionType) or value in HELPERS:
        return False
    try:
        cpu_target.typing_context.resolve_value_type(value)
    except (ValueError, numba.TypingError):
        return True
    return False


class _Rewrite:
    """Rewrites the statements of one function."""

    def __init__(self, stepped: bool) -> None:
        self.stepped = stepped
        self.owners: dict[str, object] = {}  # the modules and classes that variables hold

    def statements(self, statement: ir.Stmt, scope: ir.Scope) -> Iterator[ir.Stmt]:
        """What takes the place of one statement."""
        value: Any = statement.value if isinstance(statement, ir.Assign) else None
        operation = value.op if isinstance(value, ir.Expr) else None
        if isinstance(value, ir.Global | ir.FreeVar):
            self._exchange(statement, value.value)
        elif operation == "getattr" and hasattr(self.owners.get(value.value.name), value.attr):
            self._exchange(statement, getattr(self.owners[value.value.name], value.attr), always=value.value.name)
        elif self.stepped and operation in ("binop", "inplace_binop"):
            yield from self._stepped_operator(statement, scope)
        yield statement

    def _exchange(self, statement: ir.Assign, value: Any, always: str | None = None) -> None:
        model = isinstance(value, type) and issubclass(value, Parametric)
        if model or isinstance(value, ModuleType):
            self.owners[statement.target.name] = value
        if model:  # as in SurfaceCrack.tips(a, c, p); Numba has no type for the class itself
            statement.value = ir.Const(None, statement.loc)
            return
        found = self._counterpart(value)
        if found is not value or (always and isinstance(self.owners[always], type)):
            statement.value = ir.Global(statement.target.name, found, statement.loc)

    def _counterpart(self, value: Any) -> Any:
        if is_jitted(value) or _is_plain(value):
            function = getattr(value, "py_func", value)
            return _dispatcher(function, self.stepped, outside_values(function))
        return stand_ins().get(value, value) if self.stepped and callable(value) else value

    def _stepped_operator(self, statement: ir.Assign, scope: ir.Scope) -> Iterator[ir.Stmt]:
        operation, place = statement.value, statement.loc
        function = operation.fn if operation.op == "binop" else operation.immutable_fn
        if function in _COMPARISONS:
            left, right, call = (scope.redefine("$stepped", place) for _ in range(3))
            yield ir.Assign(ir.Global("real_part", real_part, place), call, place)
            yield ir.Assign(ir.Expr.call(call, [operation.lhs], (), place), left, place)
            yield ir.Assign(ir.Expr.call(call, [operation.rhs], (), place), right, place)
            statement.value = ir.Expr.binop(function, left, right, place)
        elif function in stand_ins():
            call = scope.redefine("$stepped", place)
            yield ir.Assign(ir.Global("stand_in", stand_ins()[function], place), call, place)
            statement.value = ir.Expr.call(call, [operation.lhs, operation.rhs], (), place)


@functools.cache
def _rewriting_pass(stepped: bool) -> type:
    @register_pass(mutates_CFG=False, analysis_only=False)
    class RewriteFormula(FunctionPass):
        _name = f"bayesfcg_formula_{stepped}"

        def __init__(self) -> None:
            FunctionPass.__init__(self)

        def run_pass(self, state: Any) -> bool:
            rewrite, blocks = _Rewrite(stepped), state.func_ir.blocks
            for block in blocks.values():
                block.body = [new for old in block.body for new in rewrite.statements(old, block.scope)]
            state.func_ir._definitions = build_definitions(blocks)
            return True

    return RewriteFormula


class _Pipeline(CompilerBase):
    stepped = False

    def define_pipelines(self) -> list[Any]:
        passes = DefaultPassBuilder.define_nopython_pipeline(self.state)
        passes.add_pass_after(_rewriting_pass(self.stepped), InlineClosureLikes)
        passes.finalize()
        return [passes]


class _SteppedPipeline(_Pipeline):
    stepped = True
