"""Vector instructions for eight channels side by side. Numba does not find them by itself.

Each is a Numba intrinsic: the outer function gets the arguments' types, and its `generate` writes
the LLVM code. They are for use inside kernels, on C-ordered float64 arrays, and check no bounds.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

LANES = 8
_SignatureAndGenerator = tuple[Any, Callable[..., None]]


def _array_argument(context: Any, builder: Any, signature: Any, values: Any, position: int) -> Any:
    """Return Numba's view of an array argument, which has `data` and `shape`."""
    return context.make_array(signature.args[position])(context, builder, values[position])


def _vector_address(builder: Any, array: Any, flat_index: Any, width: int) -> Any:
    """Return the address of the vector that starts at an index of the flat array."""
    pointer_type = ir.VectorType(ir.DoubleType(), width).as_pointer()
    return builder.bitcast(builder.gep(array.data, [flat_index]), pointer_type)


def _row_addresses(builder: Any, array: Any, start: Any) -> list[Any]:
    """Return the addresses of the rows of the square whose corner is at a flat index."""
    row_length = builder.extract_value(array.shape, 1)
    addresses = []
    for row in range(LANES):
        flat_index = builder.add(start, builder.mul(row_length, row_length.type(row)))
        addresses.append(_vector_address(builder, array, flat_index, LANES))
    return addresses


def _shuffle(builder: Any, first: Any, second: Any, lanes: list[int]) -> Any:
    """Pick lanes from two vectors. Those of the second are numbered after those of the first."""
    mask = ir.VectorType(ir.IntType(32), len(lanes))(lanes)
    return builder.shuffle_vector(first, second, mask)


def _broadcast(builder: Any, value: Any, width: int) -> Any:
    """Return a vector with the same value in every lane."""
    zeros = ir.VectorType(ir.DoubleType(), width)(None)
    in_first_lane = builder.insert_element(zeros, value, ir.IntType(32)(0))
    return _shuffle(builder, in_first_lane, zeros, [0] * width)


def _interleave(builder: Any, rows: list[Any]) -> list[Any]:
    """Interleave the values of the first four rows with those of the last four."""
    interleaved = []
    for first, second in zip(rows[:4], rows[4:], strict=True):
        interleaved.append(_shuffle(builder, first, second, [0, 8, 1, 9, 2, 10, 3, 11]))
        interleaved.append(_shuffle(builder, first, second, [4, 12, 5, 13, 6, 14, 7, 15]))
    return interleaved


@intrinsic  # type: ignore[untyped-decorator]
def transpose_square(
    _: Any, source: Any, source_start: Any, target: Any, target_start: Any
) -> _SignatureAndGenerator:
    """Copy 8 x 8 values, rows to columns. The starts are indices of the flat arrays."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        source_array = _array_argument(context, builder, signature, values, 0)
        source_addresses = _row_addresses(builder, source_array, start=values[1])
        rows = [builder.load(address, align=1) for address in source_addresses]
        for _ in range(3):  # three perfect shuffles transpose 2³ rows
            rows = _interleave(builder, rows)
        target_array = _array_argument(context, builder, signature, values, 2)
        target_addresses = _row_addresses(builder, target_array, start=values[3])
        for row, address in zip(rows, target_addresses, strict=True):
            builder.store(row, address, align=1)

    return types.void(source, types.intp, target, types.intp), generate


@intrinsic  # type: ignore[untyped-decorator]
def run_section(
    _: Any, samples: Any, direction: Any, state: Any, weights: Any
) -> _SignatureAndGenerator:
    """Run one second-order section in place, in direct form I.

    Args:
        samples: Samples x lanes, or one channel's samples.
        direction: 1 to start from the first sample, or -1 from the last.
        state: The last two inputs and outputs as rows: x1, x2, y1, y2. It is updated.
        weights: A constant to add, then the factors of the input and of the rows of `state`.
    """
    width = LANES if samples.ndim == 2 else 1

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        index = context.get_value_type(types.intp)
        sample_array = _array_argument(context, builder, signature, values, 0)
        step = values[1]
        state_array = _array_argument(context, builder, signature, values, 2)
        scalars = cgutils.unpack_tuple(builder, values[3])
        constant, *factors = [_broadcast(builder, scalar, width) for scalar in scalars]

        # The state is copied to local variables, which LLVM keeps in registers.
        state_addresses = [
            _vector_address(builder, state_array, index(row * width), width) for row in range(4)
        ]
        variables = [
            cgutils.alloca_once_value(builder, builder.load(address, align=1))
            for address in state_addresses
        ]
        n_samples = builder.extract_value(sample_array.shape, 0)
        is_backwards = builder.icmp_signed("<", step, index(0))
        first = builder.select(is_backwards, builder.sub(n_samples, index(1)), index(0))
        with cgutils.for_range(builder, n_samples) as loop:
            row = builder.add(first, builder.mul(step, loop.index))
            address = _vector_address(builder, sample_array, builder.mul(row, index(width)), width)
            _filter_sample(builder, address, variables, constant, factors)
        for variable, address in zip(variables, state_addresses, strict=True):
            builder.store(builder.load(variable), address, align=1)

    return types.void(samples, types.intp, state, weights), generate


def _filter_sample(
    builder: Any, address: Any, state: list[Any], constant: Any, factors: list[Any]
) -> None:
    """Replace the sample at `address` with the section's output, and move the state on."""
    x = builder.load(address, align=1)
    x1, x2, y1, y2 = map(builder.load, state)
    b0, b1, b2, minus_a1, minus_a2 = factors
    y = constant
    # y1 comes last, since it must wait for the sample before.
    for factor, term in ((b0, x), (b1, x1), (b2, x2), (minus_a2, y2), (minus_a1, y1)):
        product = builder.fmul(factor, term, flags=["contract"])
        y = builder.fadd(y, product, flags=["contract"])
    builder.store(y, address, align=1)
    for value, variable in zip((x, x1, y, y1), state, strict=True):
        builder.store(value, variable)
