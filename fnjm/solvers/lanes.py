"""Sixteen float32 values as one numba value, so that a kernel is vectorised by construction.

LLVM maps the type onto whatever the CPU has: one AVX-512 register, two of AVX2, four of NEON or SSE.
Arithmetic, `abs`, `min` and `max` work lane by lane and accept plain numbers; a comparison gives 1 or 0.
`min` and `max` return their second argument where either is NaN. The functions exist only inside kernels.
"""

from __future__ import annotations

import operator
from collections.abc import Callable
from itertools import product
from typing import Any

import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable
from numpy.polynomial import Chebyshev, Polynomial

WIDTH = 16

# Untyped, since a kernel calls an intrinsic without its first argument.
intrinsic: Any = extending.intrinsic

_FLOATS = ir.VectorType(ir.FloatType(), WIDTH)
_INTEGERS = ir.VectorType(ir.IntType(32), WIDTH)
_FUSE = ("contract",)


class _Lanes(types.Type):
    pass


_LANES = _Lanes("Lanes")


@register_model(_Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _FLOATS)


def _floats(value: float) -> Any:
    return ir.Constant(_FLOATS, [float(np.float32(value))] * WIDTH)


def _integers(value: int) -> Any:
    return ir.Constant(_INTEGERS, [value] * WIDTH)


def _spread(context: Any, builder: Any, value: Any, numba_type: Any) -> Any:
    if numba_type == _LANES:
        return value
    number = context.cast(builder, value, numba_type, types.float32)
    first = builder.insert_element(_floats(0), number, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, _integers(0))


def _define(function: Callable[..., Any], emit: Callable[[Any, Any, Any], Any]) -> None:
    """Teach numba a function of two arguments, at least one of them lanes."""

    def result_type(a: Any, b: Any) -> Any:
        fits = _LANES in (a, b) and all(isinstance(x, _Lanes | types.Number) for x in (a, b))
        return _LANES if fits else None

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return emit(
            builder, *(_spread(context, builder, *x) for x in zip(values, signature.args, strict=True))
        )

    type_callable(function)(lambda context: result_type)
    for pair in product((_Lanes, types.Number), repeat=2):
        if _Lanes in pair:
            lower_builtin(function, *pair)(lower)


def _arithmetic(instruction: str) -> Callable[[Any, Any, Any], Any]:
    return lambda builder, a, b: getattr(builder, instruction)(a, b, flags=_FUSE)


def _comparison(sign: str) -> Callable[[Any, Any, Any], Any]:
    return lambda builder, a, b: builder.select(builder.fcmp_ordered(sign, a, b), _floats(1), _floats(0))


def _choice(sign: str) -> Callable[[Any, Any, Any], Any]:
    return lambda builder, a, b: builder.select(builder.fcmp_ordered(sign, a, b), a, b)


def _series(function: Callable[[Any], Any], low: float, high: float, degree: int) -> np.ndarray:
    return Chebyshev.interpolate(function, degree, (low, high)).convert(kind=Polynomial).coef


# Both leave out a factor x, so that 1 ** y and x ** 0 come out as exactly 1.
_LOG2 = _series(lambda x: np.log2(1 + x) / x, 0.5**0.5 - 1, 2**0.5 - 1, 7)
_EXP2 = _series(lambda x: (2**x - 1) / x, -0.5, 0.5, 5)


def _polynomial(builder: Any, x: Any, constant: Any, series: np.ndarray) -> Any:
    value = _floats(series[-1])
    for term in [*map(_floats, series[-2::-1]), constant]:
        value = builder.fadd(builder.fmul(value, x, flags=_FUSE), term, flags=_FUSE)
    return value


def _power(builder: Any, x: Any, y: Any) -> Any:
    """x ** y for x > 0, to about 1e-6 of itself and at least 2 ** -100. libm's does not vectorise."""
    bits = builder.bitcast(x, _INTEGERS)
    root_half = int(np.float32(0.5**0.5).view(np.int32))
    exponent = builder.ashr(builder.sub(bits, _integers(root_half)), _integers(23))
    mantissa = builder.bitcast(builder.sub(bits, builder.shl(exponent, _integers(23))), _FLOATS)
    log = _polynomial(builder, builder.fsub(mantissa, _floats(1)), builder.sitofp(exponent, _FLOATS), _LOG2)
    scaled = _choice(">")(builder, builder.fmul(log, y), _floats(-100))
    # Adding 1.5 * 2 ** 23 rounds to a whole number, and leaves that number in the low bits.
    shifted = builder.fadd(scaled, _floats(1.5 * 2**23))
    fraction = builder.fsub(scaled, builder.fsub(shifted, _floats(1.5 * 2**23)))
    rest = builder.bitcast(_polynomial(builder, fraction, _floats(1), _EXP2), _INTEGERS)
    whole = builder.shl(builder.bitcast(shifted, _INTEGERS), _integers(23))
    return builder.bitcast(builder.add(rest, whole), _FLOATS)


