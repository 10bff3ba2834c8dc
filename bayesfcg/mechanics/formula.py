"""A formula and its named parameters: what laws and geometries share."""

import dis
import functools
import re
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from types import CodeType
from typing import Literal, NamedTuple

import numpy as np
from numba import types
from numba.core.errors import NumbaError

from bayesfcg._kernels import Array
from bayesfcg._parameters import Parametric, Value, matrix
from bayesfcg.errors import InputError
from bayesfcg.mechanics._compiler import EntryPoint, entry_point, is_built_in, outside_values
from bayesfcg.mechanics._rows import Layout as Layout
from bayesfcg.mechanics._rows import Row as Row
from bayesfcg.mechanics._rows import RowType

Steps = Literal["none", "parameters", "all"]
"""Which arguments of a formula are complex, with an imaginary part that carries a derivative."""


class FormulaTable(NamedTuple):
    """Numbers that a formula reads as ``p.name[i]``: one row of them, or one for each sample."""

    values: Array


Constants = Sequence[float] | Mapping[str, Value | FormulaTable]


class Formula(NamedTuple):
    """A function of ``inputs`` numbers and of ``p``, which returns ``outputs`` numbers."""

    function: Callable[..., object]
    layout: Layout | None
    inputs: int
    outputs: int = 1

    @property
    def built_in(self) -> bool:
        """Whether it is one of the package's own."""
        return is_built_in(self.function)

    @property
    def version(self) -> Hashable:
        """What changes when a constant or a function that it uses does."""
        return outside_values(self.function)

    def reads(self, index: int) -> bool:
        """Whether its value may depend on one of its inputs."""
        return _reads(getattr(self.function, "py_func", self.function).__code__, index)

    def address(self, steps: Steps = "none") -> int:
        """Where its compiled code is in this process, for a kernel's `evaluate`. Ask for it at each call."""
        return _compiled(self, steps, self.version).address


@functools.cache
def _reads(code: CodeType, index: int) -> bool:
    named = [one.argval if isinstance(one.argval, tuple) else (one.argval,) for one in dis.get_instructions(code)]
    return index >= code.co_argcount or any(code.co_varnames[index] in names for names in named)


@functools.cache
def _compiled(formula: Formula, steps: Steps, outside: Hashable) -> EntryPoint:
    number = types.float64 if steps == "none" else types.complex128
    inputs = [types.complex128 if steps == "all" else types.float64] * formula.inputs
    result = number if formula.outputs == 1 else types.UniTuple(number, formula.outputs)
    try:
        return entry_point(formula.function, result(*inputs, RowType(number, formula.layout)), steps != "none")
    except (NumbaError, NotImplementedError, TypeError) as error:
        name, text = formula.function.__qualname__, re.sub(r"\x1b\[\d*m", "", str(error))
        if unknown := re.search("p has no '.*", text):
            raise InputError(f"{name}: {unknown[0]}") from None
        cause = next((line for line in text.splitlines() if line.strip() and "Failed in" not in line), text)
        raise InputError(
            f"{name} cannot be compiled{'' if steps == 'none' else ' with its derivatives'} ({cause.strip()}); it "
            f"takes {formula.inputs + 1} arguments and returns {'a number' if formula.outputs == 1 else 'two numbers'}"
            ", by arithmetic, comparisons and NumPy functions of single numbers"
        ) from error


def piece_of(starts: Row, x: float) -> int:
    """For a formula with a table: the last of the rising ``starts`` that is at most ``x``, or else the first."""
    low, high = 0, len(starts)
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if starts[middle] <= x else (low, middle)
    return low


@contextmanager
def blaming(*formulas: Formula | None) -> Iterator[None]:
    """Name the user's formulas in an exception that comes out of a kernel which calls them."""
    try:
        yield
    except (InputError, NumbaError, MemoryError):
        raise
    except Exception as error:
        names = dict.fromkeys(one.function.__qualname__ for one in formulas if one and not one.built_in)
        if not names:
            raise
        raise InputError(f"{' or '.join(names)} raised {type(error).__name__}: {error}") from error


@dataclass(frozen=True)
class Formulated(Parametric):
    """A model whose formulas read its parameters and its `constants` from their argument ``p``."""

    def constants(self) -> Constants:
        """What follows the parameters in ``p``: numbers and tables by name, or a list that is read by position."""
        return []

    def named_values(self) -> dict[str, Value]:
        """The parameters as the formulas see them."""
        return self.parameters()

    def layout(self) -> Layout:
        """The names in ``p``."""
        numbers, tables, _ = self._contents()
        return Layout(tuple(numbers), tuple(tables))

    def arguments(self) -> Array:
        """``p`` of the formulas, one row per sample. It is complex if a parameter is."""
        numbers, tables, unnamed = self._contents()
        values, start = [*numbers.values(), *unnamed], len(numbers) + 2 * len(tables)
        for table in tables.values():
            values += [start, table.shape[1]]
            start += table.shape[1]
        rows = matrix(values)
        if not tables:
            return rows
        count = max(len(block) for block in (rows, *tables.values()))
        blocks = [np.broadcast_to(block, (count, block.shape[1])) for block in (rows, *tables.values())]
        return np.ascontiguousarray(np.hstack(blocks))

    def _contents(self) -> tuple[dict[str, Value], dict[str, Array], Sequence[float]]:
        constants = self.constants()
        if not isinstance(constants, Mapping):
            return self.named_values(), {}, constants
        tables = {name: np.atleast_2d(one.values) for name, one in constants.items() if isinstance(one, FormulaTable)}
        return self.named_values() | {name: one for name, one in constants.items() if name not in tables}, tables, []
