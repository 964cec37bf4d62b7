"""Eight 64-bit words as one value in compiled code, with the operators & | ~ + - and <<.

The compiler splits such a vector into whatever registers the processor has: one with AVX-512, two
with AVX2, four with SSE or NEON. Results are the same on all.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

LANES = 8
_WORD = ir.IntType(64)
_VECTOR = ir.VectorType(_WORD, LANES)


class _Lanes(types.Type):
    pass


_lanes = _Lanes("Lanes")
register_model(_Lanes)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))


def aligned_empty(*shape: int) -> np.ndarray:
    """An array of vectors, none of which straddles two lines of the processor's cache."""
    size = LANES * int(np.prod(shape))
    words = np.empty(size + LANES, np.uint64)
    start = -words.ctypes.data // 8 % LANES
    return words[start : start + size].reshape(*shape, LANES)


def _operation(name: Any, operands: int, emit: Callable[..., Any], result: Any = _lanes) -> Any:
    def one(a: Any) -> Any:
        return result if a == _lanes else None

    def two(a: Any, b: Any) -> Any:
        return result if a == b == _lanes else None

    type_callable(name)(lambda _context: one if operands == 1 else two)
    lower_builtin(name, *[_Lanes] * operands)(lambda _c, builder, _s, args: emit(builder, *args))
    return name


def _llvm(name: str, result: Any) -> Callable[..., Any]:
    def emit(builder: Any, *vectors: Any) -> Any:
        kind = ir.FunctionType(result, [_VECTOR] * len(vectors))
        called = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{LANES}i64")
        return builder.call(called, vectors)

    return emit


def _address(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    kind, places = signature.args[:2]
    index = [
        context.cast(builder, value, place, types.intp)
        for value, place in zip(cgutils.unpack_tuple(builder, args[1]), places, strict=True)
    ]
    array = context.make_array(kind)(context, builder, args[0])
    first = cgutils.get_item_pointer(context, builder, kind, array, [*index, _WORD(0)])
    return builder.bitcast(first, _VECTOR.as_pointer())


@intrinsic
def _load(_context: Any, array: Any, index: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_address(context, builder, signature, args), align=8, typ=_VECTOR)

    return _lanes(array, index), emit


@intrinsic
def _store(_context: Any, array: Any, index: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        builder.store(args[2], _address(context, builder, signature, args), align=8)

    return types.void(array, index, value), emit


@intrinsic
def _zeros(_context: Any) -> Any:
    return _lanes(), lambda *_: _VECTOR(None)


@intrinsic
def _ones(_context: Any) -> Any:
    return _lanes(), lambda *_: _VECTOR([1] * LANES)


for _name in ("and_", "or_", "add", "sub"):
    _operation(getattr(operator, _name), 2, getattr(ir.IRBuilder, _name))
_operation(operator.lshift, 2, ir.IRBuilder.shl)
_operation(operator.invert, 1, lambda builder, a: builder.xor(a, _VECTOR([-1] * LANES)))

# `load(array, index)` and `store(array, index, value)` take a tuple for all axes but the last.
load: Any = _load
store: Any = _store
zeros: Any = _zeros
ones: Any = _ones
popcounts = _operation(lambda a: None, 1, _llvm("ctpop", _VECTOR))
smaller = _operation(lambda a, b: None, 2, _llvm("umin", _VECTOR))
total = _operation(lambda a: None, 1, _llvm("vector.reduce.add", _WORD), types.int64)
