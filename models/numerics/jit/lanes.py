"""Eight numbers that a kernel treats as one, so that the processor's vector unit works on all at once.

    x = load(row, first)
    near = (x - 3.0) * (x - 3.0) < limit      # a mask; combine masks with &, | and ~
    total += where(near, x, 0.0)

Arithmetic works lane by lane, and a plain number stands for eight of itself. LLVM turns that into the
instructions of any processor. These functions exist only inside kernels, and check no index.

`wide` and `load_wide` give sixteen numbers, for loops that can fill them. They allow arithmetic, `inverse`, `lane`, `like` and `store`.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AbstractTemplate, infer_global, signature
from numba.extending import lower_builtin, models, register_model

LANES, WIDE = 8, 16
Lanes = Any
_INDEX = ir.IntType(32)


class _Type(types.Type):
    def __init__(self, dtype: Any, width: int = LANES) -> None:
        self.dtype, self.width = dtype, width
        super().__init__(f"lanes({dtype}, {width})")


_MASK = _Type(types.boolean)


@register_model(_Type)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _Type) -> None:
        super().__init__(
            manager, kind, ir.VectorType(manager.lookup(kind.dtype).get_value_type(), kind.width)
        )


def _spread(context: Any, builder: Any, value: Any, given: Any, wanted: _Type) -> Any:
    if isinstance(given, _Type):
        return value
    vector = ir.Constant(context.get_value_type(wanted), ir.Undefined)
    first = builder.insert_element(vector, context.cast(builder, value, given, wanted.dtype), _INDEX(0))
    return builder.shuffle_vector(first, vector, ir.Constant(ir.VectorType(_INDEX, wanted.width), None))


def _common(*given: Any) -> Any:
    """The one type of lanes among the arguments, if the others are plain numbers."""
    kinds = {kind for kind in given if not isinstance(kind, types.Number | types.Boolean)}
    return kind if len(kinds) == 1 and isinstance(kind := kinds.pop(), _Type) else None


def _operands(context: Any, builder: Any, kinds: Any, values: Any) -> list[Any]:
    return [_spread(context, builder, *pair, _common(*kinds)) for pair in zip(values, kinds, strict=True)]


def _declare(function: Any, result: Callable[..., Any], lower: Callable[..., Any], *patterns: tuple) -> None:
    class Call(AbstractTemplate):
        key = function

        def generic(self, args: Any, kws: Any) -> Any:
            return (kind := result(*args)) and signature(kind, *args)

    infer_global(function, types.Function(Call))
    for pattern in patterns:
        lower_builtin(function, *pattern)(lower)


def _declare_operators() -> None:
    def declare(function: Any, emit: Callable[..., Any], compares: bool = False, count: int = 2) -> None:
        def result(*kinds: Any) -> Any:
            return _common(*kinds) and (_MASK if compares else _common(*kinds))

        def lower(context: Any, builder: Any, call: Any, values: Any) -> Any:
            return emit(builder, *_operands(context, builder, call.args, values))

        plain = types.Number, types.Boolean
        pairs = [(_Type, _Type), *((_Type, kind) for kind in plain), *((kind, _Type) for kind in plain)]
        _declare(function, result, lower, *(pairs if count == 2 else [(_Type,)]))

    for name, code in (("add", "fadd"), ("sub", "fsub"), ("mul", "fmul"), ("truediv", "fdiv")):
        for function in (getattr(operator, name), getattr(operator, f"i{name}")):
            declare(
                function, lambda builder, a, b, code=code: getattr(builder, code)(a, b, flags=["contract"])
            )
    for name, code in (("and", "and_"), ("or", "or_")):
        for function in (getattr(operator, code), getattr(operator, f"i{name}")):
            declare(function, lambda builder, a, b, code=code: getattr(builder, code)(a, b))
    for name, sign in (("lt", "<"), ("le", "<="), ("gt", ">"), ("ge", ">="), ("eq", "==")):
        declare(
            getattr(operator, name), lambda builder, a, b, sign=sign: builder.fcmp_ordered(sign, a, b), True
        )
    declare(operator.neg, lambda builder, a: builder.fneg(a), count=1)
    declare(operator.invert, lambda builder, a: builder.not_(a), count=1)
    declare(abs, lambda builder, a: _llvm(builder, "fabs", a), count=1)


def _primitive(result: Callable[..., Any]) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """The decorated function emits the code. `result` gives the type of the result from those of the arguments."""

    def declare(lower: Callable[..., Any]) -> Callable[..., Any]:
        def stub(*_: Any) -> Any:
            # Naming these puts them into the fingerprint of each kernel that uses lanes.
            raise NotImplementedError(lower, result, _declare_operators)

        _declare(stub, result, lower, (types.VarArg(types.Any),))
        return stub

    return declare


def _llvm(builder: Any, name: str, vector: Any) -> Any:
    bits = 32 if isinstance(vector.type.element, ir.FloatType) else 64
    kind = ir.FunctionType(vector.type, [vector.type])
    return builder.call(
        cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{LANES}f{bits}"), [vector]
    )


def _address(context: Any, builder: Any, call: Any, values: Any, width: int = LANES) -> Any:
    array, offset = context.make_array(call.args[0])(context, builder, values[0]), values[1]
    item = builder.gep(array.data, [context.cast(builder, offset, call.args[1], types.intp)])
    return builder.bitcast(item, context.get_value_type(_Type(call.args[0].dtype, width)).as_pointer())


@_primitive(lambda number: _Type(types.float32 if number == types.float32 else types.float64))
def every(context: Any, builder: Any, call: Any, values: Any) -> Any:
    """every(number): that number in each lane, in its own precision."""
    return _spread(context, builder, values[0], call.args[0], call.return_type)


@_primitive(lambda array, first: array.layout == "C" and _Type(array.dtype))
def load(context: Any, builder: Any, call: Any, values: Any) -> Any:
    """load(array, first): eight items, counted as in `array.flat`."""
    return builder.load(_address(context, builder, call, values), align=4)


@_primitive(lambda number: _Type(number, WIDE))
def wide(context: Any, builder: Any, call: Any, values: Any) -> Any:
    """wide(number): like `every`."""
    return _spread(context, builder, values[0], call.args[0], call.return_type)


@_primitive(lambda array, first: array.layout == "C" and _Type(array.dtype, WIDE))
def load_wide(context: Any, builder: Any, call: Any, values: Any) -> Any:
    return builder.load(_address(context, builder, call, values, WIDE), align=4)


@_primitive(lambda array, first, lanes: array.layout == "C" and lanes.dtype == array.dtype and types.none)
def store(context: Any, builder: Any, call: Any, values: Any) -> Any:
    """store(array, first, lanes)"""
    builder.store(values[2], _address(context, builder, call, values, call.args[2].width), align=4)
    return context.get_dummy_value()


@_primitive(lambda array, index: array.layout == "C" and types.none)
def prefetch(context: Any, builder: Any, call: Any, values: Any) -> Any:
    """prefetch(array, index): start to fetch that item from memory. Any index is harmless."""
    address = builder.bitcast(_address(context, builder, call, values), cgutils.voidptr_t)
    kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, _INDEX, _INDEX, _INDEX])
    function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
    builder.call(function, [address, _INDEX(0), _INDEX(3), _INDEX(1)])
    return context.get_dummy_value()


@_primitive(lambda lanes, other: other)
def like(context: Any, builder: Any, call: Any, values: Any) -> Any:
    """like(lanes, other): the first in the precision of the second."""
    if call.args[0] == call.args[1]:
        return values[0]
    return (builder.fptrunc if call.args[1].dtype == types.float32 else builder.fpext)(
        values[0], values[1].type
    )


@_primitive(lambda lanes, index: lanes.dtype)
def lane(context: Any, builder: Any, call: Any, values: Any) -> Any:
    """lane(lanes, k): one of the numbers."""
    return builder.extract_element(*values)


@_primitive(lambda lanes, index, number: lanes)
def with_lane(context: Any, builder: Any, call: Any, values: Any) -> Any:
    """with_lane(lanes, k, number): a copy with that lane changed."""
    return builder.insert_element(
        values[0], context.cast(builder, values[2], call.args[2], call.return_type.dtype), values[1]
    )


@_primitive(_common)
def shifted(context: Any, builder: Any, call: Any, values: Any) -> Any:
    """shifted(before, lanes): each moved up by one lane, with the last of `before` coming in."""
    order = ir.Constant(ir.VectorType(_INDEX, LANES), list(range(LANES - 1, 2 * LANES - 1)))
    return builder.shuffle_vector(*values, order)


@_primitive(lambda mask, yes, no: _common(yes, no))
def where(context: Any, builder: Any, call: Any, values: Any) -> Any:
    """where(mask, yes, no): at least one of the last two is lanes."""
    return builder.select(values[0], *_operands(context, builder, call.args[1:], values[1:]))


@_primitive(_common)
def least(context: Any, builder: Any, call: Any, values: Any) -> Any:
    """least(a, b): b where either is NaN."""
    a, b = _operands(context, builder, call.args, values)
    return builder.select(builder.fcmp_ordered("<", a, b), a, b)


@_primitive(_common)
def most(context: Any, builder: Any, call: Any, values: Any) -> Any:
    """most(a, b): b where either is NaN."""
    a, b = _operands(context, builder, call.args, values)
    return builder.select(builder.fcmp_ordered(">", a, b), a, b)


@_primitive(_common)
def root(context: Any, builder: Any, call: Any, values: Any) -> Any:
    return _llvm(builder, "sqrt", values[0])


@_primitive(_common)
def inverse(context: Any, builder: Any, call: Any, values: Any) -> Any:
    """inverse(lanes): 1 / lanes but for the last bit or two, for finite numbers other than 0. It spares a division."""
    one = ir.Constant(values[0].type, [1.0] * call.return_type.width)
    return builder.fdiv(one, values[0], flags=["arcp", "ninf", "contract"])


@_primitive(_common)
def rounded(context: Any, builder: Any, call: Any, values: Any) -> Any:
    return _llvm(builder, "rint", values[0])


@_primitive(lambda whole: whole == _Type(types.float64) and whole)
def two_to(context: Any, builder: Any, call: Any, values: Any) -> Any:
    """two_to(whole): for whole numbers from -1022 to 1023, in double precision."""
    wide = ir.VectorType(ir.IntType(64), LANES)
    biased = builder.fadd(values[0], ir.Constant(values[0].type, [2.0**52 + 1023] * LANES))
    return builder.bitcast(
        builder.shl(builder.bitcast(biased, wide), ir.Constant(wide, [52] * LANES)), values[0].type
    )


@_primitive(lambda positive: positive == _Type(types.float64) and positive)
def exponent_of(context: Any, builder: Any, call: Any, values: Any) -> Any:
    """exponent_of(positive): the logarithm to base 2, rounded down."""
    wide, kind = ir.VectorType(ir.IntType(64), LANES), values[0].type
    bits = builder.lshr(builder.bitcast(values[0], wide), ir.Constant(wide, [52] * LANES))
    biased = builder.bitcast(builder.or_(bits, ir.Constant(wide, [0x433 << 52] * LANES)), kind)
    return builder.fsub(biased, ir.Constant(kind, [2.0**52 + 1023] * LANES))


@_primitive(lambda bits: bits == types.uint8 and _MASK)
def mask_of(context: Any, builder: Any, call: Any, values: Any) -> Any:
    """mask_of(bits): lane k holds if bit k is set."""
    return builder.bitcast(values[0], context.get_value_type(_MASK))


@_primitive(lambda mask: types.uint8)
def bits_of(context: Any, builder: Any, call: Any, values: Any) -> Any:
    return builder.bitcast(values[0], ir.IntType(LANES))


@_primitive(lambda mask: types.boolean)
def some(context: Any, builder: Any, call: Any, values: Any) -> Any:
    """some(mask): whether it holds in any lane."""
    return builder.icmp_unsigned("!=", builder.bitcast(values[0], ir.IntType(LANES)), ir.IntType(LANES)(0))


@_primitive(lambda lanes: lanes.dtype)
def total(context: Any, builder: Any, call: Any, values: Any) -> Any:
    """total(lanes): their sum."""
    vector = values[0]
    for half in (4, 2, 1):
        turned = ir.Constant(ir.VectorType(_INDEX, LANES), [(k + half) % LANES for k in range(LANES)])
        vector = builder.fadd(vector, builder.shuffle_vector(vector, vector, turned))
    return builder.extract_element(vector, _INDEX(0))


_declare_operators()
