"""Bundles: eight numbers that a kernel computes with as if they were one, such as eight ages.

They take + − × ÷, with each other and with numbers. Numba vectorizes a loop by itself only where
that is long and its rounds are independent. A bundle is as wide on every processor, and fills as
many registers as it needs. Nothing here checks bounds. Importing this module imports numba.
"""

import operator
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import config, types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

WIDTH = 8
Bundle: TypeAlias = Any
Bundles: TypeAlias = Any
"""An array of them."""

_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)


class _BundleType(types.Type):
    def __init__(self) -> None:
        super().__init__("Bundle")


_BUNDLE = _BundleType()
register_model(_BundleType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))


def _repeated(builder: Any, value: Any) -> Any:
    if isinstance(value.type, ir.VectorType):
        return value
    none = ir.VectorType(value.type, WIDTH)(None)
    first = builder.insert_element(none, value, cgutils.int32_t(0))
    return builder.shuffle_vector(first, first, ir.VectorType(cgutils.int32_t, WIDTH)(None))


def _define(operation: Any, instruction: str) -> None:
    def typer(a: Any, b: Any) -> Any:
        numbers = all(one == _BUNDLE or isinstance(one, types.Number) for one in (a, b))
        return _BUNDLE if numbers and _BUNDLE in (a, b) else None

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        both = [
            value if kind == _BUNDLE else context.cast(builder, value, kind, types.float64)
            for value, kind in zip(arguments, signature.args, strict=True)
        ]
        return getattr(builder, instruction)(*(_repeated(builder, value) for value in both))

    type_callable(operation)(lambda _: typer)
    for kinds in ((_BUNDLE, _BUNDLE), (_BUNDLE, types.Number), (types.Number, _BUNDLE)):
        lower_builtin(operation, *kinds)(emit)


for _name, _instruction in {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv"}.items():
    _define(getattr(operator, _name), _instruction)
    _define(getattr(operator, "i" + _name), _instruction)


@intrinsic
def filled(_: Any, number: Any) -> Any:
    return _BUNDLE(types.float64), lambda _, builder, __, arguments: _repeated(builder, *arguments)


@intrinsic
def empty(_: Any, shape: Any) -> Any:
    """An array of bundles, each of which fills one line of the cache."""
    kind = types.Array(_BUNDLE, 2, "C")

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        shape = cgutils.unpack_tuple(builder, arguments[0])
        array, size = context.make_array(kind)(context, builder), cgutils.intp_t(8 * WIDTH)
        array.nitems, array.itemsize = builder.mul(*shape), size
        array.shape = cgutils.pack_array(builder, shape)
        array.strides = cgutils.pack_array(builder, [builder.mul(shape[1], size), size])
        in_all = builder.mul(array.nitems, size)
        array.meminfo = context.nrt.meminfo_alloc_aligned(builder, in_all, 8 * WIDTH)
        data = context.nrt.meminfo_data(builder, array.meminfo)
        array.data = builder.bitcast(data, _VECTOR.as_pointer())
        return array._getvalue()

    return kind(types.UniTuple(types.intp, 2)), emit


def _is_packed(array: Any) -> bool:
    return array.layout == "C" and array.dtype == types.float64


def _place(context: Any, builder: Any, signature: Any, arguments: Any) -> tuple[Any, Any, Any]:
    """The address of array[index], whether `count` fills a bundle, and which lanes it fills."""
    kind, (array, index, count) = signature.args[0], arguments[:3]
    array = context.make_array(kind)(context, builder, array)
    index = cgutils.unpack_tuple(builder, index)
    address = cgutils.get_item_pointer(context, builder, kind, array, index)
    lanes = ir.VectorType(count.type, WIDTH)(list(range(WIDTH)))
    whole = builder.icmp_signed(">=", count, count.type(WIDTH))
    mask = builder.icmp_signed("<", lanes, _repeated(builder, count))
    return builder.bitcast(address, _VECTOR.as_pointer()), whole, mask


def _masked(builder: Any, action: str, returns: Any, *arguments: Any) -> Any:
    kind = ir.FunctionType(returns, [one.type for one in arguments])
    name = f"llvm.masked.{action}.v{WIDTH}f64.p0v{WIDTH}f64"
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), arguments)


