"""The variables of a MATLAB file, up to version 7.3."""

import math
from pathlib import Path
from typing import Any

import bench
from bench_plugins.readers.limits import check_values

_HDF5_SIGNATURE = b"\x89HDF"
_HDF5_OFFSETS = (0, 512)  # MATLAB puts a header of its own first


def read_mat_variables(path: Path) -> dict[str, Any]:
    """Return the variables by name. Structs are dicts, and arrays lose their axes of length 1."""
    with path.open("rb") as file:
        head = file.read(1024)
    is_hdf5 = any(head.startswith(_HDF5_SIGNATURE, offset) for offset in _HDF5_OFFSETS)
    try:
        variables = _read_hdf5(path) if is_hdf5 else _read_classic(path)
    except bench.BenchError:
        raise
    except Exception as error:
        raise bench.RecordingError(
            f"it is truncated or no MAT file ({type(error).__name__}). Copy or download it again"
        ) from error
    return {name: value for name, value in variables.items() if not name.startswith("__")}


def _read_classic(path: Path) -> dict[str, Any]:
    from scipy.io import loadmat, whosmat

    check_values(sum(math.prod(shape) for _, shape, _ in whosmat(path)))
    return dict(loadmat(path, simplify_cells=True))


def _read_hdf5(path: Path) -> dict[str, Any]:
    import h5py
    from pymatreader import read_mat

    sizes: list[int] = []
    with h5py.File(path) as file:
        file.visititems(lambda _, node: sizes.append(getattr(node, "size", 0) or 0))
    check_values(sum(sizes))
    return dict(read_mat(path))
