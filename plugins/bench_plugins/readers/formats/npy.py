"""The variables of an NPY or NPZ file. Nothing is ever unpickled."""

import math
import zipfile
from pathlib import Path
from typing import Any

import numpy as np

import bench
from bench_plugins.readers.limits import check_values


def read_numpy_variables(path: Path) -> dict[str, Any]:
    """Return the arrays of an NPZ file, the fields of a structured array, or a plain `array`."""
    try:
        content = np.load(path, mmap_mode="r", allow_pickle=False)
        if isinstance(content, np.ndarray):
            return _fields_of(content)
        with content:
            check_values(sum(_count_values(content.zip, name) for name in content.zip.namelist()))
            return dict(content)
    except bench.BenchError:
        raise
    except Exception as error:
        if "pickle" in str(error) or "Python objects" in str(error):
            raise bench.RecordingError(
                "it is not a plain array, and bench never unpickles a file, since that can run "
                "code. Save an array of numbers with numpy.save"
            ) from None
        raise bench.RecordingError("it is truncated or no NumPy file") from error


def _fields_of(array: bench.Array) -> dict[str, Any]:
    if array.dtype.names:
        fields = {name: array[name] for name in array.dtype.names}
    else:
        fields = {"array": array}
    check_values(array.size * len(fields))
    return fields


def _count_values(archive: zipfile.ZipFile, name: str) -> int:
    """Count an array's values from its header. A long string counts by its bytes."""
    n_bytes = archive.getinfo(name).file_size
    if not name.endswith(".npy"):
        return n_bytes
    with archive.open(name) as file:
        if np.lib.format.read_magic(file) == (1, 0):
            shape, _, _ = np.lib.format.read_array_header_1_0(file)
        else:
            shape, _, _ = np.lib.format.read_array_header_2_0(file)
    return max(math.prod(shape), n_bytes // 8)
