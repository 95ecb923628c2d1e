"""Compile a numerical loop with Numba, the same way everywhere."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

_Function = TypeVar("_Function", bound=Callable[..., Any])


def kernel(**options: Any) -> Callable[[_Function], _Function]:
    """Decorate a function as a Numba kernel: compiled at first use, then cached on disk.

    Division by zero gives inf or NaN, as in NumPy. `options` go to `numba.njit`.
    """

    def compile_lazily(function: _Function) -> _Function:
        import numba

        settings = {"nogil": True, "error_model": "numpy", **options}
        try:
            return cast(_Function, numba.njit(cache=True, **settings)(function))
        except RuntimeError:  # no writable cache folder, or no source file
            return cast(_Function, numba.njit(**settings)(function))

    return compile_lazily