for _name, _instruction in {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv"}.items():
    _define(getattr(operator, _name), _arithmetic(_instruction))
    _define(getattr(operator, "i" + _name), _arithmetic(_instruction))
for _name, _sign in {"lt": "<", "le": "<=", "gt": ">", "ge": ">=", "eq": "==", "ne": "!="}.items():
    _define(getattr(operator, _name), _comparison(_sign))
_define(min, _choice("<"))
_define(max, _choice(">"))
_define(operator.pow, _power)

type_callable(abs)(lambda context: lambda x: _LANES if x == _LANES else None)


@lower_builtin(abs, _Lanes)
def _abs(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return builder.bitcast(builder.and_(builder.bitcast(values[0], _INTEGERS), _integers(2**31 - 1)), _FLOATS)


def _address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    array_type = signature.args[0]
    array = context.make_array(array_type)(context, builder, values[0])
    index = [context.cast(builder, values[i], signature.args[i], types.intp) for i in (1, 2)]
    pointer = cgutils.get_item_pointer(context, builder, array_type, array, index)
    return builder.bitcast(pointer, _FLOATS.as_pointer())


def _is_table(array: Any) -> bool:
    return isinstance(array, types.Array) and (array.dtype, array.ndim, array.layout) == (
        types.float32,
        2,
        "C",
    )


@intrinsic
def load(typing: Any, array: Any, row: Any, start: Any) -> Any:
    """`array[row, start : start + WIDTH]`, unchecked."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, signature, values), align=4, typ=_FLOATS)

    return (_LANES(array, row, start), emit) if _is_table(array) else None


@intrinsic
def store(typing: Any, array: Any, row: Any, start: Any, value: Any) -> Any:
    """`array[row, start : start + WIDTH] = value`, unchecked."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.store(values[3], _address(context, builder, signature, values), align=4)

    return (types.none(array, row, start, _LANES), emit) if _is_table(array) else None


@intrinsic
def full(typing: Any, number: Any) -> Any:
    """The number in every lane."""
    return _LANES(number), lambda context, builder, _, values: _spread(context, builder, values[0], number)


@intrinsic
def root(typing: Any, value: Any) -> Any:
    """The square root of each lane."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        form = ir.FunctionType(_FLOATS, [_FLOATS])
        return builder.call(
            cgutils.get_or_insert_function(builder.module, form, f"llvm.sqrt.v{WIDTH}f32"), values
        )

    return _LANES(_LANES), emit


def _fold(combine: Callable[[Any, Any, Any], Any]) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        value, half = values[0], WIDTH // 2
        while half:
            upper = ir.Constant(_INTEGERS, [(i + half) % WIDTH for i in range(WIDTH)])
            value = combine(builder, value, builder.shuffle_vector(value, value, upper))
            half //= 2
        return builder.fpext(builder.extract_element(value, ir.IntType(32)(0)), ir.DoubleType())

    return types.float64(_LANES), emit


@intrinsic
def total(typing: Any, value: Any) -> Any:
    """The sum of the lanes."""
    return _fold(_arithmetic("fadd"))


@intrinsic
def largest(typing: Any, value: Any) -> Any:
    """The largest lane."""
    return _fold(_choice(">"))


@intrinsic
def exceeds(typing: Any, value: Any, limit: Any) -> Any:
    """Whether any lane is above the number."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        above = builder.fcmp_ordered(">", values[0], _spread(context, builder, values[1], limit))
        return builder.icmp_unsigned("!=", builder.bitcast(above, ir.IntType(WIDTH)), ir.IntType(WIDTH)(0))

    return types.boolean(_LANES, limit), emit


@intrinsic
def lowest_bit(typing: Any, bits: Any) -> Any:
    """The place of the lowest bit that is set. Going through a set of blocks by it takes no guessing."""
    return types.int64(types.int64), lambda _, builder, __, x: builder.cttz(x[0], ir.IntType(1)(1))


def aligned(rows: int, columns: int) -> np.ndarray:
    """A float32 table of zeros that starts on a cache line, so that no load straddles two."""
    room = np.zeros(rows * columns + WIDTH, np.float32)
    start = -room.ctypes.data % (4 * WIDTH) // 4
    return room[start : start + rows * columns].reshape(rows, columns)