@intrinsic
def take(_: Any, array: Any, index: Any, count: Any) -> Any:
    """The numbers from array[index] on, but no more than `count`. The rest of the bundle is 0."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address, whole, mask = _place(context, builder, signature, arguments)
        found = cgutils.alloca_once(builder, _VECTOR)
        with builder.if_else(whole) as (all_lanes, some):
            with all_lanes:
                builder.store(builder.load(address, align=8), found)
            with some:
                rest = cgutils.int32_t(8), mask, _VECTOR(None)
                builder.store(_masked(builder, "load", _VECTOR, address, *rest), found)
        return builder.load(found)

    index = types.UniTuple(types.intp, array.ndim)
    return (_BUNDLE(array, index, types.intp), emit) if _is_packed(array) else None


@intrinsic
def put(_: Any, array: Any, index: Any, count: Any, bundle: Any) -> Any:
    """The reverse of `take`."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        address, whole, mask = _place(context, builder, signature, arguments)
        with builder.if_else(whole) as (all_lanes, some):
            with all_lanes:
                builder.store(arguments[3], address, align=8)
            with some:
                rest = address, cgutils.int32_t(8), mask
                _masked(builder, "store", ir.VoidType(), arguments[3], *rest)

    index = types.UniTuple(types.intp, array.ndim)
    return (types.void(array, index, types.intp, _BUNDLE), emit) if _is_packed(array) else None


@intrinsic
def not_negative(_: Any, bundle: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        below = builder.fcmp_ordered("<", arguments[0], _VECTOR(None))
        return builder.select(below, _VECTOR(None), arguments[0])

    return _BUNDLE(_BUNDLE), emit


@intrinsic
def where_above(_: Any, bundle: Any, limit: Any, these: Any, those: Any) -> Any:
    """`these` where the bundle is above the limit, and elsewhere `those`."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        above = builder.fcmp_ordered(">", arguments[0], _repeated(builder, arguments[1]))
        return builder.select(above, *arguments[2:])

    return _BUNDLE(_BUNDLE, types.float64, _BUNDLE, _BUNDLE), emit


@intrinsic
def exceeds(_: Any, bundle: Any, limit: Any) -> Any:
    """Whether any of its numbers is above the limit."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        above = builder.fcmp_ordered(">", arguments[0], _repeated(builder, arguments[1]))
        return cgutils.is_true(builder, builder.bitcast(above, ir.IntType(WIDTH)))

    return types.boolean(_BUNDLE, types.float64), emit


@intrinsic
def summed(_: Any, bundle: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        sums = arguments[0]
        for apart in (4, 2, 1):
            swap = ir.VectorType(cgutils.int32_t, WIDTH)([lane ^ apart for lane in range(WIDTH)])
            sums = builder.fadd(sums, builder.shuffle_vector(sums, sums, swap))
        return builder.extract_element(sums, cgutils.int32_t(0))

    return types.float64(_BUNDLE), emit


if config.DISABLE_JIT:  # kernels then run as Python, where a bundle is an array

    class _Plain(np.ndarray):
        """Like a number, it never changes in place."""

        __iadd__ = __isub__ = __imul__ = __itruediv__ = lambda *_: NotImplemented  # type: ignore

    def _part(array: Any, index: tuple[int, ...], count: int) -> Any:
        return array[index[:-1]][index[-1] : index[-1] + min(count, WIDTH)]

    globals().update(
        filled=lambda number: np.full(WIDTH, number, float).view(_Plain),
        empty=lambda shape: np.empty(shape, object),
        take=lambda *place: np.append(_part(*place), np.zeros(WIDTH))[:WIDTH].view(_Plain),
        put=lambda array, index, count, new: np.copyto(_part(array, index, count), new[:count]),
        not_negative=lambda bundle: np.maximum(bundle, 0),
        where_above=lambda bundle, limit, a, b: np.choose(bundle > limit, (b, a)),
        exceeds=lambda bundle, limit: bool((bundle > limit).any()),
        summed=lambda bundle: float(bundle.sum()),
    )
