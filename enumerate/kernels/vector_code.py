"""Teach numba the types and operations of `enumerate.kernels.lanes`, as LLVM's vectors.

LLVM cuts a vector into as many registers as the processor needs, so the code runs on any.
"""

import inspect
import operator
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple, TypeVar

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

WIDTH = 32

F = TypeVar("F", bound=Callable[..., Any])
_INDEX = ir.IntType(32)


class LanesType(types.Type):
    """numba's type of lanes of one kind of number."""

    def __init__(self, number: Any) -> None:
        self.number = number
        super().__init__(f"Lanes({number})")


class LaneListType(types.Type):
    """numba's type of a list of lanes on the stack."""

    def __init__(self, item: LanesType) -> None:
        self.item = item
        super().__init__(f"LaneList({item.number})")


@register_model(LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, known: Any, kind: LanesType) -> None:
        number = known.lookup(kind.number).get_value_type()
        super().__init__(known, kind, ir.VectorType(number, WIDTH))


@register_model(LaneListType)
class _ListModel(models.PrimitiveModel):
    def __init__(self, known: Any, kind: LaneListType) -> None:
        super().__init__(known, kind, known.lookup(kind.item).get_value_type().as_pointer())


class Call(NamedTuple):
    """One use of an operation, while its instructions are written."""

    context: Any
    builder: Any
    signature: Any
    values: Sequence[Any]

    def number(self, place: int, kind: Any) -> Any:
        """An argument as a number of this type."""
        return self.context.cast(self.builder, self.values[place], self.signature.args[place], kind)

    def lanes(self, place: int, kind: LanesType) -> Any:
        """An argument as lanes of this type."""
        if isinstance(self.signature.args[place], LanesType):
            return self.values[place]
        blank = self.context.get_value_type(kind)(None)
        first = self.builder.insert_element(blank, self.number(place, kind.number), _INDEX(0))
        return self.builder.shuffle_vector(first, blank, ir.VectorType(_INDEX, WIDTH)(None))


class Operation(NamedTuple):
    """What numba needs to compile a function."""

    typed: Callable[..., Any]  # the type of the result from those of the arguments; None refuses
    emit: Callable[[Call], Any]  # writes the instructions


def compiled_as(operation: Operation) -> Callable[[F], F]:
    """Let kernels call a function, by compiling an operation in its place."""

    def register(function: F) -> F:
        _register(function, operation, [types.Any] * len(inspect.signature(function).parameters))
        return function

    return register


def _register(function: Callable[..., Any], operation: Operation, *patterns: Sequence[Any]) -> None:
    type_callable(function)(lambda _: operation.typed)
    for pattern in patterns:
        lower_builtin(function, *pattern)(lambda *call: operation.emit(Call(*call)))


def _common(*kinds: Any) -> Any:
    """The one type of lanes among these types, if all the others are numbers."""
    others = [*{kind for kind in kinds if not isinstance(kind, (types.Number, types.Boolean))}]
    return others[0] if len(others) == 1 and isinstance(others[0], LanesType) else None


def _is_real(kind: LanesType) -> bool:
    return isinstance(kind.number, types.Float)


def _arithmetic(call: Call, whole: str, real: str) -> Any:
    kind = call.signature.return_type
    operands = (call.lanes(place, kind) for place in range(len(call.values)))
    if _is_real(kind):  # a product and a sum may be fused, which rounds once instead of twice
        return getattr(call.builder, real)(*operands, flags=["contract"])
    return getattr(call.builder, whole)(*operands)


def _compare(call: Call, sign: str) -> Any:
    kind = _common(*call.signature.args)
    compare = call.builder.fcmp_ordered if _is_real(kind) else call.builder.icmp_signed
    return compare(sign, call.lanes(0, kind), call.lanes(1, kind))


def _get_item(call: Call) -> Any:
    whole, index = call.values[0], call.number(1, types.intp)
    if isinstance(call.signature.args[0], LanesType):
        return call.builder.extract_element(whole, index)
    return call.builder.load(call.builder.gep(whole, [index]))


def _set_item(call: Call) -> Any:
    place = call.builder.gep(call.values[0], [call.number(1, types.intp)])
    call.builder.store(call.lanes(2, call.signature.args[0].item), place)
    return call.context.get_dummy_value()


def _new_list(call: Call) -> Any:
    length, first = call.signature.args[0].literal_value, call.values[1]
    items = cgutils.alloca_once(call.builder, first.type, size=length)
    with cgutils.for_range(call.builder, _INDEX(length)) as loop:
        call.builder.store(first, call.builder.gep(items, [loop.index]))
    return items


def _transfer(call: Call, lanes: Any = None) -> Any:
    """Load, or store if there are `lanes`: in one piece where the items adjoin, or else singly."""
    context, builder, kind = call.context, call.builder, call.signature.args[0]
    array = context.make_array(kind)(context, builder, call.values[0])
    place = cgutils.unpack_tuple(builder, call.number(1, types.UniTuple(types.intp, kind.ndim)))
    first = cgutils.get_item_pointer(context, builder, kind, array, place)
    stride = builder.extract_value(array.strides, 0)
    rest = builder.sub(builder.extract_value(array.shape, 0), place[0])
    is_full = builder.icmp_signed(">=", rest, rest.type(WIDTH))
    vector = context.get_value_type(LanesType(kind.dtype))
    held = cgutils.alloca_once_value(builder, vector(None) if lanes is None else lanes)
    adjoin = builder.icmp_signed("==", stride, array.itemsize)

    def move(stored: Any, local: Any) -> None:
        source, target = (stored, local) if lanes is None else (local, stored)
        builder.store(builder.load(source, align=1), target, align=1)

    def move_singly(count: Any, step: Any) -> None:
        with cgutils.for_range(builder, count) as loop:
            stored = cgutils.pointer_add(builder, first, builder.mul(loop.index, step))
            move(stored, builder.gep(builder.bitcast(held, first.type), [loop.index]))

    with builder.if_else(is_full, likely=True) as (full, partly):
        with full, builder.if_else(adjoin) as (at_once, singly):
            with at_once:
                move(builder.bitcast(first, held.type), held)
            with singly:
                move_singly(rest.type(WIDTH), stride)
        with partly:
            if lanes is None:
                move_singly(rest.type(WIDTH), stride.type(0))
            move_singly(rest, stride)
    return builder.load(held) if lanes is None else context.get_dummy_value()


