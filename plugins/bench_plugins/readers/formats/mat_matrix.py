"""Reading one long matrix of a plain MAT file straight into rows.

MATLAB stores columns. SciPy reads them whole, and turning that into rows is a second slow copy.
"""

import struct
from pathlib import Path
from typing import BinaryIO

import numpy as np

import bench

# The names in comments are those of MathWorks' "MAT-File Format", for level 5 files.
_MATRIX = 14  # miMATRIX
_DOUBLE = 9  # miDOUBLE
_DOUBLE_CLASS = 6  # mxDOUBLE_CLASS
_CLASS_AND_COMPLEX_BITS = 0x8FF  # of the array flags
_BYTE_ORDERS = {b"\x00\x01IM": "<", b"\x01\x00MI": ">"}  # by the last bytes of the header
_HEADER_BYTES = 128
_TAG_BYTES = 8
_BLOCK_VALUES = 2**16


def read_rows(path: Path, name: str) -> bench.Floats | None:
    """Return a matrix; `None` unless it is whole, uncompressed and stored as real doubles."""
    with path.open("rb") as file:
        header = file.read(_HEADER_BYTES)
        order = _BYTE_ORDERS.get(header[_HEADER_BYTES - 4 :])
        if order is None:
            return None
        while True:
            tag = file.read(_TAG_BYTES)
            if len(tag) < _TAG_BYTES:
                return None
            data_type, n_bytes = struct.unpack(f"{order}II", tag)
            next_variable = file.tell() + n_bytes
            if data_type == _MATRIX:
                flags = _read_element(file, order)
                dimensions = _read_element(file, order)
                if _read_element(file, order) == name.encode():
                    return _read_values(file, order, flags, dimensions)
            file.seek(next_variable)


def _read_element(file: BinaryIO, order: str) -> bytes:
    tag = file.read(_TAG_BYTES)
    data_type, n_bytes = struct.unpack(f"{order}II", tag)
    n_bytes_in_tag = data_type >> 16  # a small element lies in the second half of its tag
    if n_bytes_in_tag:
        return tag[4 : 4 + n_bytes_in_tag]
    padding = -n_bytes % 8
    return file.read(n_bytes + padding)[:n_bytes]


def _read_values(
    file: BinaryIO, order: str, flags: bytes, dimensions: bytes
) -> bench.Floats | None:
    flag_bits, _ = struct.unpack(f"{order}II", flags)
    is_real_double = flag_bits & _CLASS_AND_COMPLEX_BITS == _DOUBLE_CLASS
    has_two_axes = len(dimensions) == 8
    if not (is_real_double and has_two_axes):
        return None
    n_rows, n_columns = struct.unpack(f"{order}ii", dimensions)
    expected_tag = struct.pack(f"{order}II", _DOUBLE, 8 * n_rows * n_columns)
    if file.read(_TAG_BYTES) != expected_tag:
        return None
    matrix = np.empty((n_rows, n_columns))
    columns_per_block = max(1, _BLOCK_VALUES // max(1, n_rows))
    buffer = np.empty((columns_per_block, n_rows), dtype=f"{order}f8")
    for first in range(0, n_columns, columns_per_block):
        block = buffer[: n_columns - first]
        if file.readinto(block) < block.nbytes:  # type: ignore[attr-defined]
            return None
        matrix[:, first : first + len(block)] = block.astype(np.float64, copy=False).T
    return matrix
