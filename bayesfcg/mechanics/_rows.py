"""A row of numbers as compiled code sees it, and the call of a compiled formula on one.

A row is an address and a length, so passing it counts no references. Kernels call a formula by its address. So they
compile once, stay in the disk cache, and serve a user's own class as they do the built-in ones. This file and
``_compiler`` hold all that reaches below Numba's ordinary interface, and extend Numba for their own types only.
"""

import operator
from typing import Any, NamedTuple, Protocol

from numba import types
from numba.core import cgutils
from numba.core.errors import TypingError
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import intrinsic, lower_builtin, lower_getattr_generic, models, register_model, type_callable

from bayesfcg.errors import suggest

_PAST_THE_END = "it reads p at an index that its parameters do not have"


class Row(Protocol):
    """Numbers that are read as ``p[2]`` and, in a formula, as ``p.name``. They are complex where a slope is wanted."""

    def __getattr__(self, name: str) -> Any: ...
    def __getitem__(self, index: int) -> Any: ...
    def __setitem__(self, index: int, value: float) -> None: ...
    def __len__(self) -> int: ...


class Layout(NamedTuple):
    """What a row holds: a number for each of the ``names``, then the start and the length of each of the ``tables``."""

    names: tuple[str, ...] = ()
    tables: tuple[str, ...] = ()


class RowType(types.Type):
    """Numba's type for a `Row`. One with a ``layout`` is a formula's: it checks each index, and cannot be written."""

    def __init__(self, dtype: types.Number, layout: Layout | None = None) -> None:
        self.dtype, self.layout = dtype, layout
        super().__init__(f"Row({dtype}, {layout and tuple(layout)})")


@register_model(RowType)
class _RowModel(models.StructModel):
    def __init__(self, manager: Any, kind: RowType) -> None:
        super().__init__(manager, kind, [("data", types.CPointer(kind.dtype)), ("length", types.intp)])


def _address(builder: Any, row: Any, index: Any) -> Any:
    return builder.gep(builder.extract_value(row, 0), [index])


@infer_getattr
class _Names(AttributeTemplate):
    key = RowType

    def generic_resolve(self, row: RowType, name: str) -> types.Type:
        names, tables = row.layout or Layout()
        if name in names or name in tables:
            return row.dtype if name in names else RowType(row.dtype, Layout())
        raise TypingError(f"p has no '{name}'; {suggest(name, names + tables) if names else 'it has no parameters'}")


@lower_getattr_generic(RowType)
def _by_name(context: Any, builder: Any, kind: RowType, row: Any, name: str) -> Any:
    def read(index: int) -> Any:
        return builder.load(_address(builder, row, context.get_constant(types.intp, index)))

    def read_whole(index: int) -> Any:
        value = builder.extract_value(read(index), 0) if kind.dtype in types.complex_domain else read(index)
        return context.cast(builder, value, types.float64, types.intp)

    names, tables = kind.layout or Layout()
    if name in names:
        return read(names.index(name))
    entry = len(names) + 2 * tables.index(name)
    return cgutils.pack_struct(builder, [_address(builder, row, read_whole(entry)), read_whole(entry + 1)])


@type_callable(operator.getitem)
def _type_getitem(_: Any) -> Any:
    return lambda row, index: row.dtype if isinstance(row, RowType) and isinstance(index, types.Integer) else None


@lower_builtin(operator.getitem, RowType, types.Integer)
def _by_position(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    index = context.cast(builder, args[1], signature.args[1], types.intp)
    if signature.args[0].layout is not None:
        with cgutils.if_unlikely(builder, builder.icmp_unsigned(">=", index, builder.extract_value(args[0], 1))):
            context.call_conv.return_user_exc(builder, IndexError, (_PAST_THE_END,))
    return builder.load(_address(builder, args[0], index))


@type_callable(operator.setitem)
def _type_setitem(_: Any) -> Any:
    return lambda row, index, value: types.none if isinstance(row, RowType) and row.layout is None else None


@lower_builtin(operator.setitem, RowType, types.Integer, types.Number)
def _write(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    row, index, value = signature.args
    place = _address(builder, args[0], context.cast(builder, args[1], index, types.intp))
    builder.store(context.cast(builder, args[2], value, row.dtype), place)
    return context.get_dummy_value()


@type_callable(len)
def _type_len(_: Any) -> Any:
    return lambda row: types.intp if isinstance(row, RowType) else None


@lower_builtin(len, RowType)
def _length(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return builder.extract_value(args[0], 1)


@intrinsic
def row_of(_: Any, table: Any, i: Any) -> Any:
    """``table[i]`` of a C-ordered array, flattened. A table with one row has it for every ``i``.

    The row does not keep the table alive.
    """
    if table.layout != "C":
        raise TypingError("row_of needs a C-ordered array")

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        array, one = context.make_array(table)(context, builder, args[0]), context.get_constant(types.intp, 1)
        rows, *others = cgutils.unpack_tuple(builder, array.shape)
        length = one
        for extent in others:
            length = builder.mul(length, extent)
        start = builder.select(builder.icmp_signed(">", rows, one), builder.mul(args[1], length), one.type(0))
        return cgutils.pack_struct(builder, [builder.gep(array.data, [start]), length])

    return RowType(table.dtype)(table, types.intp), generate


@intrinsic
def part_of(_: Any, row: Any, first: Any, length: Any) -> Any:
    """So many numbers of a row, from the ``first`` on."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return cgutils.pack_struct(builder, [_address(builder, args[0], args[1]), args[2]])

    return row(row, types.intp, types.intp), generate


def _call(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    """Call by Numba's own convention, so that what a formula raises comes out of the kernel."""
    convention, (_, inputs, row) = context.call_conv, signature.args
    kinds, values = [*inputs, row], [*cgutils.unpack_tuple(builder, args[1]), args[2]]
    function = builder.inttoptr(args[0], convention.get_function_type(signature.return_type, kinds).as_pointer())
    status, result = convention.call_function(builder, function, signature.return_type, kinds, values)
    with cgutils.if_unlikely(builder, status.is_error):
        convention.return_status_propagate(builder, status)
    return result


@intrinsic
def evaluate(_: Any, address: Any, inputs: Any, p: Any) -> Any:
    """``formula(*inputs, p)``, from `Formula.address`. The inputs are converted to the type of ``p``."""
    return p.dtype(types.intp, types.UniTuple(p.dtype, len(inputs)), p), _call


@intrinsic
def evaluate_pair(_: Any, address: Any, inputs: Any, p: Any) -> Any:
    """`evaluate` for a formula that returns two numbers."""
    return types.UniTuple(p.dtype, 2)(types.intp, types.UniTuple(p.dtype, len(inputs)), p), _call


@intrinsic
def evaluate_at_real(_: Any, address: Any, inputs: Any, p: Any) -> Any:
    """`evaluate` with real inputs, whatever the type of ``p``."""
    return p.dtype(types.intp, types.UniTuple(types.float64, len(inputs)), p), _call