def _convert(call: Call) -> Any:
    old, new = call.signature.args[0], call.signature.return_type
    if _is_real(old) and _is_real(new):
        name = "fpext" if new.number.bitwidth > old.number.bitwidth else "fptrunc"
    elif old.number == types.boolean:
        name = "uitofp" if _is_real(new) else "zext"
    elif _is_real(old) or _is_real(new):
        name = "fptosi" if _is_real(old) else "sitofp"
    else:
        name = "sext" if new.number.bitwidth > old.number.bitwidth else "trunc"
    return getattr(call.builder, name)(call.values[0], call.context.get_value_type(new))


def _select(call: Call) -> Any:
    kind = call.signature.return_type
    return call.builder.select(call.values[0], call.lanes(1, kind), call.lanes(2, kind))


def _true_lanes(call: Call) -> Any:
    word = call.builder.bitcast(call.values[0], ir.IntType(WIDTH))
    return call.builder.zext(word, ir.IntType(64))


def _intrinsic(call: Call, name: str) -> Any:
    kind, vector = call.signature.return_type, call.values[0].type
    name = f"llvm.{name}.v{WIDTH}{'f' if _is_real(kind) else 'i'}{kind.number.bitwidth}"
    shape = ir.FunctionType(vector, [vector])
    function = cgutils.get_or_insert_function(call.builder.module, shape, name)
    return call.builder.call(function, call.values)


def _magnitude(call: Call) -> Any:
    if _is_real(call.signature.return_type):
        return _intrinsic(call, "fabs")
    lanes, builder = call.values[0], call.builder
    return builder.select(
        builder.icmp_signed("<", lanes, lanes.type(None)), builder.neg(lanes), lanes
    )


def _list_of(length: Any, first: Any) -> Any:
    return LaneListType(first) if isinstance(length, types.IntegerLiteral) else None


def _item_of(whole: Any, index: Any) -> Any:
    if isinstance(whole, LanesType):
        return whole.number
    return whole.item if isinstance(whole, LaneListType) else None


def _takes_item(whole: Any, index: Any, lanes: Any) -> Any:
    return types.none if isinstance(whole, LaneListType) and _common(whole.item, lanes) else None


EVERYWHERE = Operation(
    lambda number: LanesType(types.unliteral(number)),
    lambda call: call.lanes(0, call.signature.return_type),
)
NEW_LIST = Operation(_list_of, _new_list)
LOAD = Operation(lambda array, place: LanesType(array.dtype), _transfer)
STORE = Operation(
    lambda array, place, lanes: _common(LanesType(array.dtype), lanes) and types.none,
    lambda call: _transfer(call, call.lanes(2, LanesType(call.signature.args[0].dtype))),
)
CONVERT = Operation(lambda lanes, kind: LanesType(kind.instance_type), _convert)
SELECT = Operation(lambda truth, if_so, if_not: _common(if_so, if_not), _select)
TRUE_LANES = Operation(lambda truth: types.int64, _true_lanes)
BIT_COUNTS = Operation(lambda sets: _common(sets), partial(_intrinsic, name="ctpop"))


def _register_operators() -> None:
    numbers = types.Number, types.Boolean
    pairs = [(LanesType, other) for other in (LanesType, *numbers)]
    pairs += [(number, LanesType) for number in numbers]
    instructions = {  # for integers, which are signed, and for real numbers
        "add": ("add", "fadd"),
        "sub": ("sub", "fsub"),
        "mul": ("mul", "fmul"),
        "truediv": ("", "fdiv"),
        "and": ("and_", ""),
        "or": ("or_", ""),
        "xor": ("xor", ""),
        "lshift": ("shl", ""),
        "rshift": ("ashr", ""),
    }
    for name, (whole, real) in instructions.items():
        emit = partial(_arithmetic, whole=whole, real=real)
        for method in (f"__{name}__", f"__i{name}__"):
            operation = Operation(lambda left, right: _common(left, right), emit)
            _register(getattr(operator, method), operation, *pairs)
    for function, whole, real in ((operator.neg, "neg", "fneg"), (operator.invert, "not_", "")):
        emit = partial(_arithmetic, whole=whole, real=real)
        _register(function, Operation(lambda lanes: _common(lanes), emit), [LanesType])
    _register(abs, Operation(lambda lanes: _common(lanes), _magnitude), [LanesType])
    signs = {"lt": "<", "le": "<=", "gt": ">", "ge": ">=", "eq": "==", "ne": "!="}
    for name, sign in signs.items():
        comparison = Operation(
            lambda left, right: _common(left, right) and LanesType(types.boolean),
            partial(_compare, sign=sign),
        )
        _register(getattr(operator, name), comparison, *pairs)
    indexed = [(whole, types.Integer) for whole in (LanesType, LaneListType)]
    _register(operator.getitem, Operation(_item_of, _get_item), *indexed)
    _register(operator.setitem, Operation(_takes_item, _set_item), (*indexed[1], types.Any))


_register_operators()
