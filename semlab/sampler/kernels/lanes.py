"""Eight numbers side by side in a processor's vector registers, as a type that steps can use.

Our matrices have rows of ten to thirty numbers. A compiler's own vectorized loops spend longer
setting up for such a row than working on it. With rows padded to whole lanes there is nothing to
set up, which makes the Hamiltonian step several times as fast. From Python, lanes are arrays.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import lower_builtin, models, register_model, type_callable

LANES = 8
_VECTOR = ir.VectorType(ir.DoubleType(), LANES)
_BYTES = 8


def padded(*shape: int) -> np.ndarray:
    """Zeros, with the last two axes rounded up to whole lanes, that start on a cache line."""
    shape = (*shape[:-2], *(-(-size // LANES) * LANES for size in shape[-2:]))
    count = int(np.prod(shape))
    room = np.zeros(count + LANES)
    first = -room.ctypes.data // _BYTES % LANES
    return room[first : first + count].reshape(shape)


def load(matrix: np.ndarray, row: int, column: int) -> Any:
    return matrix[row, column : column + LANES].copy()


def store(matrix: np.ndarray, row: int, column: int, lanes: Any) -> None:
    matrix[row, column : column + LANES] = lanes


def repeated(value: float) -> Any:
    return np.full(LANES, value)


def signs(lanes: Any) -> Any:
    return np.where(lanes < 0, -1.0, 1.0)


def summed(lanes: Any) -> float:
    return float(lanes.sum())


class _LanesType(types.Type):
    pass


_lanes = _LanesType("lanes")


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _VECTOR)


def _compiled_as(function: Any, result: Any, *wanted: Any) -> Callable[[Any], Any]:
    """Have Numba turn calls with such arguments into the instructions that are decorated."""

    def typed(*given: Any) -> Any:
        suits = len(given) == len(wanted) and all(map(_suits, given, wanted))
        return result if suits else None

    typers = [lambda a: typed(a), lambda a, b: typed(a, b), lambda a, b, c: typed(a, b, c)]
    typers.append(lambda a, b, c, d: typed(a, b, c, d))  # Numba reads a typer's signature
    type_callable(function)(lambda context: typers[len(wanted) - 1])
    return lower_builtin(function, *wanted)


def _suits(given: Any, wanted: Any) -> bool:
    if wanted is types.Array:
        matrix = isinstance(given, types.Array) and (given.ndim, given.layout) == (2, "C")
        return matrix and given.dtype == types.float64
    return isinstance(given, wanted) if isinstance(wanted, type) else given == wanted


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    matrix = context.make_array(signature.args[0])(context, builder, arguments[0])
    row, column = (
        context.cast(builder, arguments[at], signature.args[at], types.intp) for at in (1, 2)
    )
    offset = builder.add(builder.mul(row, builder.extract_value(matrix.shape, 1)), column)
    return builder.bitcast(builder.gep(matrix.data, [offset]), _VECTOR.as_pointer())


def _shuffled(builder: Any, vector: Any, order: list[int]) -> Any:
    return builder.shuffle_vector(
        vector, vector, ir.Constant(ir.VectorType(ir.IntType(32), LANES), order)
    )


@_compiled_as(load, _lanes, types.Array, types.Integer, types.Integer)
def _load(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.load(_address(context, builder, signature, arguments), align=_BYTES)


@_compiled_as(store, types.none, types.Array, types.Integer, types.Integer, _lanes)
def _store(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    builder.store(arguments[3], _address(context, builder, signature, arguments), align=_BYTES)
    return context.get_dummy_value()


@_compiled_as(repeated, _lanes, types.float64)
def _repeated(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    first = builder.insert_element(ir.Constant(_VECTOR, None), arguments[0], ir.IntType(32)(0))
    return _shuffled(builder, first, [0] * LANES)


@_compiled_as(signs, _lanes, _lanes)
def _signs(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    negative = builder.fcmp_ordered("<", arguments[0], ir.Constant(_VECTOR, None))
    return builder.select(negative, *(ir.Constant(_VECTOR, [one] * LANES) for one in (-1.0, 1.0)))


@_compiled_as(summed, types.float64, _lanes)
def _summed(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    vector = arguments[0]
    for distance in (4, 2, 1):
        vector = builder.fadd(
            vector, _shuffled(builder, vector, [at ^ distance for at in range(LANES)])
        )
    return builder.extract_element(vector, ir.IntType(32)(0))


def _arithmetic(instruction: str) -> Callable[..., Any]:
    return lambda context, builder, signature, arguments: getattr(builder, instruction)(
        *arguments, flags=["contract"]
    )


for _operator, _instruction in [
    (operator.add, "fadd"),
    (operator.sub, "fsub"),
    (operator.mul, "fmul"),
]:
    _compiled_as(_operator, _lanes, _lanes, _lanes)(_arithmetic(_instruction))
