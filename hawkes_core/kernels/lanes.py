"""A short vector of doubles for kernels, one grid stencil wide.

Numba unrolls loops this short into scalar code. As three LLVM vectors of four, the same arithmetic uses whatever
SIMD the processor has. Loads and stores are unchecked and take a flat offset into a contiguous array.

A kernel can use ``load(array, offset)``, ``store(array, offset, lanes)``, ``fill(number)``, ``total(lanes)``, and
``+``, ``-`` and ``*`` between lanes. The rest of this file only teaches numba those.
"""

import operator
from collections.abc import Iterable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

_PARTS = 3
_PART_WIDTH = 4
"""Doubles in one 256-bit register."""
WIDTH = _PARTS * _PART_WIDTH
_PART = ir.VectorType(ir.DoubleType(), _PART_WIDTH)
_FAST = ("fast",)


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Lanes")


_lanes = _LanesType()


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, ir.ArrayType(_PART, _PARTS))


def _join(builder: Any, parts: Iterable[Any]) -> Any:
    return cgutils.pack_array(builder, list(parts))


def _parts(builder: Any, value: Any) -> list[Any]:
    return [builder.extract_value(value, part) for part in range(_PARTS)]


def _addresses(context: Any, builder: Any, signature: Any, args: Any) -> list[Any]:
    """Where each part lies, for a call whose first two arguments are an array and an offset."""
    first = builder.gep(context.make_array(signature.args[0])(context, builder, args[0]).data, [args[1]])
    starts = (builder.gep(first, [ir.IntType(32)(part * _PART_WIDTH)]) for part in range(_PARTS))
    return [builder.bitcast(start, _PART.as_pointer()) for start in starts]


def _load(typing_context: Any, array: Any, offset: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _join(builder, (builder.load(at, align=8) for at in _addresses(context, builder, signature, args)))

    return _lanes(array, types.intp), generate


def _store(typing_context: Any, array: Any, offset: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        for part, at in zip(_parts(builder, args[2]), _addresses(context, builder, signature, args), strict=True):
            builder.store(part, at, align=8)
        return context.get_dummy_value()

    return types.none(array, types.intp, _lanes), generate


def _fill(typing_context: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        first = builder.insert_element(ir.Constant(_PART, None), args[0], ir.IntType(32)(0))
        everywhere = ir.Constant(ir.VectorType(ir.IntType(32), _PART_WIDTH), None)
        return _join(builder, [builder.shuffle_vector(first, first, everywhere)] * _PARTS)

    return _lanes(types.float64), generate


def _total(typing_context: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        function_type = ir.FunctionType(ir.DoubleType(), [ir.DoubleType(), _PART])
        add = cgutils.get_or_insert_function(
            builder.module, function_type, f"llvm.vector.reduce.fadd.v{_PART_WIDTH}f64"
        )
        first, second, third = _parts(builder, args[0])
        together = builder.fadd(builder.fadd(first, second, flags=_FAST), third, flags=_FAST)
        return builder.call(add, [ir.DoubleType()(0.0), together], fastmath=_FAST)

    return types.float64(_lanes), generate


def _define(python_operator: Any, instruction: str) -> None:
    """Make a Python operator between lanes apply one LLVM instruction to each part."""

    @intrinsic
    def apply(typing_context: Any, left: Any, right: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            pairs = zip(_parts(builder, args[0]), _parts(builder, args[1]), strict=True)
            return _join(builder, (getattr(builder, instruction)(a, b, flags=_FAST) for a, b in pairs))

        return _lanes(_lanes, _lanes), generate

    # Numba requires an overload and its implementation to have identical signatures, annotations included.
    @overload(python_operator, jit_options={"forceinline": True})
    def choose(left, right):  # type: ignore[no-untyped-def]
        return (lambda left, right: apply(left, right)) if left == right == _lanes else None


load: Any = intrinsic(_load)
store: Any = intrinsic(_store)
fill: Any = intrinsic(_fill)
total: Any = intrinsic(_total)
_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
