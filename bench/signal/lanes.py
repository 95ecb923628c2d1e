"""Eight channels side by side, as one vector. Numba does not find these instructions by itself.

They are for use inside kernels, on C-ordered float64 arrays, and check no bounds.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

LANES = 8
_Generated = tuple[Any, Callable[..., None]]


def _vectors(builder: Any, array: Any, width: int) -> Callable[[Any], Any]:
    """Return a function from a place in the flat array to the address of the vector there."""
    pointer = ir.VectorType(ir.DoubleType(), width).as_pointer()
    return lambda place: builder.bitcast(builder.gep(array.data, [place]), pointer)


def _shuffled(builder: Any, first: Any, second: Any, picks: list[int]) -> Any:
    return builder.shuffle_vector(first, second, ir.VectorType(ir.IntType(32), len(picks))(picks))


@intrinsic  # type: ignore[untyped-decorator]
def transpose_square(_: Any, source: Any, start: Any, target: Any, goal: Any) -> _Generated:
    """Copy 8 x 8 values, rows to columns. `start` and `goal` are places in the flat arrays."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        def rows_of(argument: int) -> list[Any]:
            array = context.make_array(signature.args[argument])(context, builder, values[argument])
            first, length = values[argument + 1], builder.extract_value(array.shape, 1)
            places = (builder.add(first, builder.mul(length, length.type(k))) for k in range(LANES))
            return list(map(_vectors(builder, array, LANES), places))

        rows, half = [builder.load(row, align=1) for row in rows_of(0)], LANES // 2
        weaves = [[own + k // 2 + k % 2 * LANES for k in range(LANES)] for own in (0, half)]
        for _ in range(3):  # to weave the two halves together three times is to transpose
            pairs = zip(rows[:half], rows[half:], strict=True)
            rows = [_shuffled(builder, a, b, picks) for a, b in pairs for picks in weaves]
        for row, address in zip(rows, rows_of(2), strict=True):
            builder.store(row, address, align=1)

    return types.void(source, types.intp, target, types.intp), generate


@intrinsic  # type: ignore[untyped-decorator]
def run_section(_: Any, rows: Any, step: Any, past: Any, weights: Any) -> _Generated:
    """Filter in place, from the first row if `step` is 1 and from the last if it is -1.

    `rows` is samples x lanes, or one channel's samples. `past` holds x1, x2, y1 and y2 as rows.
    `weights` is a constant, then the factors of x and of `past`.
    """
    width = LANES if rows.ndim == 2 else 1

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        index, step = context.get_value_type(types.intp), values[1]
        arrays = [
            context.make_array(signature.args[i])(context, builder, values[i]) for i in (0, 2)
        ]
        sample, kept = (_vectors(builder, array, width) for array in arrays)
        empty = ir.VectorType(ir.DoubleType(), width)(None)
        constant, *factors = (
            _shuffled(builder, builder.insert_element(empty, value, index(0)), empty, [0] * width)
            for value in cgutils.unpack_tuple(builder, values[3])
        )
        homes = [kept(index(k * width)) for k in range(4)]
        state = [cgutils.alloca_once_value(builder, builder.load(h, align=1)) for h in homes]
        count = builder.extract_value(arrays[0].shape, 0)
        backwards = builder.icmp_signed("<", step, index(0))
        first = builder.select(backwards, builder.sub(count, index(1)), index(0))
        with cgutils.for_range(builder, count) as loop:
            row = builder.add(first, builder.mul(step, loop.index))
            address = sample(builder.mul(row, index(width)))
            terms, y = [builder.load(address, align=1), *map(builder.load, state)], constant
            for k in (0, 1, 2, 4, 3):  # y1 last, since each sample must wait for it
                product = builder.fmul(factors[k], terms[k], flags=["contract"])
                y = builder.fadd(y, product, flags=["contract"])
            builder.store(y, address, align=1)
            for value, slot in zip((terms[0], terms[1], y, terms[3]), state, strict=True):
                builder.store(value, slot)
        for slot, home in zip(state, homes, strict=True):
            builder.store(builder.load(slot), home, align=1)

    return types.void(rows, types.intp, past, weights), generate
